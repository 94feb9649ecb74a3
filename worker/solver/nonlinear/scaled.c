/* Between the ranks' unscaled vectors and PETSc's scaled ones. */
#include "nonlinear/scaled.h"

#include "base/memory.h"

/* Of the first residual. PETSc takes all within 1e-8 of a bound to be on it, whatever the scale. */
static const double MAGNITUDE = 1e4;

static bool is_level(const struct scaled *self, int unknown)
{
    const struct problem *problem = self->mixed->problem;
    return unknown >= problem->well_count && unknown < problem_global_count(problem);
}

static bool is_pressure_dof(const struct scaled *self, int unknown)
{
    int offset = unknown - self->mixed->first_pressure;
    return offset >= 0 && offset % self->mixed->pressure_stride == 0;
}

/* A row is multiplied by its unit and an unknown divided by it, which keeps the symmetry. */
static void store(const struct scaled *self, const double values[], bool is_residual, Vec vector)
{
    double *entries;
    PETSC(VecGetArray(vector, &entries));
    for (int i = 0; i < self->mixed->halo->size; i++)
        if (numbering_place(&self->numbering, i) >= 0)
            entries[numbering_place(&self->numbering, i)] =
                (is_residual ? values[i] * self->unit[i] : values[i] / self->unit[i]) / self->size;
    PETSC(VecRestoreArray(vector, &entries));
}

bool scaled_evaluate(struct scaled *self, Vec state)
{
    const double *entries;
    PETSC(VecGetArrayRead(state, &entries));
    for (int i = 0; i < self->mixed->halo->size; i++)
        if (numbering_place(&self->numbering, i) >= 0)
            self->x[i] = entries[numbering_place(&self->numbering, i)] * self->unit[i] * self->size;
    PETSC(VecRestoreArrayRead(state, &entries));
    halo_copy(self->mixed->halo, self->x);
    return self->mixed->residual(self->mixed, self->x, self->rows);
}

struct assembly {
    const struct scaled *self;
    Mat matrix;
    bool with_levels;
};

static void add_entry(void *context, int row, int column, double value)
{
    const struct assembly *assembly = context;
    const struct scaled *self = assembly->self;
    if (assembly->with_levels || !(is_level(self, row) || is_level(self, column)))
        PETSC(MatSetValue(assembly->matrix, self->numbering.of[row], self->numbering.of[column],
                          value * self->unit[row] * self->unit[column], ADD_VALUES));
}

/* Without its levels, the matrix anchors each closed part at one cell instead. */
static void assemble(const struct scaled *self, Mat matrix, bool with_levels)
{
    struct mixed *mixed = self->mixed;
    struct assembly assembly = {self, matrix, with_levels};
    mixed->jacobian(mixed, self->x, (struct entries){add_entry, &assembly});
    for (int i = 0; i < mixed->halo->size; i++)
        if (numbering_place(&self->numbering, i) >= 0)
            PETSC(MatSetValue(matrix, self->numbering.of[i], self->numbering.of[i],
                              !with_levels && is_level(self, i), ADD_VALUES));
    for (int p = 0; p < mixed->problem->component_count && !with_levels; p++) {
        int places[4];
        if (mixed->dof_map.anchor[p] >= 0 &&
            mixed_cell_pressures(mixed, mixed->dof_map.anchor[p], places))
            PETSC(MatSetValue(matrix, self->numbering.of[places[0]], self->numbering.of[places[0]],
                              1, ADD_VALUES));
    }
    PETSC(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PETSC(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

static PetscErrorCode form_function(SNES snes, Vec state, Vec residual, void *context)
{
    (void)snes;
    struct scaled *self = context;
    bool valid = scaled_evaluate(self, state);
    store(self, self->rows, true, residual);
    return valid ? 0 : VecSet(residual, INFINITY); /* The line search then cuts the step. */
}

static PetscErrorCode form_jacobian(SNES snes, Vec state, Mat jacobian, Mat preconditioner,
                                    void *context)
{
    (void)snes;
    struct scaled *self = context;
    scaled_evaluate(self, state);
    PETSC(MatZeroEntries(jacobian));
    assemble(self, jacobian, true);
    if (preconditioner != jacobian) {
        PETSC(MatZeroEntries(preconditioner));
        assemble(self, preconditioner, false);
    }
    return 0;
}

void scaled_attach(struct scaled *self, SNES snes)
{
    PETSC(SNESSetFunction(snes, self->residual, form_function, self));
    PETSC(SNESSetJacobian(snes, self->jacobian, self->preconditioner, form_jacobian, self));
}

/* While the units are being found, `unit` holds the diagonal and `rows` the Schur complement's. */
static void add_diagonal(void *context, int row, int column, double value)
{
    if (row == column)
        ((struct scaled *)context)->unit[row] += value;
}

static void add_schur(void *context, int row, int column, double value)
{
    struct scaled *self = context;
    if (is_pressure_dof(self, row) && column >= problem_global_count(self->mixed->problem) &&
        !is_pressure_dof(self, column))
        self->rows[row] += value * value / self->unit[column];
}

static void find_units(struct scaled *self)
{
    struct mixed *mixed = self->mixed;
    const struct problem *problem = mixed->problem;
    int size = mixed->halo->size;
    mixed->start(mixed, self->x);
    mixed->residual(mixed, self->x, self->rows);
    double *start_rows = memory_copy(self->rows, size, sizeof *start_rows);
    vector_zero(size, self->rows);
    mixed->jacobian(mixed, self->x, (struct entries){add_diagonal, self});
    halo_add(mixed->halo, self->unit);
    mixed->jacobian(mixed, self->x, (struct entries){add_schur, self});
    halo_add(mixed->halo, self->rows);
    double typical = 0;
    for (int i = 0; i < size; i++) {
        double diagonal = fabs(self->unit[i]) + self->rows[i];
        self->unit[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 1;
        self->size = max(self->size, is_level(self, i) ? 0 : fabs(start_rows[i]) * self->unit[i]);
        typical = max(typical, is_pressure_dof(self, i) ? sqrt(diagonal) : 0);
    }
    typical = comm_max_of(problem->comm, typical);
    for (int p = 0; p < problem->component_count; p++)
        self->unit[problem->well_count + p] = typical;
    self->size = comm_max_of(problem->comm, self->size);
    self->size = self->size > 0 && isfinite(self->size) ? self->size / MAGNITUDE : 1;
    free(start_rows);
}

static Mat create_matrix(const struct scaled *self, MPI_Comm communicator, bool with_levels)
{
    Mat matrices[2];
    for (int m = 0; m < 2; m++) {
        PETSC(MatCreate(communicator, &matrices[m]));
        PETSC(MatSetSizes(matrices[m], self->numbering.owned, self->numbering.owned,
                          PETSC_DETERMINE, PETSC_DETERMINE));
        PETSC(MatSetType(matrices[m], m ? MATAIJ : MATPREALLOCATOR));
    }
    PETSC(MatSetUp(matrices[0]));
    assemble(self, matrices[0], with_levels);
    PETSC(MatPreallocatorPreallocate(matrices[0], PETSC_TRUE, matrices[1]));
    PETSC(MatDestroy(&matrices[0]));
    return matrices[1];
}

static IS list_pressures(const struct scaled *self, MPI_Comm communicator)
{
    PetscInt *numbers = NEW(PetscInt, self->numbering.owned), count = 0;
    for (int i = 0; i < self->mixed->halo->size; i++)
        if (numbering_place(&self->numbering, i) >= 0 && is_pressure_dof(self, i))
            numbers[count++] = self->numbering.of[i];
    IS field;
    PETSC(ISCreateGeneral(communicator, count, numbers, PETSC_COPY_VALUES, &field));
    free(numbers);
    return field;
}

static Vec create_bound(struct scaled *self, bool is_lower)
{
    const struct problem *problem = self->mixed->problem;
    Vec bound;
    PETSC(VecDuplicate(self->state, &bound));
    PETSC(VecSet(bound, is_lower ? PETSC_NINFINITY : PETSC_INFINITY));
    double *entries;
    PETSC(VecGetArray(bound, &entries));
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        int unknown = mixed_pressure_index(self->mixed, dof);
        double value = is_lower ? problem_lower(problem, dof) : problem_upper(problem, dof);
        if (numbering_place(&self->numbering, unknown) >= 0 && isfinite(value))
            entries[numbering_place(&self->numbering, unknown)] =
                value / self->unit[unknown] / self->size;
    }
    PETSC(VecRestoreArray(bound, &entries));
    return bound;
}

void scaled_start(struct scaled *self)
{
    self->mixed->start(self->mixed, self->x);
    store(self, self->x, false, self->state);
}

struct scaled *scaled_create(struct mixed *mixed)
{
    MPI_Comm communicator = petsc_communicator(mixed->problem->comm);
    int size = mixed->halo->size;
    struct scaled *self = NEW(struct scaled, 1);
    *self = (struct scaled){mixed, .unit = NEW(double, size), .x = NEW(double, size),
                            .rows = NEW(double, size)};
    self->numbering = halo_number(mixed->halo, NULL);
    find_units(self);
    self->jacobian = self->preconditioner = create_matrix(self, communicator, true);
    if (mixed->problem->component_count > 0)
        self->preconditioner = create_matrix(self, communicator, false);
    PETSC(MatCreateVecs(self->jacobian, &self->state, &self->residual));
    self->lower = create_bound(self, true);
    self->upper = create_bound(self, false);
    self->pressures = list_pressures(self, communicator);
    return self;
}

void scaled_destroy(struct scaled *self)
{
    if (self->preconditioner != self->jacobian)
        PETSC(MatDestroy(&self->preconditioner));
    PETSC(MatDestroy(&self->jacobian));
    Vec *vectors[] = {&self->state, &self->residual, &self->lower, &self->upper};
    for (size_t v = 0; v < COUNT_OF(vectors); v++)
        PETSC(VecDestroy(vectors[v]));
    PETSC(ISDestroy(&self->pressures));
    free(self->numbering.of);
    free(self->unit);
    free(self->x);
    free(self->rows);
    free(self);
}

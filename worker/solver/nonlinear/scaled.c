/* Between the ranks' unscaled vectors and PETSc's scaled ones. */
#include "nonlinear/scaled.h"

#include "base/memory.h"

/* The size to which the first residual is scaled. PETSc takes anything within 1e-8 of a bound to be
 * on it, so this makes that distance 1e-12 of the problem's scale. */
static const double MAGNITUDE = 1e4;

static bool is_multiplier(const struct scaled *self, int unknown)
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
    for (int i = 0; i < self->mixed->halo->size; i++) {
        int place = numbering_place(&self->numbering, i);
        double value = is_residual ? values[i] * self->unit[i] : values[i] / self->unit[i];
        if (place >= 0)
            entries[place] = value / self->size;
    }
    PETSC(VecRestoreArray(vector, &entries));
}

bool scaled_evaluate(struct scaled *self, Vec state)
{
    const double *entries;
    PETSC(VecGetArrayRead(state, &entries));
    for (int i = 0; i < self->mixed->halo->size; i++) {
        int place = numbering_place(&self->numbering, i);
        if (place >= 0)
            self->x[i] = entries[place] * self->unit[i] * self->size;
    }
    PETSC(VecRestoreArrayRead(state, &entries));
    halo_copy(self->mixed->halo, self->x);
    return self->mixed->residual(self->mixed, self->x, self->rows);
}

struct assembly {
    const struct scaled *self;
    Mat matrix;
    bool with_multipliers;
};

static void add_entry(void *context, int row, int column, double value)
{
    const struct assembly *assembly = context;
    const struct scaled *self = assembly->self;
    if (assembly->with_multipliers || !(is_multiplier(self, row) || is_multiplier(self, column)))
        PETSC(MatSetValue(assembly->matrix, self->numbering.of[row], self->numbering.of[column],
                          value * self->unit[row] * self->unit[column], ADD_VALUES));
}

static void add_to_diagonal(const struct scaled *self, Mat matrix, int unknown, double value)
{
    PetscInt row = self->numbering.of[unknown];
    PETSC(MatSetValue(matrix, row, row, value, ADD_VALUES));
}

/* Without its multipliers, the matrix anchors each Neumann component at one cell instead. */
static void assemble(const struct scaled *self, Mat matrix, bool with_multipliers)
{
    struct mixed *mixed = self->mixed;
    struct assembly assembly = {
        .self = self, .matrix = matrix, .with_multipliers = with_multipliers};
    mixed->jacobian(mixed, self->x, (struct entries){.add = add_entry, .context = &assembly});

    /* PETSc wants every diagonal entry to be present, even if it is 0. */
    for (int i = 0; i < mixed->halo->size; i++)
        if (numbering_place(&self->numbering, i) >= 0)
            add_to_diagonal(self, matrix, i, !with_multipliers && is_multiplier(self, i) ? 1 : 0);

    for (int c = 0; c < mixed->problem->component_count && !with_multipliers; c++) {
        int anchor = mixed->dof_map.anchor[c];
        int places[4];
        if (anchor >= 0 && mixed_cell_pressures(mixed, anchor, places) > 0)
            add_to_diagonal(self, matrix, places[0], 1);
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

/* Each unknown's unit is 1 / sqrt(|J_ii| + S_ii), where S = B diag(M)^-1 B' stands for the Schur
 * complement on the pressures. */
static void find_units(struct scaled *self)
{
    struct mixed *mixed = self->mixed;
    const struct problem *problem = mixed->problem;
    int size = mixed->halo->size;
    double *first_residual = NEW(double, size);
    mixed->start(mixed, self->x);
    mixed->residual(mixed, self->x, first_residual);

    mixed->jacobian(mixed, self->x, (struct entries){.add = add_diagonal, .context = self});
    halo_add(mixed->halo, self->unit);
    mixed->jacobian(mixed, self->x, (struct entries){.add = add_schur, .context = self});
    halo_add(mixed->halo, self->rows);

    double largest_residual = 0, multiplier_unit = 0;
    for (int i = 0; i < size; i++) {
        double diagonal = fabs(self->unit[i]) + self->rows[i];
        self->unit[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 1;
        if (!is_multiplier(self, i))
            largest_residual = max(largest_residual, fabs(first_residual[i]) * self->unit[i]);
        if (is_pressure_dof(self, i))
            multiplier_unit = max(multiplier_unit, sqrt(diagonal));
    }
    free(first_residual);

    multiplier_unit = comm_max_of(problem->comm, multiplier_unit);
    for (int c = 0; c < problem->component_count; c++)
        self->unit[problem->well_count + c] = multiplier_unit;

    largest_residual = comm_max_of(problem->comm, largest_residual);
    bool has_scale = largest_residual > 0 && isfinite(largest_residual);
    self->size = has_scale ? largest_residual / MAGNITUDE : 1;
}

static Mat create_empty_matrix(const struct scaled *self, MPI_Comm communicator, MatType type)
{
    Mat matrix;
    PetscInt rows = self->numbering.owned;
    PETSC(MatCreate(communicator, &matrix));
    PETSC(MatSetSizes(matrix, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE));
    PETSC(MatSetType(matrix, type));
    return matrix;
}

/* A first assembly finds where the entries are. */
static Mat create_matrix(const struct scaled *self, MPI_Comm communicator, bool with_multipliers)
{
    Mat pattern = create_empty_matrix(self, communicator, MATPREALLOCATOR);
    PETSC(MatSetUp(pattern));
    assemble(self, pattern, with_multipliers);

    Mat matrix = create_empty_matrix(self, communicator, MATAIJ);
    PETSC(MatPreallocatorPreallocate(pattern, PETSC_TRUE, matrix));
    PETSC(MatDestroy(&pattern));
    return matrix;
}

static IS list_pressures(const struct scaled *self, MPI_Comm communicator)
{
    PetscInt count = 0;
    PetscInt *numbers = NEW(PetscInt, self->numbering.owned);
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
        int place = numbering_place(&self->numbering, unknown);
        if (place >= 0 && isfinite(value))
            entries[place] = value / self->unit[unknown] / self->size;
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
    *self = (struct scaled){.mixed = mixed,
                            .unit = NEW(double, size),
                            .x = NEW(double, size),
                            .rows = NEW(double, size)};
    self->numbering = halo_number(mixed->halo, NULL);
    find_units(self);
    self->jacobian = create_matrix(self, communicator, true);
    self->preconditioner = self->jacobian;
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

/* RT0 with a flow for each face and a potential for each cell:
 *
 *     Ru = (viscosity K^-1 u - b, w) - (p, div w) + <p0, w.n> on pressure faces
 *     Rp = (div u - f, q)
 *
 * The Jacobian's blocks are the mass matrix times the viscosity; the gradient, plus the mass matrix
 * times u times the viscosity's derivative; and the divergence.
 *
 * A vector is the global DOFs, the faces, and then the cells. A face's flow is that out of the
 * first cell to meet it.
 */
#include "base/memory.h"
#include "discretization/rt0/rt0.h"
#include "labels/locate.h"

struct rt0_mixed {
    struct mixed mixed;
    struct halo *halo;
    struct hybrid_cells cells; /* For their body force. */
    double (*mass)[4][4];      /* By cell: (K^-1 w_i, w_j), and the faces' resistances. */
    signed char *sign;         /* By side: turns the face's flow into the one out of this cell. */
    bool *is_given;            /* By unknown: it is a given flow. */
    struct inflow *inflows;    /* By perforation. */
};

static int face_unknown(const struct rt0_mixed *self, int cell, int face)
{
    return self->mixed.dof_map.cell_unknowns[cell * (self->mixed.problem->dim + 1) + face];
}

static void integrate_mass(const struct problem *problem, int cell, double mass[4][4])
{
    int dim = problem->dim;
    struct simplex simplex = simplex_get(problem->mesh, cell);
    struct quadrature rule = quadrature_cell(dim);
    for (int q = 0; q < rule.count; q++) {
        struct matrix permeability = problem_permeability(problem, cell, q), inverse;
        matrix_invert(dim, &permeability, &inverse);
        double arms[4][3]; /* x - corner_i */
        for (int i = 0; i <= dim; i++) {
            simplex_point(dim, &simplex, rule.points[q].at, arms[i]);
            vector_add(dim, arms[i], -1, simplex.corner[i]);
        }

        double weight = rule.points[q].weight / (problem->fluidity * dim * dim * simplex.volume);
        for (int i = 0; i <= dim; i++)
            for (int j = 0; j <= dim; j++)
                mass[i][j] += weight * matrix_form(dim, &inverse, arms[i], arms[j]);
    }
}

static void add_resistances(struct rt0_mixed *self)
{
    const struct problem *problem = self->mixed.problem;
    int faces = problem->dim + 1;
    if (!problem->mesh->faces.values[FACE_RESISTANCE])
        return;
    bool *is_on_edge = hybrid_edge_sides(problem);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        for (int k = 0; k < faces; k++) {
            int side = cell * faces + k;
            self->mass[cell][k][k] += hybrid_side_resistance(problem, side, is_on_edge[side]);
            if (face_is_sealed(problem->mesh, problem->mesh->faces.of_cell[side]))
                self->is_given[face_unknown(self, cell, k)] = true;
        }
    free(is_on_edge);
}

/* The rank that owns a face met it first. */
static void orient_faces(struct rt0_mixed *self)
{
    const struct subdomain *subdomain = self->mixed.problem->subdomain;
    const struct mesh *mesh = &subdomain->mesh;
    int side_count = mesh_first_side(mesh, mesh->cell_count);
    bool *was_met = NEW(bool, mesh->faces.count);
    for (int g = 0; g < subdomain->face_ghosts.count; g++)
        was_met[subdomain->face_ghosts.list[g].local] = true;

    self->sign = NEW(signed char, side_count);
    for (int side = 0; side < side_count; side++) {
        self->sign[side] = was_met[mesh->faces.of_cell[side]] ? -1 : 1;
        was_met[mesh->faces.of_cell[side]] = true;
    }
    free(was_met);
}

static void start(struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    vector_zero(mixed->halo->size, x);
    for (int i = 0; i < problem->condition_count; i++)
        x[mixed->dof_map.condition_unknowns[i]] = problem->conditions[i].outflow;
    mixed_start_globals(mixed, x);
}

/* Writes the flows out of a cell, and returns its viscosity. */
static double load_cell(const struct rt0_mixed *self, int cell, const double x[], double flows[4])
{
    const struct problem *problem = self->mixed.problem;
    for (int k = 0; k <= problem->dim; k++)
        flows[k] = self->sign[cell * (problem->dim + 1) + k] * x[face_unknown(self, cell, k)];
    double potential = x[mixed_pressure_index(&self->mixed, cell)];
    return viscosity_at(problem->viscosity, potential + problem->hydrostatic_offset[cell]);
}

static bool add_cell(const struct rt0_mixed *self, int cell, const double x[], double rows[])
{
    const struct problem *problem = self->mixed.problem;
    int faces = problem->dim + 1, pressure = mixed_pressure_index(&self->mixed, cell);
    double flows[4], viscosity = load_cell(self, cell, x, flows);
    rows[pressure] -= given_inflow(problem, cell, x);
    for (int k = 0; k < faces; k++) {
        int side = cell * faces + k, row = face_unknown(self, cell, k);
        double force = self->cells.shift ? self->cells.shift[side] : 0;
        double drag = viscosity * dot(faces, self->mass[cell][k], flows);
        if (!self->is_given[row])
            rows[row] += self->sign[side] * (drag - x[pressure] - force);
        rows[pressure] += flows[k];
    }
    if (problem->cell_component)
        add_to_component_mean(problem, cell, x[pressure], rows);
    return viscosity > 0 && isfinite(viscosity);
}

static bool residual(struct mixed *mixed, const double x[], double rows[])
{
    struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    const struct problem *problem = mixed->problem;
    bool is_valid = true;
    vector_zero(mixed->halo->size, rows);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        is_valid &= add_cell(self, cell, x, rows);
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->conditions[i].law == CONDITION_POTENTIAL)
            rows[mixed->dof_map.condition_unknowns[i]] += problem->conditions[i].potential;

    for (int p = 0; p < mixed->dof_map.perforation_count; p++) {
        const struct perforation *perforation = &mixed->dof_map.perforations[p];
        int pressure = mixed_pressure_index(mixed, perforation->cell);
        self->inflows[p] =
            perforation_inflow(problem, perforation, x[perforation->well], x[pressure],
                               problem->hydrostatic_offset[perforation->cell]);
        is_valid &= isfinite(self->inflows[p].rate);
        rows[pressure] -= self->inflows[p].rate;
        rows[perforation->well] += self->inflows[p].rate;
    }

    halo_add(mixed->halo, rows);
    forcing_finish_globals(&mixed->forcing, problem, rows);
    return comm_sum_of(problem->comm, !is_valid) == 0;
}

/* A given flow keeps only its diagonal entry. */
static void add_cell_entries(const struct rt0_mixed *self, int cell, const double x[],
                             struct entries entries)
{
    const struct problem *problem = self->mixed.problem;
    int faces = problem->dim + 1, pressure = mixed_pressure_index(&self->mixed, cell);
    const signed char *sign = self->sign + cell * faces;
    double flows[4], viscosity = load_cell(self, cell, x, flows);
    double slope = viscosity_slope(problem->viscosity, viscosity);

    for (int i = 0; i < faces; i++) {
        int row = face_unknown(self, cell, i);
        for (int j = 0; j < faces; j++) {
            int column = face_unknown(self, cell, j);
            if (i == j || !(self->is_given[row] || self->is_given[column]))
                entries.add(entries.context, row, column,
                            sign[i] * sign[j] * viscosity * self->mass[cell][i][j]);
        }
        if (self->is_given[row])
            continue;
        double by_pressure = slope * dot(faces, self->mass[cell][i], flows) - 1;
        entries.add(entries.context, row, pressure, sign[i] * by_pressure);
        entries.add(entries.context, pressure, row, sign[i]);
    }
}

static void jacobian(struct mixed *mixed, const double x[], struct entries entries)
{
    const struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    for (int cell = 0; cell < mixed->problem->mesh->cell_count; cell++)
        add_cell_entries(self, cell, x, entries);
    mixed_add_globals(mixed, self->inflows, entries);
}

static void extract(struct mixed *mixed, const double x[], const double rows[],
                    struct solution *solution)
{
    (void)rows;
    const struct problem *problem = mixed->problem;
    vector_copy(problem_global_count(problem), solution->globals, x);
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        load_cell((struct rt0_mixed *)mixed, cell, x, solution->flux + cell * (problem->dim + 1));
        solution->potential[cell] = x[mixed_pressure_index(mixed, cell)];
    }
    forcing_balance(&mixed->forcing, problem, NULL, solution);
}

static void destroy(struct mixed *mixed)
{
    struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    mixed_clear(mixed);
    halo_destroy(self->halo);
    hybrid_cells_clear(&self->cells);
    free(self->mass);
    free(self->sign);
    free(self->is_given);
    free(self->inflows);
    free(self);
}

struct mixed *rt0_mixed_create(const struct problem *problem)
{
    const struct mesh *mesh = problem->mesh;
    int globals = problem_global_count(problem);
    struct rt0_mixed *self = NEW(struct rt0_mixed, 1);
    self->halo = halo_create(problem->comm, globals, mesh->faces.count + mesh->cell_count, 1,
                             &problem->subdomain->face_ghosts);
    self->mixed = (struct mixed){.start = start,
                                 .residual = residual,
                                 .jacobian = jacobian,
                                 .extract = extract,
                                 .destroy = destroy,
                                 .halo = self->halo,
                                 .first_pressure = globals + mesh->faces.count,
                                 .pressure_stride = 1};
    mixed_init(&self->mixed, problem, dof_map_on_faces(problem));

    self->is_given = NEW(bool, self->halo->size);
    for (int i = 0; i < problem->condition_count; i++)
        self->is_given[self->mixed.dof_map.condition_unknowns[i]] =
            problem->conditions[i].law == CONDITION_FLOW;
    self->cells = rt0_cells_create(problem);
    self->mass = memory_new(mesh->cell_count, sizeof *self->mass);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        integrate_mass(problem, cell, self->mass[cell]);
    add_resistances(self);
    orient_faces(self);
    self->inflows = NEW(struct inflow, self->mixed.dof_map.perforation_count);
    return &self->mixed;
}

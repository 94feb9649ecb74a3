/* RT0 with a flow for each face and a potential for each cell:
 *
 *     Ru = (viscosity K^-1 u - b, w) - (p, div w) + <p0, w.n>P        Rp = (div u - f, q)
 *
 * A vector is the common unknowns, the faces, and then the cells. A face's flow is that out of the
 * first cell to meet it.
 */
#include "discretization/mixed.h"
#include "base/memory.h"
#include "discretization/rt0/cell.h"

struct rt0_mixed {
    struct mixed mixed;
    struct halo *halo;
    struct rt0_cells cells;
    double (*mass)[4][4];   /* By cell: (K^-1 w_i, w_j) */
    signed char *sign;      /* By side: turns the face's flow into the one out of this cell. */
    bool *given;            /* By unknown: whether it is the flow of a flux face. */
    struct inflow *inflows; /* By perforation. */
};

static int side_unknown(const struct problem *problem, int cell, int corner)
{
    return problem_global_count(problem) +
           problem->subdomain->cell_faces[cell * (problem->dim + 1) + corner];
}

static void integrate_mass(const struct problem *problem, int cell, double mass[4][4])
{
    int dim = problem->dim;
    struct simplex simplex = simplex_get(&problem->subdomain->mesh, cell);
    struct quadrature rule = quadrature_cell(dim);
    for (int q = 0; q < rule.count; q++) {
        struct matrix permeability = problem_permeability(problem, cell, q), inverse_permeability;
        double arm[4][3];
        matrix_invert(dim, &permeability, &inverse_permeability);
        for (int i = 0; i <= dim; i++) {
            simplex_point(dim, &simplex, rule.points[q].at, arm[i]);
            vector_add(dim, arm[i], -1, simplex.corner[i]);
        }
        double weight = rule.points[q].weight / (problem->fluidity * dim * dim * simplex.volume);
        for (int i = 0; i <= dim; i++)
            for (int j = 0; j <= dim; j++)
                mass[i][j] += weight * matrix_form(dim, &inverse_permeability, arm[i], arm[j]);
    }
}

static void orient_faces(struct rt0_mixed *self)
{
    const struct subdomain *subdomain = self->mixed.problem->subdomain;
    int sides = subdomain->mesh.cell_count * (subdomain->mesh.dimension + 1);
    bool *met = NEW(bool, subdomain->face_count);
    self->sign = NEW(signed char, sides);
    for (int g = 0; g < subdomain->face_ghosts.count; g++)
        met[subdomain->face_ghosts.list[g].local] = true;
    for (int side = 0; side < sides; side++) {
        self->sign[side] = met[subdomain->cell_faces[side]] ? -1 : 1;
        met[subdomain->cell_faces[side]] = true;
    }
    free(met);
}

static void start(struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    vector_zero(mixed->halo->size, x);
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        x[side_unknown(problem, face->cell, face->corner)] = face->is_pressure ? 0 : face->total;
    }
    mixed_start_globals(mixed, x);
}

/* Writes the flows out of a cell, and returns its viscosity. */
static double load_cell(const struct rt0_mixed *self, int cell, const double x[], double flow[4])
{
    const struct problem *problem = self->mixed.problem;
    for (int k = 0; k <= problem->dim; k++)
        flow[k] = self->sign[cell * (problem->dim + 1) + k] * x[side_unknown(problem, cell, k)];
    return viscosity_at(problem->viscosity, x[mixed_pressure_index(&self->mixed, cell)] +
                                                problem->hydrostatic_offset[cell]);
}

static bool add_cell(const struct rt0_mixed *self, int cell, const double x[], double rows[])
{
    const struct problem *problem = self->mixed.problem;
    int dim = problem->dim, dof = mixed_pressure_index(&self->mixed, cell);
    double flow[4], viscosity = load_cell(self, cell, x, flow);
    rows[dof] -= rt0_source(dim, problem, cell, x);
    for (int k = 0; k <= dim; k++) {
        int side = cell * (dim + 1) + k;
        rows[side_unknown(problem, cell, k)] +=
            self->sign[side] * (viscosity * dot(dim + 1, self->mass[cell][k], flow) - x[dof] -
                                (self->cells.shift ? self->cells.shift[side] : 0));
        rows[dof] += flow[k];
    }
    if (problem->cell_component)
        rt0_add_to_mean(problem, cell, x[dof], rows);
    return viscosity > 0 && isfinite(viscosity);
}

static bool residual(struct mixed *mixed, const double x[], double rows[])
{
    struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    const struct problem *problem = mixed->problem;
    bool valid = true;
    vector_zero(mixed->halo->size, rows);
    for (int c = 0; c < problem->pressure_count; c++)
        valid &= add_cell(self, c, x, rows);
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        double *row = &rows[side_unknown(problem, face->cell, face->corner)];
        *row = face->is_pressure ? *row + face->total / face->area : 0;
    }
    for (int p = 0; p < mixed->dof_map.perforation_count; p++) {
        const struct perforation *at = &mixed->dof_map.perforations[p];
        int dof = mixed_pressure_index(mixed, at->cell);
        self->inflows[p] = perforation_inflow(problem, at, x[at->well], x[dof],
                                              problem->hydrostatic_offset[at->cell]);
        valid &= isfinite(self->inflows[p].rate);
        rows[dof] -= self->inflows[p].rate;
        rows[at->well] += self->inflows[p].rate;
    }
    halo_add(mixed->halo, rows);
    dof_map_subtract_given(problem, rows);
    return comm_sum_of(problem->comm, !valid) == 0;
}

static void jacobian(struct mixed *mixed, const double x[], struct entries entries)
{
    struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    const struct problem *problem = mixed->problem;
    int faces = problem->dim + 1;
    for (int c = 0; c < problem->pressure_count; c++) {
        const signed char *sign = self->sign + c * faces;
        double flow[4], viscosity = load_cell(self, c, x, flow);
        double slope = viscosity_slope(problem->viscosity, viscosity);
        for (int i = 0; i < faces; i++) {
            int row = side_unknown(problem, c, i);
            for (int j = 0; j < faces; j++)
                if (i == j || !(self->given[row] || self->given[side_unknown(problem, c, j)]))
                    entries.add(entries.context, row, side_unknown(problem, c, j),
                                sign[i] * sign[j] * viscosity * self->mass[c][i][j]);
            if (self->given[row])
                continue;
            entries.add(entries.context, row, mixed_pressure_index(mixed, c),
                        sign[i] * (slope * dot(faces, self->mass[c][i], flow) - 1));
            entries.add(entries.context, mixed_pressure_index(mixed, c), row, sign[i]);
        }
    }
    mixed_add_globals(mixed, self->inflows, entries);
}

static void extract(struct mixed *mixed, const double x[], const double rows[],
                    struct solution *solution)
{
    (void)rows;
    const struct problem *problem = mixed->problem;
    vector_copy(problem_global_count(problem), solution->common, x);
    for (int c = 0; c < problem->pressure_count; c++) {
        load_cell((struct rt0_mixed *)mixed, c, x, solution->velocity + c * (problem->dim + 1));
        solution->potential[c] = x[mixed_pressure_index(mixed, c)];
    }
    rt0_balance(problem, &mixed->dof_map, solution);
}

static void destroy(struct mixed *mixed)
{
    struct rt0_mixed *self = (struct rt0_mixed *)mixed;
    dof_map_clear(&mixed->dof_map);
    halo_destroy(self->halo);
    rt0_cells_clear(&self->cells);
    free(self->mass);
    free(self->sign);
    free(self->given);
    free(self->inflows);
    free(self);
}

struct mixed *mixed_rt0(const struct problem *problem)
{
    const struct subdomain *subdomain = problem->subdomain;
    int common = problem_global_count(problem);
    struct rt0_mixed *self = NEW(struct rt0_mixed, 1);
    self->halo = halo_create(problem->comm, common, subdomain->face_count + problem->pressure_count,
                             1, &subdomain->face_ghosts);
    self->mixed = (struct mixed){start,
                                 residual,
                                 jacobian,
                                 extract,
                                 destroy,
                                 problem,
                                 dof_map_create(problem),
                                 self->halo,
                                 common + subdomain->face_count,
                                 1};
    self->cells = rt0_cells_create(problem);
    self->mass = memory_new(problem->pressure_count, sizeof *self->mass);
    for (int c = 0; c < problem->pressure_count; c++)
        integrate_mass(problem, c, self->mass[c]);
    orient_faces(self);
    self->given = NEW(bool, self->halo->size);
    for (int f = 0; f < problem->condition_count; f++) {
        const struct condition *face = &problem->conditions[f];
        self->given[side_unknown(problem, face->cell, face->corner)] = !face->is_pressure;
    }
    self->inflows = NEW(struct inflow, self->mixed.dof_map.perforation_count);
    return &self->mixed;
}

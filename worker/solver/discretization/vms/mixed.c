/* The VMS equations, with their Jacobian given entry by entry. */
#include "discretization/mixed.h"
#include "base/memory.h"
#include "discretization/vms/equations.h"

struct vms_mixed {
    struct mixed mixed;
    struct vms *vms;
    double (*normal)[4]; /* By node: its wall's, or zeros; the last entry is always 0. */
};

static void start(struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    vector_zero(mixed->halo->size, x);
    vms_impose_normal_fluxes(((struct vms_mixed *)mixed)->vms, problem->dim, 1,
                             x + problem_global_count(problem));
    mixed_start_globals(mixed, x);
}

static bool residual(struct mixed *mixed, const double x[], double rows[])
{
    bool valid = vms_residual(((struct vms_mixed *)mixed)->vms, mixed->problem, false, x, rows);
    dof_map_subtract_given(mixed->problem, rows);
    return valid;
}

static void load_block(const struct vms *vms, size_t dim, size_t at, double block[4][4])
{
    for (size_t a = 0; a < dim; a++) {
        vector_copy(dim, block[a], vms->uu + (at * dim + a) * dim);
        block[a][dim] = vms->up[at * dim + a];
    }
    vector_copy(dim + 1, block[dim], vms->mass + at * (dim + 1));
}

/* Takes the normal velocities of walls out of a block, and keeps the diagonal definite. */
static void apply_normal_fluxes(const struct vms_mixed *self, int row, int column,
                                double block[4][4])
{
    const double *left = self->normal[row], *right = self->normal[column];
    double across[4] = {0};
    for (int a = 0; a < 4; a++)
        vector_add(4, across, left[a], block[a]);
    double kept = row == column ? dot(4, across, right) : 0;
    for (int a = 0; a < 4; a++) {
        vector_add(4, block[a], -left[a], across);
        vector_add(4, block[a], kept * left[a] - dot(4, block[a], right), right);
    }
}

static void jacobian(struct mixed *mixed, const double x[], struct entries entries)
{
    struct vms_mixed *self = (struct vms_mixed *)mixed;
    const struct pattern *pattern = &self->vms->pattern;
    int dim = mixed->problem->dim;
    vms_assemble(self->vms, mixed->problem, x);
    for (int row = 0; row < mixed->problem->pressure_count; row++)
        for (int at = pattern->start[row]; at < pattern->start[row + 1]; at++) {
            int column = pattern->columns[at];
            double block[4][4] = {{0}};
            load_block(self->vms, dim, at, block);
            apply_normal_fluxes(self, row, column, block);
            for (int a = 0; a <= dim; a++)
                for (int b = 0; b <= dim; b++)
                    entries.add(entries.context, mixed_pressure_index(mixed, row) - dim + a,
                                mixed_pressure_index(mixed, column) - dim + b, block[a][b]);
        }
    mixed_add_globals(mixed, self->vms->inflows, entries);
}

static void extract(struct mixed *mixed, const double x[], const double rows[],
                    struct solution *solution)
{
    vms_extract(((struct vms_mixed *)mixed)->vms, mixed->problem, x, rows, solution);
}

static void destroy(struct mixed *mixed)
{
    struct vms_mixed *self = (struct vms_mixed *)mixed;
    vms_destroy(self->vms);
    dof_map_clear(&mixed->dof_map);
    free(self->normal);
    free(self);
}

struct mixed *mixed_vms(const struct problem *problem)
{
    struct vms_mixed *self = NEW(struct vms_mixed, 1);
    self->mixed = (struct mixed){start,
                                 residual,
                                 jacobian,
                                 extract,
                                 destroy,
                                 problem,
                                 dof_map_create(problem),
                                 .first_pressure = problem_global_count(problem) + problem->dim,
                                 .pressure_stride = problem->dim + 1};
    self->vms = vms_create(problem, &self->mixed.dof_map);
    self->mixed.halo = self->vms->halo;
    self->normal = memory_new(problem->pressure_count, sizeof *self->normal);
    for (int w = 0; w < self->vms->normal_flux_count; w++)
        vector_copy(problem->dim, self->normal[self->vms->normal_fluxes[w].node],
                    self->vms->normal_fluxes[w].normal);
    return &self->mixed;
}

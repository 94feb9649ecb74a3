/* The VMS equations, with their Jacobian given entry by entry. */
#include "base/memory.h"
#include "discretization/vms/equations.h"
#include "discretization/vms/vms.h"

struct vms_mixed {
    struct mixed mixed;
    struct vms *vms;
    /* By node: the normal along which its velocity is given, or zeros. The last entry, that of the
     * potential, is always 0. */
    double (*normal)[4];
};

static void start(struct mixed *mixed, double x[])
{
    const struct problem *problem = mixed->problem;
    const struct vms *vms = ((struct vms_mixed *)mixed)->vms;
    vector_zero(mixed->halo->size, x);
    vms_impose_normal_fluxes(vms, problem->dim, 1, x + problem_global_count(problem));
    mixed_start_globals(mixed, x);
}

static bool residual(struct mixed *mixed, const double x[], double rows[])
{
    bool is_valid = vms_residual(((struct vms_mixed *)mixed)->vms, mixed->problem, false, x, rows);
    forcing_finish_globals(&mixed->forcing, mixed->problem, rows);
    return is_valid;
}

static void load_block(const struct vms *vms, size_t dim, size_t index, double block[4][4])
{
    for (size_t a = 0; a < dim; a++) {
        vector_copy(dim, block[a], vms->uu + (index * dim + a) * dim);
        block[a][dim] = vms->up[index * dim + a];
    }
    vector_copy(dim + 1, block[dim], vms->mass + index * (dim + 1));
}

/* Projects the given normal velocities out of a block B, with the normals l of its row and r of its
 * column: (I - l l') B (I - r r'). A diagonal block keeps (l' B r) l r', and so stays definite. */
static void project_out_normals(const struct vms_mixed *self, int row, int column,
                                double block[4][4])
{
    const double *left = self->normal[row], *right = self->normal[column];
    double normal_row[4] = {0}; /* l' B */
    for (int a = 0; a < 4; a++)
        vector_add(4, normal_row, left[a], block[a]);
    double kept = row == column ? dot(4, normal_row, right) : 0;
    for (int a = 0; a < 4; a++) {
        vector_add(4, block[a], -left[a], normal_row);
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
        for (int index = pattern->start[row]; index < pattern->start[row + 1]; index++) {
            int column = pattern->columns[index];
            double block[4][4] = {{0}};
            load_block(self->vms, dim, index, block);
            project_out_normals(self, row, column, block);

            int first_row = mixed_pressure_index(mixed, row) - dim;
            int first_column = mixed_pressure_index(mixed, column) - dim;
            for (int a = 0; a <= dim; a++)
                for (int b = 0; b <= dim; b++)
                    entries.add(entries.context, first_row + a, first_column + b, block[a][b]);
        }
    mixed_add_globals(mixed, self->vms->inflows, entries);
}

static void extract(struct mixed *mixed, const double x[], const double rows[],
                    struct solution *solution)
{
    const struct vms *vms = ((struct vms_mixed *)mixed)->vms;
    vms_extract(vms, mixed->problem, &mixed->forcing, x, rows, solution);
}

static void destroy(struct mixed *mixed)
{
    struct vms_mixed *self = (struct vms_mixed *)mixed;
    vms_destroy(self->vms);
    mixed_clear(mixed);
    free(self->normal);
    free(self);
}

struct mixed *vms_mixed_create(const struct problem *problem)
{
    struct vms_mixed *self = NEW(struct vms_mixed, 1);
    self->mixed = (struct mixed){.start = start,
                                 .residual = residual,
                                 .jacobian = jacobian,
                                 .extract = extract,
                                 .destroy = destroy,
                                 .first_pressure = problem_global_count(problem) + problem->dim,
                                 .pressure_stride = problem->dim + 1};
    mixed_init(&self->mixed, problem, dof_map_on_nodes(problem));
    self->vms = vms_create(problem, &self->mixed.dof_map);
    self->mixed.halo = self->vms->halo;

    self->normal = memory_new(problem->pressure_count, sizeof *self->normal);
    for (int i = 0; i < self->vms->normal_flux_count; i++) {
        const struct normal_flux *flux = &self->vms->normal_fluxes[i];
        vector_copy(problem->dim, self->normal[flux->node], flux->normal);
    }
    return &self->mixed;
}

/* The elements of the Schur complement's stand-in, and the scales that follow from it. */
#include "discretization/vms/schur.h"

#include "base/memory.h"

/* The middle of the range in which the Schur complement lies. */
static const double STIFFNESS_FRACTION = 0.75;

/* A perforation adds index (p at the perforation - the well's p)^2 to the energy. */
static void add_perforations(const struct scheme *scheme, struct perforation_range range, int size,
                             double values[])
{
    int corners = scheme->problem->dim + 1;
    assert(size <= MAX_ELEMENT_SIZE);
    for (int p = 0; p < range.count; p++) {
        const struct perforation *perforation = &scheme->map.perforations[range.first + p];
        double conductance = perforation->index * scheme->problem->fluidity;
        double difference[MAX_ELEMENT_SIZE] = {0};
        vector_copy(corners, difference, perforation->at);
        difference[corners + p] = -1;
        for (int i = 0; i < size; i++)
            vector_add(size, values + i * size, conductance * difference[i], difference);
    }
}

KERNEL void fill_element(int dim, const struct vms_scheme *self, int cell, double values[])
{
    const struct scheme *scheme = &self->scheme;
    const struct problem *problem = scheme->problem;
    const int *nodes = problem->mesh->cells + cell * (dim + 1);
    struct perforation_range perforations =
        dof_map_perforations(&scheme->map, cell, cell * (dim + 1), dim + 1);
    int size = dim + 1 + perforations.count;

    struct simplex simplex;
    simplex_of_cell(dim, problem->mesh, cell, &simplex);
    struct matrix permeability = problem_mean_permeability(problem, cell);
    double factor = STIFFNESS_FRACTION * problem->fluidity * simplex.volume;
    vector_zero(size * size, values);
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= i; j++)
            values[i * size + j] = values[j * size + i] =
                factor * matrix_form(dim, &permeability, simplex.gradient[i], simplex.gradient[j]);
    if (perforations.count > 0)
        add_perforations(scheme, perforations, size, values);

    bool is_anchor = dof_map_is_anchor(&scheme->map, problem, cell);
    for (int k = 0; k <= dim; k++) {
        if (is_anchor)
            values[k * size + k] *= 2;
        values[k * size + k] += self->penalty[nodes[k]];
        for (int j = 0; j < size && self->active_in_matrix[nodes[k]]; j++)
            if (j != k)
                values[k * size + j] = values[j * size + k] = 0;
    }
    for (int i = 0; i < size * size && scheme->variable_mobility; i++)
        values[i] *= scheme->mobility_in_matrix[cell];
    if (scheme->forcing.can_switch)
        scheme_decouple_fixed(scheme, cell, values);
}

HOT void vms_schur_element(const void *context, int cell, double *values)
{
    const struct vms_scheme *self = context;
    FOR_DIMENSION(self->scheme.problem->dim, fill_element, self, cell, values);
}

/* What the pressure faces add to the Schur complement at a node is s' M^-1 s, where s is its share
 * of their area normals and M its lumped velocity block, (dim + 2) / 2 times the diagonal one. */
static void find_penalty(struct vms_scheme *self)
{
    const struct problem *problem = self->scheme.problem;
    const struct mesh *mesh = problem->mesh;
    int dim = problem->dim, block = dim + 1;

    /* By node: s, and then the number of its cells. */
    double *sums = self->rows + problem_global_count(problem);
    for (int corner = 0; corner < mesh->cell_count * block; corner++)
        sums[mesh->cells[corner] * block + dim]++;
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law != CONDITION_POTENTIAL)
            continue;
        double normal[3];
        vms_face_normal(problem, condition, normal);
        for (int k = 0; k <= dim; k++)
            if (k != condition->face)
                vector_add(dim, sums + mesh->cells[condition->cell * block + k] * block,
                           condition->area / dim, normal);
    }
    halo_add(self->vms->halo, self->rows);

    for (int node = 0; node < mesh->node_count; node++) {
        const double *sum = sums + node * block;
        struct matrix inverse = vms_velocity_inverse(self->velocity, node);
        self->penalty[node] = 2.0 / (dim + 2) * matrix_form(dim, &inverse, sum, sum) / sum[dim];
    }
}

static void sum_diagonal(struct vms_scheme *self)
{
    const struct elements *elements = &self->elements;
    for (int cell = 0; cell < elements->count; cell++) {
        double values[MAX_ELEMENT_SIZE * MAX_ELEMENT_SIZE];
        const int *unknowns = elements->unknowns + elements->start[cell];
        int size = elements->start[cell + 1] - elements->start[cell];
        vms_schur_element(self, cell, values);
        for (int k = 0; k < size; k++)
            if (unknowns[k] >= 0)
                self->unit_conductance[unknowns[k]] += values[k * size + k];
    }
    halo_add(elements->halo, self->unit_conductance);
}

/* A velocity row is scaled to the pressure that would do as much work. A component that a normal
 * flux holds has an inverse of 0, and is given a small one. */
static void find_velocity_scales(struct vms_scheme *self)
{
    const struct problem *problem = self->scheme.problem;
    const double *conductance = self->unit_conductance + problem_global_count(problem);
    int dim = problem->dim;
    for (int node = 0; node < problem->pressure_count; node++) {
        struct matrix inverse = vms_velocity_inverse(self->velocity, node);
        double trace = 0;
        for (int d = 0; d < dim; d++)
            trace += inverse.at[d][d];
        for (int d = 0; d < dim; d++)
            self->velocity_scale[node * dim + d] =
                sqrt(max(inverse.at[d][d], 1e-8 * trace) / conductance[node]);
    }
}

/* This is also the Jacobian of the first solve, which is the linear one in Kirchhoff's variable. */
void vms_schur_measure(struct vms_scheme *self)
{
    struct problem linear = *self->scheme.problem;
    linear.viscosity.beta = 0;
    vms_assemble(self->vms, &linear, self->rows);
    vms_velocity_update(self->velocity);
    find_penalty(self);
    sum_diagonal(self);
    find_velocity_scales(self);
}

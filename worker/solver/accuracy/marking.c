/* Bulk marking (Dorfler 1996): refine the fewest cells that hold a fixed share of the indicator. */
#include "accuracy/marking.h"

#include "base/memory.h"
#include "physics/simplex.h"

#include <float.h>

/* On the circular reservoir, shares of 0.7 to 0.9 reach 0.1 % in about the same time. */
static const double BULK_SHARE = 0.8;

/* A cell is not halved more often than this in one step: its indicator says less and less about
 * where within it the error lies. */
enum { MAX_BISECTIONS = 3 };

/* A well's index fails in cells of under ten radii, so a cell that touches the well's cells is not
 * halved if its longest edge is under twice that. In the next ring of cells the floor is half. */
static const double WELL_FLOOR_RADII = 20;

/* No edge gets shorter than about this many roundings of its coordinates. */
static const double FLOOR_ROUNDINGS = 1e5;

struct ranked_cell {
    double indicator;
    int cell;
};

static struct matrix permeability_of(const struct job *job, const struct model *model, int cell)
{
    const struct mesh *mesh = model->mesh;
    if (!model->cell_tensor)
        return matrix_from_symmetric(model->values[CELL_PERMEABILITY] + 6 * (size_t)cell);
    double centroid[3], world[3];
    struct matrix permeability;
    mesh_cell_centroid(mesh, cell, centroid);
    mesh_to_world(mesh, centroid, world);
    tensor_at(&job->permeability.tensors[model->cell_tensor[cell]], mesh->dimension, world,
              permeability.at);
    return permeability;
}

/* About the most that the metric stretches any length by. */
static double greatest_stretch(const struct matrix *metric, int dim)
{
    double trace = 0;
    for (int d = 0; d < dim; d++)
        trace += metric->at[d][d];
    return sqrt(trace - (dim - 1));
}

static void set_metrics(struct marking *marking, const struct job *job, const struct model *model)
{
    const struct mesh *mesh = model->mesh;
    int dim = mesh->dimension;
    double magnitude = 0;
    for (size_t i = 0; i < (size_t)mesh->node_count * dim; i++)
        magnitude = max(magnitude, fabs(mesh->nodes[i]));

    const int *tensors = model->cell_tensor;
    bool is_reusable = false;
    for (int c = 0; c < mesh->cell_count; c++) {
        struct cell_request *request = &marking->requests[c];
        if (is_reusable && tensors[c] == tensors[c - 1]) {
            *request = marking->requests[c - 1];
            continue;
        }
        /* A formula was checked at the solver's points, but not at the centroid. */
        struct matrix permeability = permeability_of(job, model, c), factor;
        if (!matrix_cholesky(dim, &permeability, &factor))
            permeability = (struct matrix){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        request->metric = refinement_metric(dim, &permeability);
        request->least_edge =
            FLOOR_ROUNDINGS * DBL_EPSILON * magnitude * greatest_stretch(&request->metric, dim);
        is_reusable = tensors && tensor_is_constant(&job->permeability.tensors[tensors[c]]);
    }
}

static void raise_corners(const struct mesh *mesh, int cell, double floor, double node_floors[])
{
    for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++)
        node_floors[mesh->cells[k]] = max(node_floors[mesh->cells[k]], floor);
}

static double floor_at_corners(const struct mesh *mesh, int cell, const double node_floors[])
{
    double floor = 0;
    for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++)
        floor = max(floor, node_floors[mesh->cells[k]]);
    return floor;
}

static double widest_radius(const struct well *well)
{
    double radius = well->radius;
    for (int i = 0; i < well->completion_count; i++)
        radius = max(radius, well->completions[i].radius);
    return radius;
}

static void set_well_floors(struct marking *marking, const struct job *job, const struct mesh *mesh,
                            const struct labels *labels)
{
    double *first_ring = NEW(double, mesh->node_count),
           *second_ring = NEW(double, mesh->node_count);
    FOR_LABELS (perforation, perforation, labels, LABEL_PERFORATION) {
        const struct matrix *metric = &marking->requests[perforation->cell].metric;
        double radius = widest_radius(&job->wells[perforation->well]) *
                        greatest_stretch(metric, mesh->dimension);
        raise_corners(mesh, perforation->cell, WELL_FLOOR_RADII * radius, first_ring);
    }
    for (int c = 0; c < mesh->cell_count; c++)
        raise_corners(mesh, c, floor_at_corners(mesh, c, first_ring) / 2, second_ring);
    for (int c = 0; c < mesh->cell_count; c++) {
        double floor =
            max(floor_at_corners(mesh, c, first_ring), floor_at_corners(mesh, c, second_ring));
        marking->requests[c].least_edge = max(marking->requests[c].least_edge, floor);
    }
    free(first_ring);
    free(second_ring);
}

static int compare_ranked(const void *left, const void *right)
{
    const struct ranked_cell *a = left, *b = right;
    if (a->indicator != b->indicator)
        return a->indicator > b->indicator ? -1 : 1;
    return a->cell - b->cell;
}

static void rank_cells(struct marking *marking, const struct mesh *mesh, const double indicator[])
{
    double free_sum = 0, stuck_sum = 0;
    marking->ranked = NEW(struct ranked_cell, mesh->cell_count);
    for (int c = 0; c < mesh->cell_count; c++) {
        const struct cell_request *request = &marking->requests[c];
        if (refinement_longest_edge(mesh, c, &request->metric) <= request->least_edge) {
            stuck_sum += indicator[c];
        } else if (indicator[c] > 0) {
            free_sum += indicator[c];
            marking->ranked[marking->ranked_count++] = (struct ranked_cell){indicator[c], c};
        }
    }
    marking->stuck_share = stuck_sum > 0 ? stuck_sum / (stuck_sum + free_sum) : 0;

    qsort(marking->ranked, marking->ranked_count, sizeof *marking->ranked, compare_ranked);
    double sum = 0;
    while (marking->wanted_count < marking->ranked_count && sum < BULK_SHARE * free_sum)
        sum += marking->ranked[marking->wanted_count++].indicator;
}

struct marking marking_create(const struct job *job, const struct model *model,
                              const struct labels *labels, const double indicator[])
{
    const struct mesh *mesh = model->mesh;
    struct marking marking = {.cell_count = mesh->cell_count,
                              .requests = NEW(struct cell_request, mesh->cell_count)};
    set_metrics(&marking, job, model);
    if (job->well_count > 0)
        set_well_floors(&marking, job, mesh, labels);
    rank_cells(&marking, mesh, indicator);
    return marking;
}

void marking_clear(struct marking *marking)
{
    free(marking->requests);
    free(marking->ranked);
    *marking = (struct marking){0};
}

/* Where the solution is smooth, a cell's indicator goes as its size to the power dim + 2. */
void marking_select(struct marking *marking, int dim, int count)
{
    assert(count > 0 && count <= marking->ranked_count);
    for (int c = 0; c < marking->cell_count; c++)
        marking->requests[c].bisections = 0;

    double fall = pow(2, (dim + 2.0) / dim);
    double threshold = marking->ranked[count - 1].indicator;
    for (int i = 0; i < count; i++) {
        int *bisections = &marking->requests[marking->ranked[i].cell].bisections;
        double indicator = marking->ranked[i].indicator;
        do {
            ++*bisections;
            indicator /= fall;
        } while (*bisections < MAX_BISECTIONS && indicator >= threshold);
    }
}

/* Each pair is the 2 by 2 matrix
 *
 *     | c + d_i / n_i        -c       |
 *     |      -c         c + d_j / n_j |
 *
 * where n counts an unknown's pairs on all ranks. Sharing out the diagonal in this way treats
 * cells, ghosts and wells alike. An unknown in no pair is in no element, and is solved by division.
 */
#include "linear/stars.h"

#include "base/memory.h"
#include "parallel/vector.h"

/* The matrix of one pair. */
struct ray {
    double at_hub, at_tip, coupling;
};

struct stars {
    const struct two_point_matrix *matrix;
    struct elements elements;
    int *start, *unknowns; /* Each element has its hub first, and then the tips of its rays. */
    /* By entry of `unknowns`; those of the hubs are not used. */
    int *pair;
    struct ray *rays;
    /* By unknown. */
    double *degree, *inverse_diagonal, *work;
    bool *changed; /* By element. */
};

/* The end of a pair, 0 or 1, whose element it belongs to. */
static int hub_end(const struct two_point_matrix *matrix, int p)
{
    const int *pair = matrix->pairs[p];
    return pair[1] >= matrix->first_cell && pair[1] < pair[0];
}

static void element_matrix(const void *context, int element, double *values)
{
    const struct stars *stars = context;
    const struct ray *rays = stars->rays + stars->start[element];
    int size = stars->start[element + 1] - stars->start[element];
    vector_zero(size * size, values);
    for (int k = 1; k < size; k++) {
        values[0] += rays[k].at_hub;
        values[k] = rays[k].coupling;
        values[k * size] = rays[k].coupling;
        values[k * size + k] = rays[k].at_tip;
    }
}

/* Fills `start` and `degree`, and returns the size of the largest element. */
static int count_rays(struct stars *stars)
{
    const struct two_point_matrix *matrix = stars->matrix;
    for (int p = 0; p < matrix->count; p++) {
        int cell = matrix->pairs[p][hub_end(matrix, p)] - matrix->first_cell;
        assert(cell >= 0 && cell < matrix->cell_count);
        stars->start[cell + 1]++;
        stars->degree[matrix->pairs[p][0]]++;
        stars->degree[matrix->pairs[p][1]]++;
    }
    halo_add(matrix->halo, stars->degree);

    int max_size = 1;
    for (int cell = 0; cell < matrix->cell_count; cell++) {
        int size = 1 + stars->start[cell + 1];
        stars->start[cell + 1] = stars->start[cell] + size;
        if (size > max_size)
            max_size = size;
    }
    return max_size;
}

static void list_rays(struct stars *stars)
{
    const struct two_point_matrix *matrix = stars->matrix;
    int *next = NEW(int, matrix->cell_count);
    for (int cell = 0; cell < matrix->cell_count; cell++) {
        bool has_rays = stars->start[cell + 1] > stars->start[cell] + 1;
        stars->unknowns[stars->start[cell]] = has_rays ? matrix->first_cell + cell : -1;
        next[cell] = stars->start[cell] + 1;
    }
    for (int p = 0; p < matrix->count; p++) {
        int end = hub_end(matrix, p);
        int entry = next[matrix->pairs[p][end] - matrix->first_cell]++;
        stars->unknowns[entry] = matrix->pairs[p][1 - end];
        stars->pair[entry] = p;
    }
    free(next);
}

struct stars *stars_create(const struct two_point_matrix *matrix)
{
    int size = matrix->halo->size;
    size_t entries = (size_t)matrix->cell_count + matrix->count;
    struct stars *stars = NEW(struct stars, 1);
    *stars = (struct stars){.matrix = matrix,
                            .start = NEW(int, matrix->cell_count + 1),
                            .unknowns = NEW(int, entries),
                            .pair = NEW(int, entries),
                            .rays = NEW(struct ray, entries),
                            .degree = NEW(double, size),
                            .inverse_diagonal = NEW(double, size),
                            .work = NEW(double, size),
                            .changed = NEW(bool, matrix->cell_count)};
    int max_size = count_rays(stars);
    list_rays(stars);
    stars->elements = (struct elements){.halo = matrix->halo,
                                        .count = matrix->cell_count,
                                        .start = stars->start,
                                        .unknowns = stars->unknowns,
                                        .matrix = element_matrix,
                                        .context = stars,
                                        .max_size = max_size};
    return stars;
}

void stars_destroy(struct stars *stars)
{
    if (!stars)
        return;
    free(stars->start);
    free(stars->unknowns);
    free(stars->pair);
    free(stars->rays);
    free(stars->degree);
    free(stars->inverse_diagonal);
    free(stars->work);
    free(stars->changed);
    free(stars);
}

const struct elements *stars_elements(const struct stars *stars)
{
    return &stars->elements;
}

/* An unknown that must be 0 is cut off from its neighbours, and any positive diagonal serves it. */
static struct ray make_ray(const struct stars *stars, int p, const double diagonal[])
{
    const struct two_point_matrix *matrix = stars->matrix;
    int end = hub_end(matrix, p);
    int hub = matrix->pairs[p][end];
    int tip = matrix->pairs[p][1 - end];
    bool hub_is_free = stars->inverse_diagonal[hub] != 0;
    bool tip_is_free = stars->inverse_diagonal[tip] != 0;
    double conductance = matrix->conductance[p];
    return (struct ray){
        .at_hub = hub_is_free ? conductance + diagonal[hub] / stars->degree[hub] : 1,
        .at_tip = tip_is_free ? conductance + diagonal[tip] / stars->degree[tip] : 1,
        .coupling = hub_is_free && tip_is_free ? -conductance : 0};
}

const bool *stars_update(struct stars *stars)
{
    const struct two_point_matrix *matrix = stars->matrix;
    double *diagonal = stars->work;
    vector_copy(matrix->halo->size, diagonal, matrix->diagonal);
    halo_add(matrix->halo, diagonal);
    two_point_inverse_diagonal(matrix, stars->inverse_diagonal);

    for (int cell = 0; cell < matrix->cell_count; cell++) {
        stars->changed[cell] = false;
        for (int entry = stars->start[cell] + 1; entry < stars->start[cell + 1]; entry++) {
            struct ray old = stars->rays[entry];
            struct ray ray = make_ray(stars, stars->pair[entry], diagonal);
            stars->rays[entry] = ray;
            if (ray.at_hub != old.at_hub || ray.at_tip != old.at_tip ||
                ray.coupling != old.coupling)
                stars->changed[cell] = true;
        }
    }
    return stars->changed;
}

void stars_solve(const struct stars *stars, struct cholesky *factor, const double rhs[],
                 double solution[])
{
    int size = stars->matrix->halo->size;
    for (int u = 0; u < size; u++)
        stars->work[u] = stars->inverse_diagonal[u] != 0 ? rhs[u] : 0;
    cholesky_solve(factor, stars->work, solution);
    for (int u = 0; u < size; u++)
        if (stars->degree[u] == 0)
            solution[u] = stars->work[u] * stars->inverse_diagonal[u];
}

/* An active-set method frees only the unknowns at the edge of the active set, so that edge moves by
 * one cell in each step, and a finer mesh takes more steps. Each costs a solve of the whole model,
 * though few unknowns change their state.
 *
 * So between steps, the cells near those unknowns are solved as a problem of their own, with the
 * potentials around them held. There the edge crosses many cells for little work. This is nonlinear
 * elimination (P. J. Lanzkron, D. J. Rose and J. T. Wilkes, An analysis of approximate nonlinear
 * elimination, 1996). It only moves the iterate, so the answer is still the whole model's.
 *
 * Each rank solves its own patches, and holds the unknowns that it shares.
 */
#include "nonlinear/patches.h"

#include "base/memory.h"
#include "nonlinear/newton.h"
#include "partition/cut.h"

#include <string.h>

/* A patch grows from the cells whose state has changed and whose residual is at least SEED_RESIDUAL
 * of the largest. It grows by up to MAX_LAYERS layers while it is within MAX_SHARE of the rank's
 * cells, and is not worth solving with fewer than MIN_LAYERS. These values took the least time on
 * the square and circular reservoirs; half or twice any one of them costs under a fifth more. */
static const double SEED_RESIDUAL = 0.01, MAX_SHARE = 0.15;
enum { MIN_LAYERS = 4, MAX_LAYERS = 20 };

/* On a rank with fewer cells than this, setting up the patches costs more than they save. */
enum { MIN_CELLS = 10000 };

struct patches {
    const struct discretization *discretization;
    const struct scheme *scheme;
    signed char *noted_active_set;
    bool *is_barred; /* By cell: it has a well, a drain, an exchange or a total rate. */
    int *cell_count; /* By unknown of the map: the cells around it, on all ranks. */
};

/* The cells that are solved together, which need not be connected. */
struct patch {
    struct subdomain *subdomain;
    struct problem *problem;
    struct scheme *scheme;
    /* By face or node of the patch. */
    int *whole_unknown; /* In the map of the whole scheme. */
    bool *is_held;      /* It has cells outside the patch. */
};

static bool *find_barred_cells(const struct scheme *scheme)
{
    const struct problem *problem = scheme->problem;
    bool *is_barred = NEW(bool, problem->mesh->cell_count);
    for (int p = 0; p < scheme->map.perforation_count; p++)
        is_barred[scheme->map.perforations[p].cell] = true;
    for (int i = 0; i < problem->exchange_count; i++)
        is_barred[problem->exchanges[i].cell] = true;
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        is_barred[condition->cell] |=
            condition->is_drain || condition->is_inner || condition->law == CONDITION_RATE;
    }
    return is_barred;
}

static int *count_cells(const struct scheme *scheme)
{
    const struct mesh *mesh = scheme->problem->mesh;
    const struct halo *halo = scheme->map.halo;
    double *sums = NEW(double, halo->size);
    for (int side = 0; side < mesh_first_side(mesh, mesh->cell_count); side++)
        sums[scheme->map.cell_unknowns[side]]++;
    halo_add(halo, sums);

    int *counts = NEW(int, halo->size);
    for (int unknown = 0; unknown < halo->size; unknown++)
        counts[unknown] = (int)sums[unknown];
    free(sums);
    return counts;
}

/* Two-point fluxes keep their bounds by themselves, and a time step starts near its answer. Patches
 * are solved directly, which in 3D is too dear unless the whole model is solved so. */
static bool has_use_for_patches(const struct scheme *scheme)
{
    const struct problem *problem = scheme->problem;
    bool is_two_point = !scheme->map.cell_unknowns;
    bool is_direct = strcmp(spd_method(scheme->pressure_solver), "direct") == 0;
    if (is_two_point || problem->storage.capacity || (problem->dim == 3 && !is_direct))
        return false;
    if (problem->force || problem->component_count > 0)
        return false;
    return comm_max_of(problem->comm, problem->mesh->cell_count) >= MIN_CELLS;
}

struct patches *patches_create(const struct discretization *discretization,
                               const struct scheme *scheme)
{
    const struct problem *problem = scheme->problem;
    if (!has_use_for_patches(scheme))
        return NULL;

    struct patches *patches = NEW(struct patches, 1);
    *patches = (struct patches){.discretization = discretization,
                                .scheme = scheme,
                                .noted_active_set = NEW(signed char, problem->pressure_count),
                                .is_barred = find_barred_cells(scheme),
                                .cell_count = count_cells(scheme)};
    return patches;
}

void patches_destroy(struct patches *patches)
{
    if (!patches)
        return;
    free(patches->noted_active_set);
    free(patches->is_barred);
    free(patches->cell_count);
    free(patches);
}

void patches_note_active_set(struct patches *patches)
{
    const struct scheme *scheme = patches->scheme;
    memcpy(patches->noted_active_set, scheme->active_set, scheme->problem->pressure_count);
}

static bool has_changed(const struct patches *patches, int cell)
{
    int dofs[4];
    int count = problem_cell_dofs(patches->scheme->problem, cell, dofs);
    for (int k = 0; k < count; k++)
        if (patches->scheme->active_set[dofs[k]] != patches->noted_active_set[dofs[k]])
            return true;
    return false;
}

/* A breadth-first search through the faces. */
struct search {
    bool *is_chosen; /* By cell. */
    int count, *queue;
};

static void choose(const struct patches *patches, struct search *search, int cell)
{
    if (cell < 0 || search->is_chosen[cell] || patches->is_barred[cell])
        return;
    search->is_chosen[cell] = true;
    search->queue[search->count++] = cell;
}

/* The change of potential that would zero the row of one of the map's unknowns. */
static double scaled_residual(const struct scheme *scheme, const double residual[], int unknown)
{
    int row = scheme_potential_index(scheme, unknown);
    return fabs(residual[row] * scheme->scale[row]);
}

/* Far from the flow, many unknowns lie within round-off of a bound and change their state at every
 * step. Their residuals are small, and they make no seeds. */
static void choose_seeds(const struct patches *patches, const double residual[],
                         struct search *search)
{
    const struct scheme *scheme = patches->scheme;
    const struct mesh *mesh = scheme->problem->mesh;
    double largest = 0;
    for (int unknown = 0; unknown < scheme->map.halo->size; unknown++)
        largest = max(largest, scaled_residual(scheme, residual, unknown));

    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!has_changed(patches, cell))
            continue;
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            int unknown = scheme->map.cell_unknowns[side];
            if (scaled_residual(scheme, residual, unknown) > SEED_RESIDUAL * largest)
                choose(patches, search, cell);
        }
    }
}

/* Returns the number of layers that it added. */
static int add_layers(const struct patches *patches, struct search *search)
{
    const struct mesh *mesh = patches->scheme->problem->mesh;
    int layers = 0;
    int next = 0;
    for (; layers < MAX_LAYERS && search->count < MAX_SHARE * mesh->cell_count; layers++)
        for (int end = search->count; next < end; next++) {
            int cell = search->queue[next];
            for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
                 side++)
                choose(patches, search, mesh_neighbor(mesh, cell, side));
        }
    return layers;
}

/* Writes the patch's cells in rising order, and returns their number; 0 if there is no patch. */
static int choose_cells(const struct patches *patches, const double residual[], int cells[])
{
    int cell_count = patches->scheme->problem->mesh->cell_count;
    struct search search = {.is_chosen = NEW(bool, cell_count), .queue = NEW(int, cell_count)};
    choose_seeds(patches, residual, &search);
    bool is_worthwhile = add_layers(patches, &search) >= MIN_LAYERS;

    int count = 0;
    for (int cell = 0; cell < cell_count && is_worthwhile; cell++)
        if (search.is_chosen[cell])
            cells[count++] = cell;
    free(search.is_chosen);
    free(search.queue);
    return count;
}

/* A cell's faces and corners are in the same order in the patch as in the whole. */
static void match_unknowns(const struct patches *patches, struct patch *patch, int count)
{
    const struct mesh *whole = patches->scheme->problem->mesh;
    const struct mesh *mesh = patch->problem->mesh;
    const int *entities = patch->problem->is_nodal ? mesh->cells : mesh->faces.of_cell;
    int *cell_count = NEW(int, count);
    patch->whole_unknown = NEW(int, count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int whole_side = mesh_first_side(whole, patch->subdomain->cell_id[cell]);
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            patch->whole_unknown[entities[side]] = patches->scheme->map.cell_unknowns[whole_side++];
            cell_count[entities[side]]++;
        }
    }

    patch->is_held = NEW(bool, count);
    for (int i = 0; i < count; i++)
        patch->is_held[i] = cell_count[i] < patches->cell_count[patch->whole_unknown[i]];
    free(cell_count);
}

/* A held face is given its potential as a condition. */
static void hold_faces(struct patch *patch, const double x[])
{
    struct problem *problem = patch->problem;
    const struct mesh *mesh = problem->mesh;
    size_t capacity = problem->condition_count;
    for (int face = 0; face < mesh->faces.count; face++) {
        if (!patch->is_held[face])
            continue;
        int cell = mesh->faces.cells[face][0];
        problem->conditions = memory_reserve(
            problem->conditions, &capacity, problem->condition_count + 1, sizeof(struct condition));
        problem->conditions[problem->condition_count++] = (struct condition){
            .cell = cell,
            .face = mesh_side_of_face(mesh, cell, face) - mesh_first_side(mesh, cell),
            .entry = -1,
            .law = CONDITION_POTENTIAL,
            .is_inner = true,
            .potential = x[patch->whole_unknown[face]]};
    }
}

/* A held node has both of its bounds at its pressure. */
static void hold_nodes(const struct scheme *whole, struct patch *patch, const double x[])
{
    struct problem *problem = patch->problem;
    for (int node = 0; node < problem->pressure_count; node++) {
        if (!patch->is_held[node])
            continue;
        double potential = x[scheme_potential_index(whole, patch->whole_unknown[node])];
        problem->bounds.lower[node] = problem->hydrostatic[node] + potential;
        problem->bounds.upper[node] = problem->bounds.lower[node];
    }
}

static struct patch patch_create(const struct patches *patches, const int cells[], int count,
                                 const double x[])
{
    const struct scheme *whole = patches->scheme;
    struct patch patch = {.subdomain = cut_part(whole->problem->subdomain, cells, count)};
    const struct mesh *mesh = &patch.subdomain->mesh;
    patch.problem = problem_restrict(whole->problem, patch.subdomain);
    match_unknowns(patches, &patch, patch.problem->is_nodal ? mesh->node_count : mesh->faces.count);
    if (patch.problem->is_nodal)
        hold_nodes(whole, &patch, x);
    else
        hold_faces(&patch, x);

    patch.scheme = patches->discretization->create_scheme(patch.problem, LINEAR_DIRECT);
    patch.scheme->bounded = true;
    patch.scheme->variable_mobility = whole->variable_mobility;
    return patch;
}

static void patch_clear(struct patch *patch)
{
    patch->scheme->calls->destroy(patch->scheme);
    problem_destroy(patch->problem);
    subdomain_destroy(patch->subdomain);
    free(patch->whole_unknown);
    free(patch->is_held);
}

/* The place in the whole scheme's vectors of one of the patch's unknowns. */
static int whole_row(const struct scheme *whole, const struct patch *patch, int row)
{
    int unknown = patch->whole_unknown[row / whole->block];
    return scheme_potential_index(whole, unknown) - (whole->block - 1) + row % whole->block;
}

/* The velocity at a held node lacks the terms of the cells outside. They are taken to be constant,
 * at whatever makes its rows start as those of the whole model. The caller frees the array. */
static double *find_offset(const struct scheme *whole, const struct patch *patch, const double x[],
                           const double whole_residual[])
{
    struct scheme *scheme = patch->scheme;
    if (scheme->block == 1)
        return NULL;
    double *offset = NEW(double, scheme->halo->size);
    scheme->calls->evaluate(scheme, x, offset);
    for (int row = 0; row < scheme->halo->size; row++) {
        bool is_velocity = row % scheme->block < scheme->block - 1;
        bool lacks_terms = is_velocity && patch->is_held[row / scheme->block];
        offset[row] = lacks_terms ? whole_residual[whole_row(whole, patch, row)] - offset[row] : 0;
    }
    return offset;
}

static void solve_patch(const struct scheme *whole, const struct patch *patch, double whole_x[],
                        const double whole_residual[])
{
    int size = patch->scheme->halo->size;
    double *x = NEW(double, size);
    for (int row = 0; row < size; row++)
        x[row] = whole_x[whole_row(whole, patch, row)];
    scheme_pose(patch->scheme, patch->problem, x);

    struct progress silent = {0};
    struct newton newton = {.scheme = patch->scheme, .progress = &silent};
    double *offset = find_offset(whole, patch, x, whole_residual);
    newton.residual_offset = offset;
    newton_settle(&newton, x);
    newton_clear(&newton);
    free(offset);

    for (int row = 0; row < size; row++)
        if (!patch->is_held[row / whole->block])
            whole_x[whole_row(whole, patch, row)] = x[row];
    free(x);
}

bool patches_relax(struct patches *patches, double x[], const double residual[])
{
    const struct problem *problem = patches->scheme->problem;
    int *cells = NEW(int, problem->mesh->cell_count);
    int count = choose_cells(patches, residual, cells);
    if (count > 0) {
        struct patch patch = patch_create(patches, cells, count, x);
        solve_patch(patches->scheme, &patch, x, residual);
        patch_clear(&patch);
    }
    free(cells);
    return comm_max_of(problem->comm, count) > 0;
}

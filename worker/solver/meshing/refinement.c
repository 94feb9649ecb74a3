/* Passes of bisection and flips, after which the fine mesh inherits all that the coarse one had. */
#include "meshing/refinement.h"

#include "base/memory.h"
#include "mesh/search.h"
#include "meshing/bisection.h"
#include "meshing/edges.h"
#include "meshing/flips.h"
#include "physics/simplex.h"

struct matrix refinement_metric(int dim, const struct matrix *permeability)
{
    struct matrix metric;
    double determinant = matrix_invert(dim, permeability, &metric);
    double scale = dim == 2 ? sqrt(determinant) : cbrt(determinant);
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++)
            metric.at[i][j] *= scale;
    return metric;
}

double refinement_longest_edge(const struct mesh *mesh, int cell, const struct matrix *metric)
{
    int dim = mesh->dimension;
    const int *nodes = mesh->cells + mesh_first_corner(mesh, cell);
    double longest = 0;
    for (int k = 0; k < simplex_edge_count(dim); k++) {
        double from[3], along[3];
        mesh_node_point(mesh, nodes[simplex_edge_corners[k][0]], from);
        mesh_node_point(mesh, nodes[simplex_edge_corners[k][1]], along);
        for (int d = 0; d < 3; d++)
            along[d] -= from[d];
        longest = max(longest, FOR_DIMENSION(dim, matrix_form, metric, along, along));
    }
    return sqrt(longest);
}

/* `is_member` is scratch space by cell, which starts and ends all false. */
static void mark_region_rim(const struct mesh *mesh, const struct mesh_group *region,
                            bool is_member[], bool is_seam[])
{
    for (int m = 0; m < region->count; m++)
        is_member[region->members[m]] = true;
    for (int m = 0; m < region->count; m++) {
        int cell = region->members[m];
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            int neighbor = mesh_neighbor(mesh, cell, side);
            if (neighbor >= 0 && !is_member[neighbor])
                is_seam[mesh->faces.of_cell[side]] = true;
        }
    }
    for (int m = 0; m < region->count; m++)
        is_member[region->members[m]] = false;
}

/* The caller's seams, and those of the mesh itself. */
static bool *find_seams(const struct mesh *mesh, const bool given[])
{
    bool *is_seam = memory_copy(given, mesh->faces.count, sizeof *given);
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    for (int face = 0; resistance && face < mesh->faces.count; face++)
        is_seam[face] |= resistance[face] != 0;

    bool *is_member = NEW(bool, mesh->cell_count);
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        if (group->dimension == mesh->dimension)
            mark_region_rim(mesh, group, is_member, is_seam);
        for (int f = 0; f < group->face_count; f++)
            is_seam[group->faces[f]] = true;
    }
    free(is_member);
    return is_seam;
}

/* The inverse of a list of parents: parent p has items[start[p]] up to items[start[p + 1]]. */
struct children {
    int *start, *items;
};

static struct children list_children(int parent_count, int count, const int parents[])
{
    struct children children = {NEW(int, parent_count + 2), NEW(int, count)};
    for (int i = 0; i < count; i++)
        if (parents[i] >= 0)
            children.start[parents[i] + 2]++;
    for (int p = 0; p < parent_count; p++)
        children.start[p + 2] += children.start[p + 1];
    for (int i = 0; i < count; i++)
        if (parents[i] >= 0)
            children.items[children.start[parents[i] + 1]++] = i;
    return children;
}

/* Returns the children of all these parents, and writes their number. */
static int *gather_children(const struct children *children, int parent_count, const int parents[],
                            int *count)
{
    *count = 0;
    for (int p = 0; p < parent_count; p++)
        *count += children->start[parents[p] + 1] - children->start[parents[p]];
    int *items = NEW(int, *count), *next = items;
    for (int p = 0; p < parent_count; p++)
        for (int i = children->start[parents[p]]; i < children->start[parents[p] + 1]; i++)
            *next++ = children->items[i];
    return items;
}

static void inherit_groups(const struct mesh *coarse, const struct refinement *refinement)
{
    struct mesh *fine = refinement->mesh;
    struct children cells =
        list_children(coarse->cell_count, fine->cell_count, refinement->cell_parents);
    struct children faces =
        list_children(coarse->faces.count, fine->faces.count, refinement->face_parents);

    fine->group_count = coarse->group_count;
    fine->groups = NEW(struct mesh_group, coarse->group_count);
    for (int g = 0; g < coarse->group_count; g++) {
        const struct mesh_group *old = &coarse->groups[g];
        struct mesh_group *group = &fine->groups[g];
        *group = (struct mesh_group){.name = old->name ? memory_copy_text(old->name) : NULL,
                                     .tag = old->tag,
                                     .dimension = old->dimension,
                                     .stray_count = old->stray_count};
        if (old->dimension == coarse->dimension)
            group->members = gather_children(&cells, old->count, old->members, &group->count);
        else
            group->faces = gather_children(&faces, old->face_count, old->faces, &group->face_count);
    }
    free(cells.start);
    free(cells.items);
    free(faces.start);
    free(faces.items);
}

static double face_area(const struct mesh *mesh, int face)
{
    int cell = mesh->faces.cells[face][0];
    double normal[3], centroid[3];
    mesh_side_geometry(mesh, cell, mesh_side_of_face(mesh, cell, face), normal, centroid);
    return sqrt(dot(3, normal, normal));
}

/* The parts of a face conduct in parallel, so each resists in inverse proportion to its area. */
static void inherit_resistances(const struct mesh *coarse, const struct refinement *refinement)
{
    const double *whole = coarse->faces.values[FACE_RESISTANCE];
    if (!whole)
        return;
    struct mesh *fine = refinement->mesh;
    double *resistance = NEW(double, fine->faces.count);
    for (int face = 0; face < fine->faces.count; face++) {
        int parent = refinement->face_parents[face];
        if (parent >= 0 && whole[parent] != 0)
            resistance[face] = whole[parent] * face_area(coarse, parent) / face_area(fine, face);
    }
    fine->faces.values[FACE_RESISTANCE] = resistance;
}

static void inherit_sources(const struct mesh *coarse, const struct refinement *refinement)
{
    struct mesh *fine = refinement->mesh;
    fine->source_count = coarse->source_count;
    fine->source_cell = NEW(int, fine->cell_count);
    for (int c = 0; c < fine->cell_count; c++)
        fine->source_cell[c] = mesh_source_cell(coarse, refinement->cell_parents[c]);
    memcpy(fine->grid, coarse->grid, sizeof fine->grid);
}

static int *count_up(int count)
{
    int *numbers = NEW(int, count);
    for (int i = 0; i < count; i++)
        numbers[i] = i;
    return numbers;
}

static bool is_pending(const struct bisection *state)
{
    for (int c = 0; c < state->refinement.mesh->cell_count; c++)
        if (state->pending[c] > 0)
            return true;
    return false;
}

struct refinement refinement_create(const struct mesh *coarse, const struct cell_request requests[],
                                    const bool is_seam[])
{
    assert(mesh_is_simplicial(coarse));
    bool *seams = coarse->dimension == 2 ? find_seams(coarse, is_seam) : NULL;
    struct bisection state = {.refinement = {.mesh = (struct mesh *)coarse,
                                             .cell_parents = count_up(coarse->cell_count),
                                             .face_parents = count_up(coarse->faces.count)},
                              .pending = NEW(int, coarse->cell_count)};
    for (int c = 0; c < coarse->cell_count; c++)
        state.pending[c] = requests[c].bisections;

    do {
        struct bisection next = bisection_pass(&state, requests);
        if (state.refinement.mesh == coarse)
            state.refinement.mesh = NULL;
        refinement_clear(&state.refinement);
        free(state.pending); // NOLINT(clang-analyzer-unix.Malloc): each pass makes a new one.
        state = next;
        if (seams)
            flips_make_delaunay(&state.refinement, requests, seams);
    } while (is_pending(&state));
    free(state.pending);
    free(seams);

    inherit_groups(coarse, &state.refinement);
    inherit_resistances(coarse, &state.refinement);
    inherit_sources(coarse, &state.refinement);
    return state.refinement;
}

void refinement_clear(struct refinement *refinement)
{
    mesh_destroy(refinement->mesh);
    free(refinement->cell_parents);
    free(refinement->face_parents);
    *refinement = (struct refinement){0};
}

void refinement_locate_sources(struct mesh *fine, const struct mesh *original)
{
    assert(fine->dimension == 2 && fine->source_cell);
    const double slack = 1e-9; /* For a centroid on an edge of the original. */
    struct mesh_search *search = mesh_search_create(original);
    for (int c = 0; c < fine->cell_count; c++) {
        double centroid[3];
        mesh_cell_centroid(fine, c, centroid);
        int holder = mesh_search_locate(search, centroid, slack);
        if (holder >= 0)
            fine->source_cell[c] = mesh_source_cell(original, holder);
    }
    mesh_search_destroy(search);
}

double *refinement_interpolate(const struct mesh *coarse, const struct refinement *refinement,
                               const double values[])
{
    const struct mesh *fine = refinement->mesh;
    int corners = fine->dimension + 1;
    double *interpolated = NEW(double, fine->node_count);
    vector_copy(coarse->node_count, interpolated, values);
    for (int corner = 0; corner < fine->cell_count * corners; corner++) {
        int node = fine->cells[corner], parent = refinement->cell_parents[corner / corners];
        if (node < coarse->node_count || interpolated[node] != 0)
            continue;
        struct simplex simplex = simplex_get(coarse, parent);
        double point[3], at[4];
        mesh_node_point(fine, node, point);
        simplex_locate(fine->dimension, &simplex, point, at);
        for (int k = 0; k < corners; k++)
            interpolated[node] += at[k] * values[coarse->cells[parent * corners + k]];
    }
    return interpolated;
}

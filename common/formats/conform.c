/* Deciding how a raw mesh's cells connect, and in which form they are delivered.
 *
 *   1. Points at the same place are merged, unless the format means them as a crack.
 *   2. The cells are assembled whole, with a face wherever two share their nodes. Simplices take
 * the simplex form at once.
 *   3. Nodes of the boundary that differ by round-off are merged, and step 2 is repeated.
 *   4. Sides of the boundary that touch are joined, which makes the mesh nonconforming.
 *   5. Overlaps and narrow gaps are reported.
 *   6. The cells are split, if simplices are wanted and would conform. */
#include "base/memory.h"
#include "formats/arrays.h"
#include "formats/duplicates.h"
#include "mesh/defects.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

struct draft {
    struct raw_mesh *raw;
    double scale;
    struct findings *findings;
    struct assembly assembly;
    struct surface surface;
    struct contact_list contacts;
    int *first_node; /* From surface_find_duplicates if the mesh has cracks; else NULL. */
    size_t merged_count;
    double merged_distance; /* The furthest that merging moved a point. */
};

/* Whether doubles hold what were floats. Whole numbers and halves prove nothing, so some coordinate
 * must need all of a float's digits for its fraction. */
static bool looks_single_precision(const struct raw_mesh *raw)
{
    bool fills_a_float = false;
    for (size_t p = 0; p < raw->point_count; p++) {
        for (int d = 0; d < 3; d++) {
            double x = raw->points[p][d];
            if (!(fabs(x) < 1e30) || (double)(float)x != x)
                return false;
            int exponent;
            double digits = ldexp(frexp(x, &exponent), 23);
            fills_a_float |= digits != rint(digits) && 2 * x != rint(2 * x);
        }
    }
    return fills_a_float;
}

static void replace_points(struct raw_mesh *raw, const int replacement[])
{
    for (size_t c = 0; c < raw->corner_count; c++)
        raw->corners[c] = replacement[raw->corners[c]];
}

/* Pieces repeat the points on their seams, and some writers give each cell points of its own. */
static void merge_equal_points(struct draft *draft)
{
    struct raw_mesh *raw = draft->raw;
    int *first =
        duplicates_find((const double *)raw->points, 3, raw->point_count, &draft->merged_count);
    replace_points(raw, first);
    free(first);
}

static bool has_only_simplices(const struct raw_mesh *raw)
{
    int dimension = raw_dimension(raw);
    for (size_t e = 0; e < raw->element_count; e++) {
        const struct element_type *type = &element_types[raw->elements[e].shape];
        if (type->dimension == dimension && type->corner_count != dimension + 1)
            return false;
    }
    return true;
}

static int assemble(struct draft *draft, bool whole_cells, struct error *err)
{
    surface_clear(&draft->surface);
    if (assembly_run(&draft->assembly, draft->raw, draft->scale, whole_cells, err))
        return -1;
    surface_start(&draft->surface, draft->assembly.mesh, draft->raw->is_single_precision);
    return 0;
}

static double node_distance(const struct mesh *mesh, int a, int b)
{
    double from[3], to[3];
    mesh_node_point(mesh, a, from);
    mesh_node_point(mesh, b, to);
    return vec3_distance(from, to);
}

/* In a Gmsh file nodes at exactly one place may be a crack on purpose, but more often two parts
 * were meshed apart. Returns whether there are any. */
static bool warn_of_cracks(const struct draft *draft, const int first[])
{
    const struct mesh *mesh = draft->assembly.mesh;
    for (int n = 0; n < mesh->node_count; n++) {
        if (first[n] == n || node_distance(mesh, n, first[n]) > 0)
            continue;
        double at[3];
        mesh_to_world(mesh, mesh->nodes + (size_t)n * mesh->dimension, at);
        findings_warn(
            draft->findings, "duplicate_nodes",
            "Different nodes lie at the same place, as at (%g, %g, %g). The cells on the two "
            "sides are not joined, so nothing flows between them. If it should, use "
            "Coherence or BooleanFragments in Gmsh.",
            at[0], at[1], at[2]);
        return true;
    }
    return false;
}

/* Returns whether any point of the raw mesh was replaced. */
static bool merge_near_points(struct draft *draft, const int first[])
{
    const struct mesh *mesh = draft->assembly.mesh;
    size_t point_count = draft->raw->point_count, count_before = draft->merged_count;
    int *point_of = NEW(int, mesh->node_count), *replacement = NEW(int, point_count);
    for (size_t p = 0; p < point_count; p++) {
        int node = draft->assembly.node[p];
        replacement[p] = (int)p;
        if (node < 0)
            continue;
        point_of[node] = (int)p;
        if (first[node] == node)
            continue;
        replacement[p] = point_of[first[node]];
        draft->merged_count++;
        draft->merged_distance =
            fmax(draft->merged_distance, node_distance(mesh, node, first[node]));
    }
    bool has_merged = draft->merged_count > count_before;
    if (has_merged)
        replace_points(draft->raw, replacement);
    free(point_of);
    free(replacement);
    return has_merged;
}

static int settle_duplicates(struct draft *draft, struct error *err)
{
    int *first = surface_find_duplicates(&draft->surface, err);
    if (!first)
        return -1;
    if (draft->raw->keeps_cracks && warn_of_cracks(draft, first)) {
        draft->first_node = first;
        return 0;
    }
    bool has_merged = merge_near_points(draft, first);
    free(first);
    return has_merged ? assemble(draft, !mesh_is_simplicial(draft->assembly.mesh), err) : 0;
}

static void warn_of_merging(const struct draft *draft)
{
    if (draft->merged_distance > 0)
        findings_warn(draft->findings, "points_merged",
                      "Points at the same place, to within the round-off of their coordinates, are "
                      "merged, so that their cells connect: %zu of them, moved by up to %.3g m.",
                      draft->merged_count, draft->merged_distance);
    else if (draft->merged_count)
        findings_warn(draft->findings, "points_merged",
                      "Points at the same place are merged, so that their cells connect: %zu of "
                      "them.",
                      draft->merged_count);
}

static size_t count_contacts(const struct draft *draft, enum contact_kind kind)
{
    size_t count = 0;
    for (size_t c = 0; c < draft->contacts.count; c++)
        count += draft->contacts.items[c].kind == kind;
    return count;
}

static int join_contacts(struct draft *draft, struct error *err)
{
    if (contacts_find(&draft->surface, &draft->contacts, err))
        return -1;
    if (draft->first_node)
        contacts_seal_cracks(&draft->surface, draft->first_node, &draft->contacts);
    if (!count_contacts(draft, CONTACT_TOUCHING) && !count_contacts(draft, CONTACT_NESTED))
        return 0;

    /* Whole simplices have the same nodes as in the simplex form, but their faces' order differs.
     */
    if (mesh_is_simplicial(draft->assembly.mesh))
        return assemble(draft, true, err) ? -1 : join_contacts(draft, err);
    contacts_join(&draft->surface, &draft->contacts, draft->assembly.mesh);
    return 0;
}

/* How many boundary faces the split mesh has if it conforms: the triangles of each side that
 * touches no other. In 3D only. */
static int count_outer_triangles(const struct draft *draft)
{
    const struct surface *surface = &draft->surface;
    bool *is_joined = NEW(bool, surface->count);
    for (size_t c = 0; c < draft->contacts.count; c++)
        for (int k = 0; k < 2 && contact_joins(&draft->contacts.items[c]); k++)
            is_joined[draft->contacts.items[c].sides[k]] = true;

    int count = 0, nodes[MAX_POLYGON_CORNERS];
    for (int s = 0; s < surface->count; s++) {
        const struct surface_side *side = &surface->sides[s];
        if (!is_joined[s])
            count += shape_side_loop(surface->mesh, side->cell, side->shape_side, nodes) - 2;
    }
    free(is_joined);
    return count;
}

/* The splits of the usual shapes agree by construction. Those of polyhedra may not, nor the two
 * triangles that lie against a quadrilateral. */
static bool split_conforms(const struct draft *draft, const struct mesh *split)
{
    const struct mesh *whole = draft->assembly.mesh;
    if (!whole->polyhedra && !whole->is_nonconforming)
        return true;
    int outer_count = 0;
    for (int f = 0; f < split->faces.count; f++)
        outer_count += split->faces.cells[f][1] < 0;
    return outer_count == count_outer_triangles(draft);
}

static int split_if_possible(struct draft *draft, struct error *err)
{
    struct mesh *whole = draft->assembly.mesh;
    struct assembly split = {0};
    struct error failure;
    int status = assembly_run(&split, draft->raw, draft->scale, false, &failure);
    if (!status && split_conforms(draft, split.mesh)) {
        assembly_clear(&draft->assembly);
        draft->assembly = split;
        return 0;
    }
    assembly_clear(&split);
    if (status && failure.code == ERROR_TOO_LARGE) {
        *err = failure;
        return -1;
    }
    if (!whole->is_nonconforming)
        findings_warn(draft->findings, "cells_kept_whole",
                      "Some cells are too distorted, or too far from convex, to be split into "
                      "tetrahedra that conform. So all are kept whole.");
    whole->is_nonconforming = true;
    return 0;
}

static int connect_cells(struct draft *draft, struct error *err)
{
    struct raw_mesh *raw = draft->raw;
    arrays_average_points(raw);
    raw->is_single_precision |= looks_single_precision(raw);
    if (!raw->keeps_cracks)
        merge_equal_points(draft);
    if (assemble(draft, !has_only_simplices(raw), err) || settle_duplicates(draft, err))
        return -1;
    warn_of_merging(draft);
    if (join_contacts(draft, err) ||
        defects_check(&draft->surface, &draft->contacts, draft->findings, err))
        return -1;

    bool is_settled =
        raw->whole_cells || has_only_simplices(raw) || count_contacts(draft, CONTACT_TOUCHING) > 0;
    return is_settled ? 0 : split_if_possible(draft, err);
}

struct mesh *raw_to_mesh(struct raw_mesh *raw, double scale, struct findings *findings,
                         struct error *err)
{
    struct draft draft = {.raw = raw, .scale = scale, .findings = findings};
    int status = raw->grid[0] ? assembly_run(&draft.assembly, raw, scale, false, err)
                              : connect_cells(&draft, err);
    surface_clear(&draft.surface);
    free(draft.contacts.items);
    free(draft.first_node);

    struct mesh *mesh = NULL;
    if (!status) {
        arrays_deliver(&draft.assembly);
        mesh = draft.assembly.mesh;
        draft.assembly.mesh = NULL;
    }
    assembly_clear(&draft.assembly);
    if (mesh && raw->is_curved)
        findings_warn(findings, "second_order",
                      "The mesh has elements of second order or higher. Only their corners are "
                      "used, so curved sides become straight.");
    return mesh;
}

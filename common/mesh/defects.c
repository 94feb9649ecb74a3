/* Looking for overlaps, folds and narrow gaps. */
#include "mesh/defects.h"

#include "base/disjoint_sets.h"

#include "mesh/search.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

/* Within one connected part a slit is more often meant, as a sheet pile is, so it is pointed out
 * only if it is narrower than this fraction of its cells' thickness. */
static const double NARROW_SLIT = 0.02;

/* A gap that was closed is worth a word if it is more than this fraction of a side's diameter. */
static const double NOTABLE_GAP = 1e-6;

/* A step between two columns is worth a word if it is more than this fraction of their cells'
 * height, since it takes as much from the area between them. */
static const double NOTABLE_STEP = 0.02;

/* For each cell, the least cell that faces connect it with. */
static int *find_parts(const struct mesh *mesh, int *part_count)
{
    int *part = disjoint_sets_create(mesh->cell_count);
    for (int f = 0; f < mesh->faces.count; f++)
        if (mesh->faces.cells[f][1] >= 0)
            disjoint_sets_join(part, mesh->faces.cells[f][0], mesh->faces.cells[f][1]);
    *part_count = 0;
    for (int c = 0; c < mesh->cell_count; c++) {
        part[c] = part[part[c]];
        *part_count += part[c] == c;
    }
    return part;
}

/* Two positive simplices on opposite sides of a face give its nodes opposite orientations. Side k
 * has the parity of the cell's inversions, plus the rank of node k among the cell's nodes. */
static int find_folded_simplex(const struct mesh *mesh)
{
    int width = mesh->dimension + 1, folded = -1;
    unsigned char *seen = NEW(unsigned char, mesh->faces.count); /* 1 + the first side's parity. */
    for (int c = 0; c < mesh->cell_count && folded < 0; c++) {
        const int *nodes = mesh->cells + (size_t)c * width;
        int rank[4] = {0}, inversions = 0;
        for (int i = 0; i < width; i++) {
            for (int j = 0; j < i; j++) {
                int is_inverted = nodes[j] > nodes[i];
                inversions += is_inverted;
                rank[j] += is_inverted;
                rank[i] += !is_inverted;
            }
        }
        for (int k = 0; k < width; k++) {
            int face = mesh->faces.of_cell[c * width + k], mark = 1 + (inversions + rank[k]) % 2;
            if (seen[face] == mark)
                folded = c;
            seen[face] = (unsigned char)mark;
        }
    }
    free(seen);
    return folded;
}

/* A face's normal points out of its first cell. If it points out of the second too, that one's
 * faces do not close it. */
static int find_folded_whole_cell(const struct mesh *mesh)
{
    for (int c = 0; c < mesh->cell_count; c++) {
        double sum[3] = {0}, total = 0, normal[3], centroid[3];
        for (int side = mesh_first_side(mesh, c); side < mesh_first_side(mesh, c + 1); side++) {
            mesh_side_geometry(mesh, c, side, normal, centroid);
            vec3_add(sum, 1, normal);
            total += vec3_norm(normal);
        }
        if (vec3_norm(sum) > 1e-5 * total)
            return c;
    }
    return -1;
}

/* A cell that lies on the same side of a face as its neighbour does, or -1. */
static int find_fold(const struct mesh *mesh)
{
    if (mesh->is_nonconforming)
        return -1; /* Its cells close only to within round-off, and all are searched anyway. */
    return mesh_is_simplicial(mesh) ? find_folded_simplex(mesh) : find_folded_whole_cell(mesh);
}

static int refuse_overlap(const struct mesh *mesh, int cell, int other, const double point[3],
                          struct error *err)
{
    double at[3];
    mesh_to_world(mesh, point, at);
    return error_set(err, ERROR_INVALID, "",
                     "Cells %d and %d (counting from 1) overlap at (%.9g, %.9g, %.9g), so the mesh "
                     "covers that place twice. If one shape was drawn over another, cut them "
                     "against each other before meshing: in Gmsh, use BooleanFragments, or make "
                     "the inner one a hole of the outer.",
                     1 + mesh_source_cell(mesh, cell), 1 + mesh_source_cell(mesh, other), at[0],
                     at[1], at[2]);
}

/* Wherever two parts overlap, the boundary of one runs through the other. So it is enough to look
 * for the centroids of boundary cells in other cells. */
static int check_overlap(struct surface *surface, struct error *err)
{
    const struct mesh *mesh = surface->mesh;
    struct mesh_search *search = mesh_search_create(mesh);
    struct item_list near = {0};
    int status = 0;
    for (int f = 0, previous = -1; f < mesh->faces.count && !status; f++) {
        int cell = mesh->faces.cells[f][0];
        if (mesh->faces.cells[f][1] >= 0 || cell == previous)
            continue;
        previous = cell;
        double point[3];
        mesh_cell_centroid(mesh, cell, point);
        mesh_search_point(search, point, 0, &near);
        status = surface_spend(surface, near.count, err);
        for (int i = 0; i < near.count && !status; i++)
            if (near.items[i] != cell && shape_contains(mesh, near.items[i], point) &&
                shape_contains(mesh, cell, point))
                status = refuse_overlap(mesh, cell, near.items[i], point, err);
    }
    free(near.items);
    mesh_search_destroy(search);
    return status;
}

static bool is_suspect(const struct surface *surface, const struct contact *contact,
                       const int part[])
{
    const struct surface_side *a = &surface->sides[contact->sides[0]];
    const struct surface_side *b = &surface->sides[contact->sides[1]];
    if (contact->kind != CONTACT_NEAR)
        return contact->kind == CONTACT_CROSSING;
    return part[a->cell] != part[b->cell] ||
           contact->gap < NARROW_SLIT * fmin(a->thickness, b->thickness);
}

static void warn_of_gaps(const struct surface *surface, const struct contact_list *contacts,
                         const int part[], struct findings *findings)
{
    const struct contact *open = NULL, *closed = NULL;
    for (size_t c = 0; c < contacts->count; c++) {
        const struct contact *contact = &contacts->items[c];
        double diameter = surface->sides[contact->sides[0]].diameter;
        if (!open && is_suspect(surface, contact, part))
            open = contact;
        if (contact->kind == CONTACT_TOUCHING && contact->gap > NOTABLE_GAP * diameter &&
            (!closed || contact->gap > closed->gap))
            closed = contact;
    }

    double at[3];
    if (open) {
        mesh_to_world(surface->mesh, open->centroid, at);
        findings_warn(findings, "parts_nearly_touch",
                      "Parts of the mesh nearly touch but are not joined, so nothing flows between "
                      "them: at (%.9g, %.9g, %.9g) they %s by %.3g m. If they should be joined, "
                      "give them the same points there; in Gmsh, use BooleanFragments.",
                      at[0], at[1], at[2], open->kind == CONTACT_NEAR ? "are apart" : "overlap",
                      open->gap);
    }
    if (closed) {
        mesh_to_world(surface->mesh, closed->centroid, at);
        findings_warn(findings, "gaps_closed",
                      "Faces that are apart by no more than the round-off of their coordinates "
                      "are joined: by up to %.3g m, at (%.9g, %.9g, %.9g). If the gap is real, "
                      "save the mesh in double precision.",
                      closed->gap, at[0], at[1], at[2]);
    }
}

/* For two upright sides over one stretch of the plan: the share of the lower height that they do
 * not have in common. It is 0 for any other two sides. */
static double step_between(const struct surface_side *a, const struct surface_side *b)
{
    double width = hypot(a->box.high[0] - a->box.low[0], a->box.high[1] - a->box.low[1]);
    double mismatch = 0;
    for (int d = 0; d < 2; d++)
        mismatch += fabs(a->box.low[d] - b->box.low[d]) + fabs(a->box.high[d] - b->box.high[d]);
    if (fabs(a->unit_normal[2]) > NOTABLE_STEP || mismatch > NOTABLE_STEP * width)
        return 0;

    double height = fmin(a->box.high[2] - a->box.low[2], b->box.high[2] - b->box.low[2]);
    double shared = fmin(a->box.high[2], b->box.high[2]) - fmax(a->box.low[2], b->box.low[2]);
    return 1 - shared / height;
}

/* MODFLOW draws a dipping layer as a stair of flat cells, but connects them as if it had none. */
static void warn_of_steps(const struct surface *surface, const struct contact_list *contacts,
                          struct findings *findings)
{
    for (size_t c = 0; c < contacts->count && surface->mesh->dimension == 3; c++) {
        const struct contact *contact = &contacts->items[c];
        const struct surface_side *a = &surface->sides[contact->sides[0]];
        const struct surface_side *b = &surface->sides[contact->sides[1]];
        if (!contact_joins(contact) || !(step_between(a, b) > NOTABLE_STEP))
            continue;
        const double *at = contact->centroid;
        findings_warn(findings, "stepped_layers",
                      "Neighbouring columns of cells are at different heights, as at (%.9g, %.9g, "
                      "%.9g), and are connected only where they overlap. That is right for a "
                      "fault. If the steps stand for dipping layers, as in MODFLOW, the flow along "
                      "them comes out too low: export the grid from FloPy with smooth=True.",
                      at[0], at[1], at[2]);
        return;
    }
}

static void warn_of_fold(const struct mesh *mesh, int cell, struct findings *findings)
{
    double centroid[3], at[3];
    mesh_cell_centroid(mesh, cell, centroid);
    mesh_to_world(mesh, centroid, at);
    findings_warn(findings, "folded_cells",
                  "Cell %d (counting from 1), at (%.9g, %.9g, %.9g), is folded over a neighbour, "
                  "so they overlap and the flow there is unreliable. Mesh that part again.",
                  1 + mesh_source_cell(mesh, cell), at[0], at[1], at[2]);
}

int defects_check(struct surface *surface, const struct contact_list *contacts,
                  struct findings *findings, struct error *err)
{
    const struct mesh *mesh = surface->mesh;
    if (surface->count == 0)
        return error_set(err, ERROR_INVALID, "",
                         "The mesh has no boundary, so its cells overlap: it covers its region "
                         "twice. Remove one of the copies.");

    /* The search of all cells is spared for a mesh of one part that shows no sign of a defect. */
    int part_count, *part = find_parts(mesh, &part_count), folded = find_fold(mesh);
    bool may_overlap = part_count > 1 || folded >= 0 || contacts->count > 0;
    int status = may_overlap ? check_overlap(surface, err) : 0;
    if (!status) {
        warn_of_gaps(surface, contacts, part, findings);
        warn_of_steps(surface, contacts, findings);
    }
    if (!status && folded >= 0)
        warn_of_fold(mesh, folded, findings);
    free(part);
    return status;
}

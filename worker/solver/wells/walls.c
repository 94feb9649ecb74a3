/* Which edges of a patch its exact solution takes as an outline, where mirrors will not do. */
#include "labels/locate.h"
#include "mesh/polygon.h"
#include "mesh/vec3.h"
#include "wells/patch.h"

/* In widths of a cell: the furthest bend that matters, how far a face may be from the outline, and
 * the shortest well that counts as endless. */
static const double FURTHEST_BEND = 1.2, ON_OUTLINE = 0.03, LONG_WELL = 3;

/* The greatest cosine between a wall's normal and the axis. */
static const double UPRIGHT = 0.2;

static double mapped_length(const struct patch *patch)
{
    double length = 0;
    for (int s = 0; s < patch->screen->stretch_count; s++) {
        const struct well_stretch *stretch = &patch->screen->stretches[s];
        struct line line = line_create(&patch->isotropy, &stretch->ends, 1, 1);
        length += stretch->share * vec3_distance(line.ends.from, line.ends.to);
    }
    return length;
}

/* The flow must be nearly the same all along an axis: across a closed slab, or along a long well.
 */
static bool start_outline(const struct patch *patch, struct outline *outline)
{
    const struct mirror *slab = patch->mirrors.slab;
    const double *from = patch->reach.items[0].ends.from;
    const double *to = patch->reach.items[patch->reach.count - 1].ends.to;
    double axis[3] = {0, 0, 1}, middle[3] = {0}, height = 0;
    vec3_add(middle, 0.5, from);
    vec3_add(middle, 0.5, to);

    if (patch->mirrors.has_slab) {
        if (slab[0].sign < 0 || slab[1].sign < 0)
            return false;
        height = slab[0].offset + slab[1].offset;
        vec3_copy(axis, slab[0].normal);
        vec3_add(middle, -mirror_height(&slab[0], middle) - height / 2, axis);
    } else if (patch->isotropy.dim == 3) {
        height = vec3_distance(from, to);
        if (height == 0 || mapped_length(patch) < LONG_WELL * patch->width)
            return false;
        vec3_subtract(axis, to, from);
        vec3_scale(axis, 1 / height);
    }
    *outline = outline_create(axis, middle, height, ON_OUTLINE * patch->width);
    return true;
}

bool patch_ends_at(const struct patch *patch, const struct patch_face *edge)
{
    const struct mesh *mesh = patch->field->model->mesh;
    if (edge->kind != EDGE_CLOSED)
        return false;
    int neighbor = mesh_neighbor(mesh, edge->cell, edge->side);
    return neighbor < 0 || face_is_sealed(mesh, mesh->faces.of_cell[edge->side]) ||
           patch_is_tight(patch, neighbor);
}

static bool is_wall(const struct patch *patch, const struct patch_face *edge)
{
    return patch_ends_at(patch, edge) &&
           fabs(vec3_dot(edge->normal, patch->outline.axis)) < UPRIGHT;
}

bool walls_start(struct patch *patch)
{
    if (!start_outline(patch, &patch->outline))
        return false;
    bool has_bend = false;
    for (int e = 0; e < patch->edge_count; e++) {
        const struct patch_face *edge = &patch->edges[e];
        has_bend |= edge->distance < FURTHEST_BEND * patch->width && is_wall(patch, edge) &&
                    !mirrors_follow_wall(patch, edge);
    }
    if (!has_bend)
        return false;

    struct mirrors mirrors = patch->mirrors;
    mirrors.wall_count = 0;
    for (int w = 0; w < patch->mirrors.wall_count; w++) {
        const struct mirror *wall = &patch->mirrors.walls[w];
        if (wall->sign < 0)
            return false;
        if (fabs(vec3_dot(wall->normal, patch->outline.axis)) > UPRIGHT)
            mirrors.walls[mirrors.wall_count++] = *wall;
    }
    patch->mirrors = mirrors;
    return true;
}

/* Where a wall is only in some layers, the rock of the others passes through the outline. */
static bool has_rock_through_outline(const struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    for (int i = 0; i < patch->cell_count; i++) {
        int cell = patch->cells[i];
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            if (patch_neighbor(patch, cell, side) < cell)
                continue;
            double normal[3], centroid[3], mapped_normal[3];
            mesh_side_geometry(mesh, cell, side, normal, centroid);
            isotropy_map_normal(&patch->isotropy, normal, mapped_normal);
            isotropy_map(&patch->isotropy, centroid, centroid);
            if (outline_holds(&patch->outline, centroid, mapped_normal))
                return true;
        }
    }
    return false;
}

bool walls_trace(struct patch *patch)
{
    bool is_traced = true;
    for (int e = 0; e < patch->edge_count && is_traced; e++) {
        const struct patch_face *edge = &patch->edges[e];
        if (!is_wall(patch, edge))
            continue;
        struct polygon polygon;
        patch_side_polygon(patch->field->model->mesh, edge->cell, edge->side, &polygon);
        for (int i = 0; i < polygon.count; i++)
            isotropy_map(&patch->isotropy, polygon.points[i], polygon.points[i]);
        is_traced = outline_add_wall(&patch->outline, polygon.points, polygon.count, edge->normal);
    }
    if (!is_traced || has_rock_through_outline(patch))
        patch->outline.count = 0;
    return patch->outline.count > 0;
}

bool walls_hold(const struct patch *patch, const struct patch_face *edge)
{
    return edge->kind == EDGE_CLOSED &&
           outline_holds(&patch->outline, edge->centroid, edge->normal);
}

/* Which edges of a patch its exact solution takes as planes.
 *
 * A boundary that is further from the well than a cell is wide needs no image, since the mesh
 * itself resolves its effect. A nearer one acts within the cell, and only the index can hold that.
 */
#include "mesh/vec3.h"
#include "wells/patch.h"

/* In widths of a cell: the furthest mirror, and how far a face may be from a wall that it follows.
 */
static const double FURTHEST = 0.75, ON_WALL = 0.05;

/* Cosines between normals. */
static const double PARALLEL = 0.9, OBLIQUE = 0.7, SQUARE = 0.2;

static struct mirror mirror_through(const double normal[3], const struct patch_face *edge)
{
    struct mirror mirror = {.sign = edge->kind == EDGE_PRESSURE ? -1 : 1};
    vec3_copy(mirror.normal, normal);
    vec3_scale(mirror.normal, 1 / vec3_norm(normal));
    mirror.offset = vec3_dot(mirror.normal, edge->nearest);
    return mirror;
}

/* A plane can mirror the reach only if all of it is on the rock's side. Where the well runs along
 * the plane, that must hold for the cells which share it. */
static bool has_reach_behind(const struct patch *patch, const struct mirror *mirror)
{
    const struct screen *screen = patch->screen;
    for (int s = patch->first_stretch; s < patch->end_stretch; s++) {
        const struct well_stretch *stretch = &screen->stretches[s];
        const struct piece *piece = &screen->pieces[stretch->piece];
        if (patch_index(patch, piece->path.cell) < 0)
            continue;
        struct line line = line_create(&patch->isotropy, &stretch->ends, 1, piece->radius);
        double from = mirror_height(mirror, line.ends.from);
        double to = mirror_height(mirror, line.ends.to);
        if (max(from, to) > line.radius + 0.1 * fabs(to - from))
            return false;

        double centroid[3];
        mesh_cell_centroid(patch->field->model->mesh, piece->path.cell, centroid);
        isotropy_map(&patch->isotropy, centroid, centroid);
        if (stretch->share < 1 && min(from, to) > -line.radius &&
            fabs(to - from) < 0.1 * line.radius && mirror_height(mirror, centroid) > 0)
            return false;
    }
    return true;
}

/* The nearest edge in each distinct direction. Returns their number. */
static int list_candidates(const struct patch *patch, const struct patch_face *chosen[MAX_WALLS])
{
    int count = 0;
    for (int e = 0; e < patch->edge_count && count < MAX_WALLS; e++) {
        const struct patch_face *edge = &patch->edges[e];
        if (edge->distance > FURTHEST * patch->width)
            break;
        bool is_new = edge->kind != EDGE_OPEN && edge->faces_well;
        for (int c = 0; c < count; c++)
            is_new &= vec3_dot(chosen[c]->normal, edge->normal) < OBLIQUE;
        struct mirror mirror = mirror_through(edge->normal, edge);
        if (is_new && has_reach_behind(patch, &mirror))
            chosen[count++] = edge;
    }
    return count;
}

/* The slab is the opposite pair that is closest together. */
static void choose_slab(const struct patch_face *candidates[], int count, struct mirrors *mirrors)
{
    double least = INFINITY;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++) {
            if (vec3_dot(candidates[i]->normal, candidates[j]->normal) > -PARALLEL)
                continue;
            double normal[3];
            vec3_subtract(normal, candidates[i]->normal, candidates[j]->normal);
            struct mirror roof = mirror_through(normal, candidates[i]);
            vec3_scale(normal, -1);
            struct mirror floor = mirror_through(normal, candidates[j]);

            double thickness = roof.offset + floor.offset;
            if (thickness > 0 && thickness < least) {
                least = thickness;
                *mirrors = (struct mirrors){.has_slab = true, .slab = {roof, floor}};
            }
        }
}

/* A wall of a thin slab is taken as square to it. Images in walls that are oblique to each other
 * would fall within the rock, so the further of those is left out. */
static void add_wall(const struct patch_face *edge, struct mirrors *mirrors)
{
    double normal[3];
    vec3_copy(normal, edge->normal);
    if (mirrors->has_slab) {
        double cosine = vec3_dot(normal, mirrors->slab[0].normal);
        if (fabs(cosine) > PARALLEL)
            return;
        vec3_add(normal, -cosine, mirrors->slab[0].normal);
    }

    struct mirror wall = mirror_through(normal, edge);
    for (int w = 0; w < mirrors->wall_count; w++) {
        double cosine = vec3_dot(wall.normal, mirrors->walls[w].normal);
        if (fabs(cosine) > SQUARE && cosine > -PARALLEL)
            return;
    }
    mirrors->walls[mirrors->wall_count++] = wall;
}

struct mirrors mirrors_choose(const struct patch *patch)
{
    const struct patch_face *candidates[MAX_WALLS];
    int count = list_candidates(patch, candidates);

    struct mirrors mirrors = {0};
    if (patch->isotropy.dim == 3)
        choose_slab(candidates, count, &mirrors);
    for (int c = 0; c < count; c++)
        add_wall(candidates[c], &mirrors);
    return mirrors;
}

bool mirrors_enclose(const struct mirrors *mirrors, const double point[3], double slack)
{
    for (int plane = 0; plane < 2 && mirrors->has_slab; plane++)
        if (mirror_height(&mirrors->slab[plane], point) > -slack)
            return false;
    for (int w = 0; w < mirrors->wall_count; w++)
        if (mirror_height(&mirrors->walls[w], point) > -slack)
            return false;
    return true;
}

bool mirrors_follow_slab(const struct mirrors *mirrors, const struct patch_face *face)
{
    double sign = face->kind == EDGE_PRESSURE ? -1 : 1;
    for (int plane = 0; plane < 2 && mirrors->has_slab; plane++)
        if (vec3_dot(mirrors->slab[plane].normal, face->normal) > PARALLEL)
            return mirrors->slab[plane].sign == sign;
    return false;
}

bool mirrors_follow_wall(const struct patch *patch, const struct patch_face *face)
{
    double sign = face->kind == EDGE_PRESSURE ? -1 : 1;
    for (int w = 0; w < patch->mirrors.wall_count; w++) {
        const struct mirror *wall = &patch->mirrors.walls[w];
        if (wall->sign == sign && vec3_dot(wall->normal, face->normal) > OBLIQUE &&
            fabs(mirror_height(wall, face->nearest)) < ON_WALL * patch->width)
            return true;
    }
    return false;
}

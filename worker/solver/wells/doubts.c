/* What a patch's exact solution leaves out that is too close to the well for the mesh to resolve.
 * The limits were set so that the sweep in tests/verification/test_wells_sweep.py has no case that
 * is outside its tolerance without a warning. */
#include "labels/locate.h"
#include "mesh/vec3.h"
#include "wells/patch.h"

/* In widths of a cell. The centre of a square is 0.35 from its sides. */
static const double CLOSE_EDGE = 0.15, CLOSE_LAYER = 0.3;
static const double CLOSE_WALL = 0.55, CLOSE_WALL_NODAL = 0.74;

/* As a fraction of the well's drawdown. */
static const double MUCH_LAYERING = 0.04;

/* Rock is strongly anisotropic across the well if the mapped rim acts as this many times its area,
 * which is a ratio of 150; and the cells do not follow it if they are this slender when mapped. */
static const double STRONG_ANISOTROPY = 3.6, SLENDER = 6;

/* Mapped cells are tall if they are this many times as long along the well as across it. */
static const double TALL = 10;

/* An edge is allowed for if it is closed and follows a mirror or the outline. */
static bool has_unmirrored_edge(const struct patch *patch)
{
    bool is_nodal = patch->field->discretization->is_nodal;
    for (int e = 0; e < patch->edge_count; e++) {
        const struct patch_face *edge = &patch->edges[e];
        double reach = CLOSE_EDGE;
        if (patch_ends_at(patch, edge))
            reach = is_nodal ? CLOSE_WALL_NODAL : CLOSE_WALL;
        if (edge->distance > reach * patch->width || walls_hold(patch, edge))
            continue;
        /* Nodal pressures meet a given one only weakly, which the bounds then correct. */
        if (edge->kind == EDGE_OPEN || (edge->kind == EDGE_PRESSURE && is_nodal))
            return true;
        if (!mirrors_follow_slab(&patch->mirrors, edge) && !mirrors_follow_wall(patch, edge))
            return true;
    }
    return false;
}

static bool has_pinch(const struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    const bool *is_pinch = patch->field->is_pinch;
    for (int i = 0; i < patch->cell_count && is_pinch; i++) {
        int cell = patch->cells[i];
        for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++)
            if (is_pinch[mesh->cells[k]])
                return true;
    }
    return false;
}

static bool has_misaligned_cells(const struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    const struct well_stretch *first = &patch->screen->stretches[patch->first_stretch];
    struct line unit = line_create(&patch->isotropy, &first->ends, 1, 1);
    if (unit.radius * unit.radius < STRONG_ANISOTROPY * unit.strength)
        return false;

    /* A square makes two triangles, and a cube six tetrahedra. */
    int parts = mesh->dimension == 2 ? 2 : 6;
    double volume = mesh_cell_volume(mesh, patch->seed->path.cell);
    double block = mesh_is_simplicial(mesh) ? parts * volume : volume;
    double section = mesh->dimension == 2 ? block : block / patch->height;
    return patch->width * patch->width > SLENDER * section;
}

/* Where hardly any flow crosses the layers, the pressure jumps at the end of a screen. Nodal
 * pressures smear that over the next cell. */
static bool has_smeared_end(const struct patch *patch)
{
    if (!patch->field->discretization->is_nodal || patch->height < TALL * patch->width)
        return false;
    struct lines well = {0};
    for (int s = 0; s < patch->screen->stretch_count; s++)
        lines_add(&well, line_create(&patch->isotropy, &patch->screen->stretches[s].ends, 1, 1));

    bool has_cell_beyond = false;
    for (int i = 0; i < patch->cell_count && !has_cell_beyond; i++) {
        double centroid[3], nearest[3];
        mesh_cell_centroid(patch->field->model->mesh, patch->cells[i], centroid);
        isotropy_map(&patch->isotropy, centroid, centroid);
        has_cell_beyond = lines_nearest(&well, centroid, nearest) > patch->height / 2;
    }
    free(well.items);
    return has_cell_beyond;
}

/* How the whole well lies to the plane of a face. */
struct attitude {
    double length; /* Mapped. */
    double cosine; /* Between the normal and the reach. */
    bool crosses;
};

static struct attitude find_attitude(const struct patch *patch, const struct patch_face *face)
{
    const struct screen *screen = patch->screen;
    double plane = vec3_dot(face->normal, face->nearest);
    double radius = patch->reach.items->radius, least = INFINITY;
    struct attitude attitude = {0};
    bool touches_before = false, touches_beyond = false;
    for (int s = 0; s < screen->stretch_count; s++) {
        struct line line = line_create(&patch->isotropy, &screen->stretches[s].ends, 1, 1);
        double chord[3], nearest[3];
        vec3_subtract(chord, line.ends.to, line.ends.from);
        attitude.length += screen->stretches[s].share * vec3_norm(chord);

        double distance = line_nearest(&line, face->nearest, nearest);
        if (distance < least && patch->isotropy.dim == 3) {
            least = distance;
            attitude.cosine = fabs(vec3_dot(chord, face->normal)) / vec3_norm(chord);
        }
        double from = vec3_dot(face->normal, line.ends.from) - plane;
        double to = vec3_dot(face->normal, line.ends.to) - plane;
        double slack = radius + 0.1 * fabs(to - from);
        touches_before |= from + to < 0 && max(from, to) > -slack;
        touches_beyond |= from + to > 0 && min(from, to) < slack;
    }
    attitude.crosses = touches_before && touches_beyond;
    return attitude;
}

/* A rough share of the drawdown that depends on how much a face reflects. A well that crosses it
 * squarely drives no flow through it. */
static double exposure_to(const struct patch *patch, const struct patch_face *face)
{
    struct attitude attitude = find_attitude(patch, face);
    double sine_squared = 1 - attitude.cosine * attitude.cosine;
    if (attitude.cosine < 0.3) {
        double distance = max(face->distance, patch->reach.items->radius);
        return clamp(log(CLOSE_EDGE * patch->width / distance) / 4, 0, 1);
    }

    double end_share = min(1, 0.3 * patch->width / attitude.length);
    if (attitude.crosses)
        return end_share * sine_squared;
    return end_share * (1 - face->distance / (CLOSE_LAYER * patch->width));
}

/* An interface reflects the share (k1 - k2) / (k1 + k2) of a source. The patch takes that as 0
 * within itself, and as 1 at its closed edges. */
static double layering_error(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    int neighbor = mesh_neighbor(mesh, cell, side), face_index = mesh->faces.of_cell[side];
    if (neighbor < 0 || face_is_sealed(mesh, face_index) || face_is_connection(mesh, face_index))
        return 0;

    double own = patch_mean_permeability(patch, cell);
    double other = patch_mean_permeability(patch, neighbor);
    double by_face = patch_face_reflection(patch, cell, side);
    double reflection = by_face + (1 - by_face) * (own - other) / (own + other);
    bool is_closed = patch_is_barrier(patch, cell, side);
    double misjudged = fabs(reflection - is_closed);
    if (misjudged < MUCH_LAYERING)
        return 0;

    struct patch_face face = patch_describe_face(patch, cell, side);
    return face.distance < CLOSE_LAYER * patch->width ? misjudged * exposure_to(patch, &face) : 0;
}

static bool has_unresolved_layers(const struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    for (int i = 0; i < patch->cell_count; i++) {
        int cell = patch->cells[i];
        double centroid[3];
        mesh_cell_centroid(mesh, cell, centroid);
        if (patch_distance(patch, centroid) > patch->width + patch->height)
            continue;
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++)
            if (layering_error(patch, cell, side) > MUCH_LAYERING)
                return true;
    }
    return false;
}

static bool is_one_block(const struct patch *patch)
{
    const struct mesh *mesh = patch->field->model->mesh;
    for (int i = 1; i < patch->cell_count; i++)
        if (mesh_source_cell(mesh, patch->cells[i]) != mesh_source_cell(mesh, patch->cells[0]))
            return false;
    return true;
}

void patch_raise_doubts(const struct patch *patch, bool doubts[DOUBT_COUNT])
{
    if (patch->seed->has_given_factor) {
        doubts[DOUBT_NOT_RADIAL] = is_one_block(patch);
        return;
    }
    doubts[DOUBT_EDGE] = has_unmirrored_edge(patch);
    doubts[DOUBT_PINCH] = has_pinch(patch);
    doubts[DOUBT_SMEARED] = has_smeared_end(patch);
    doubts[DOUBT_ANISOTROPY] = has_misaligned_cells(patch);
    doubts[DOUBT_LAYERS] = has_unresolved_layers(patch);
}

/* A reservoir grid as a mesh of whole cells.
 *
 * Each I or J side is cut into its overlaps with the cells across it, and the rest of it becomes
 * boundary faces. Tops and bottoms take in the points where those cuts meet their edges, so that
 * every cell is closed by its faces. */
#include "base/memory.h"
#include "formats/grdecl/reservoir.h"
#include "formats/grdecl/wall.h"
#include "formats/limits.h"
#include "mesh/face_list.h"
#include "mesh/vec3.h"

#include <string.h>

/* Whole cells need not conform, so depths are merged only at this share of the grid's tolerance,
 * which still covers the round-off in sums of DZ. */
#define MERGING_SHARE 1e-4

struct builder {
    struct reservoir *reservoir;
    const struct corner_grid *grid;
    struct grid_points points;
    struct mesh *mesh;
    int *cell_of; /* [source cell] its cell in the mesh, or -1. */
    struct face_list faces;

    /* The walls around the current column, by its sides. */
    struct wall walls[4];
    bool is_cut[4]; /* Some overlap on that wall is less than a whole side. */
};

/* Switches off the cells that have no inside, or are turned inside out. */
static void drop_folded_cells(struct reservoir *reservoir, struct findings *findings)
{
    struct corner_grid *grid = &reservoir->grid;
    size_t count = 0, example = 0;
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        if (grid->states[cell] != CELL_ACTIVE || reservoir->bulk_volumes[cell] > 0)
            continue;
        bool is_thick = corner_grid_thickness(grid, cell) > MERGING_SHARE * grid->tolerance;
        grid->states[cell] = is_thick ? CELL_INACTIVE : CELL_COLLAPSED;
        if (is_thick && reservoir->bulk_volumes[cell] < 0 && count++ == 0)
            example = cell;
    }
    if (count)
        findings_warn(findings, "inactive_cells",
                      "Cells that are turned inside out, such as (%d, %d, %d), are left out: %zu "
                      "of them. Their pillars cross.",
                      corner_grid_index(grid, example, 0) + 1,
                      corner_grid_index(grid, example, 1) + 1,
                      corner_grid_index(grid, example, 2) + 1, count);
}

static void move_corners_to_points(struct corner_grid *grid, const struct grid_points *points)
{
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++)
        for (int c = 0; c < 8 && grid->states[cell] != CELL_INACTIVE; c++)
            grid->depths[cell][c] = points->depths[points->of_cell[cell][c]];
}

static void add_cells(struct builder *builder)
{
    const struct corner_grid *grid = builder->grid;
    struct mesh *mesh = builder->mesh;
    builder->cell_of = NEW(int, corner_grid_cells(grid));
    for (size_t cell = 0; cell < corner_grid_cells(grid); cell++)
        builder->cell_of[cell] = grid->states[cell] == CELL_ACTIVE ? mesh->cell_count++ : -1;

    size_t count = (size_t)mesh->cell_count;
    mesh->source_cell = NEW(int, count);
    mesh->cells = NEW(int, 8 * count);
    mesh->cell_start = NEW(int, count + 1);
    mesh->shapes = NEW(unsigned char, count);
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        int c = builder->cell_of[cell];
        if (c < 0)
            continue;
        mesh->source_cell[c] = (int)cell;
        mesh->shapes[c] = CELL_HEXAHEDRON;
        mesh->cell_start[c + 1] = 8 * (c + 1);
        for (int corner = 0; corner < 8; corner++)
            mesh->cells[8 * c + corner] = builder->points.of_cell[cell][hexahedron_corners[corner]];
    }
}

/* Keeps the points that the cells use. */
static void add_nodes(struct builder *builder)
{
    struct mesh *mesh = builder->mesh;
    size_t corner_count = 8 * (size_t)mesh->cell_count;
    int *node_of = NEW(int, builder->points.count);
    for (size_t i = 0; i < corner_count; i++)
        node_of[mesh->cells[i]] = 1;

    mesh->nodes = NEW(double, 3 * builder->points.count);
    for (size_t point = 0; point < builder->points.count; point++) {
        if (!node_of[point])
            continue;
        node_of[point] = mesh->node_count++;
        vec3_copy(mesh->nodes + 3 * (size_t)node_of[point], builder->points.at[point]);
    }
    for (size_t i = 0; i < corner_count; i++)
        mesh->cells[i] = node_of[mesh->cells[i]];
    free(node_of);
}

/* Adds a face on a side of `cell`. `turn` is 1 if the polygon runs anticlockwise as seen from
 * outside a right-handed cell, and -1 if clockwise. */
static void add_face(struct builder *builder, int cell, int other, enum grid_side side,
                     const struct polygon *polygon, double turn)
{
    double normal[3], centroid[3], center[3];
    polygon_measure(polygon, normal, centroid);
    double squared_area = vec3_dot(normal, normal);
    if (!(squared_area > 0))
        return;
    vec3_scale(normal, turn * builder->grid->handedness);

    /* On the plane through the corners' mean, a warped face bounds the volume that it should. */
    polygon_center(polygon, center);
    vec3_subtract(center, center, centroid);
    vec3_add(centroid, vec3_dot(center, normal) / squared_area, normal);

    int cells[2] = {builder->cell_of[cell], other < 0 ? -1 : builder->cell_of[other]};
    int sides[2] = {(int)side, (int)side ^ 1};
    face_list_add(&builder->faces, cells, sides, normal, centroid);

    struct cell_pair *pair =
        other < 0 ? NULL : reservoir_find_pair(builder->reservoir, cell, other);
    if (pair)
        pair->has_face = true;
}

/* Adds a connection that has no face. */
static void add_connection(struct builder *builder, int cell, int other)
{
    double normal[3] = {0}, middle[3] = {0};
    vec3_add(middle, 0.5, corner_grid_frame(builder->grid, (size_t)cell).center);
    vec3_add(middle, 0.5, corner_grid_frame(builder->grid, (size_t)other).center);
    int cells[2] = {builder->cell_of[cell], builder->cell_of[other]};
    face_list_add(&builder->faces, cells, (int[]){K_PLUS, K_MINUS}, normal, middle);
}

static bool has_same_lines(const struct band *a, const struct band *b)
{
    return a->top[0] == b->top[0] && a->top[1] == b->top[1] && a->bottom[0] == b->bottom[0] &&
           a->bottom[1] == b->bottom[1];
}

static void add_overlap(struct builder *builder, const struct wall *wall, const struct band *before,
                        const struct band *after)
{
    struct polygon polygon;
    if ((before->cell < 0 && after->cell < 0) || !wall_overlap(wall, before, after, &polygon))
        return;

    /* The polygon runs along J and then K on an I wall, and along I and then K on a J wall. */
    double turn = wall->axis == 0 ? 1 : -1;
    if (before->cell >= 0)
        add_face(builder, before->cell, after->cell, 2 * wall->axis + 1, &polygon, turn);
    else
        add_face(builder, after->cell, -1, 2 * wall->axis, &polygon, -turn);
    if (before->cell >= 0 && after->cell >= 0 && !has_same_lines(before, after))
        builder->mesh->is_nonconforming = true;
}

/* Sweeps down the two columns together. */
static void add_wall_faces(struct builder *builder, const struct wall *wall)
{
    const struct band *before = wall->bands[0], *after = wall->bands[1];
    int first = 0; /* The first band after the wall that is not above the current one before it. */
    for (int a = 0; a < wall->band_counts[0] && builder->faces.count < LIMIT_GRID_FACES; a++) {
        while (band_is_above(&after[first], &before[a]))
            first++;
        for (int b = first; b < wall->band_counts[1] && !band_is_above(&before[a], &after[b]); b++)
            add_overlap(builder, wall, &before[a], &after[b]);
    }
}

/* Lists the top or the bottom of a cell, from corner 0 toward corner 1. */
static void trace_surface(const struct builder *builder, size_t cell, enum grid_side side,
                          struct polygon *polygon)
{
    static const struct edge {
        int from, to;
        enum grid_side wall;
    } edges[4] = {{0, 1, J_MINUS}, {1, 3, I_PLUS}, {3, 2, J_PLUS}, {2, 0, I_MINUS}};
    int level = side == K_PLUS ? 4 : 0;
    const double *depths = builder->grid->depths[cell] + level;

    polygon->count = 0;
    for (const struct edge *edge = edges; edge < edges + 4; edge++) {
        int point = builder->points.of_cell[cell][edge->from + level];
        vec3_copy(polygon->points[polygon->count++], builder->points.at[point]);
        if (!builder->is_cut[edge->wall])
            continue;
        bool is_backward = edge->from > edge->to;
        double line[2] = {depths[is_backward ? edge->to : edge->from],
                          depths[is_backward ? edge->from : edge->to]};
        int other = (int)edge->wall % 2;
        wall_append_crossings(&builder->walls[edge->wall], line, other, is_backward, polygon);
    }
}

/* Two cells that lie on one another share a face, even if it is a barrier. */
static void add_layer_faces(struct builder *builder, size_t top_cell)
{
    const struct corner_grid *grid = builder->grid;
    struct polygon polygon;
    int upper = -1;
    for (size_t cell = top_cell;; cell += grid->layer_cells) {
        bool is_past_end = cell >= grid->end_cell;
        if (!is_past_end && grid->states[cell] != CELL_ACTIVE)
            continue;
        bool is_stacked = upper >= 0 && !is_past_end &&
                          grid_points_are_stacked(&builder->points, (size_t)upper, cell);
        if (upper >= 0) {
            trace_surface(builder, (size_t)upper, K_PLUS, &polygon);
            add_face(builder, upper, is_stacked ? (int)cell : -1, K_PLUS, &polygon, 1);
        }
        if (is_past_end)
            return;

        if (!is_stacked) {
            trace_surface(builder, cell, K_MINUS, &polygon);
            add_face(builder, (int)cell, -1, K_MINUS, &polygon, -1);
        }
        if (!is_stacked && upper >= 0 && builder->reservoir->below[upper] >= 0)
            add_connection(builder, upper, (int)cell);
        upper = (int)cell;
    }
}

/* Whether the lines of a wall's two columns may cross. */
static bool is_cut(const struct wall *wall)
{
    if (wall->band_counts[0] == 1 || wall->band_counts[1] == 1)
        return false;
    if (wall->band_counts[0] != wall->band_counts[1])
        return true;
    for (int b = 0; b < wall->band_counts[0]; b++)
        if (!has_same_lines(&wall->bands[0][b], &wall->bands[1][b]))
            return true;
    return false;
}

static void add_column_faces(struct builder *builder, int i, int j)
{
    for (int side = I_MINUS; side <= J_PLUS; side++) {
        struct wall *wall = &builder->walls[side];
        wall_select(wall, i + (side == I_PLUS), j + (side == J_PLUS), side / 2);
        builder->is_cut[side] = is_cut(wall);

        bool is_first_visit = side % 2 || (side == I_MINUS ? i : j) == 0;
        if (is_first_visit)
            add_wall_faces(builder, wall);
    }
    add_layer_faces(builder, corner_grid_cell(builder->grid, i, j, builder->grid->first_layer));
}

/* Adds the deck's own connections, unless a pinch-out has made one that carries them too. */
static void add_given_connections(struct builder *builder)
{
    const struct reservoir *reservoir = builder->reservoir;
    for (size_t p = 0; p < reservoir->pair_count; p++) {
        const struct cell_pair *pair = &reservoir->pairs[p];
        int a = pair->cells[0], b = pair->cells[1];
        if (!(pair->added > 0) || builder->cell_of[a] < 0 || builder->cell_of[b] < 0)
            continue;
        bool is_pinch_out = reservoir->below[a] == b || reservoir->below[b] == a;
        bool is_carried =
            pair->has_face ? reservoir->deck.has_all_transmissibilities : is_pinch_out;
        if (!is_carried)
            add_connection(builder, a, b);
    }
}

static int add_faces(struct builder *builder, struct error *err)
{
    const struct corner_grid *grid = builder->grid;
    for (int side = I_MINUS; side <= J_PLUS; side++)
        builder->walls[side] = wall_create(grid);
    for (int j = 0; j < grid->size[1]; j++)
        for (int i = 0; i < grid->size[0]; i++)
            add_column_faces(builder, i, j);
    for (int side = I_MINUS; side <= J_PLUS; side++)
        wall_clear(&builder->walls[side]);
    add_given_connections(builder);

    if (builder->faces.count >= LIMIT_GRID_FACES)
        return error_set(err, ERROR_TOO_LARGE, "",
                         "The grid has more than %d faces, which is the limit.", LIMIT_GRID_FACES);
    face_list_finish(&builder->faces, builder->mesh);
    return 0;
}

/* As the sum of the pyramids from the mean of its corners to its faces. A sliver beside a twisted
 * fault may have no volume by that measure, and then keeps that of its corners. */
static void measure_cell(const struct builder *builder, int cell)
{
    struct mesh *mesh = builder->mesh;
    size_t source = (size_t)mesh->source_cell[cell];
    struct cell_frame frame = corner_grid_frame(builder->grid, source);
    double volume = 0, moment[3] = {0};
    for (int side = mesh->faces.start[cell]; side < mesh->faces.start[cell + 1]; side++) {
        int face = mesh->faces.of_cell[side];
        double to_face[3];
        vec3_subtract(to_face, mesh->faces.centroid[face], frame.center);
        double outward = mesh->faces.cells[face][0] == cell ? 1 : -1;
        double pyramid = outward * vec3_dot(mesh->faces.normal[face], to_face) / 3;
        volume += pyramid;
        vec3_add(moment, 0.75 * pyramid, to_face);
    }

    double bulk = builder->reservoir->bulk_volumes[source];
    bool is_sound = volume > 0.5 * bulk;
    mesh->volumes[cell] = is_sound ? volume : bulk;
    vec3_copy(mesh->centroids[cell], frame.center);
    if (is_sound)
        vec3_add(mesh->centroids[cell], 1 / volume, moment);
}

static void add_side_groups(struct builder *builder)
{
    struct mesh *mesh = builder->mesh;
    struct outer_sides sides = outer_sides_find(builder->grid);
    struct mesh_group *of_side[GRID_SIDES];
    mesh->group_count = GRID_SIDES;
    mesh->groups = NEW(struct mesh_group, GRID_SIDES);
    for (int g = 0; g < GRID_SIDES; g++) {
        mesh->groups[g] =
            (struct mesh_group){.name = memory_copy_text(outer_side_names[g]), .dimension = 2};
        of_side[sides.of_group[g]] = &mesh->groups[g];
    }

    size_t capacities[GRID_SIDES] = {0};
    for (int face = 0; face < mesh->faces.count; face++) {
        int cell = mesh->faces.cells[face][0];
        if (mesh->faces.cells[face][1] >= 0)
            continue;
        enum grid_side side = mesh->faces.shape_side[mesh_side_of_face(mesh, cell, face)];
        if (!outer_sides_hold(&sides, builder->grid, (size_t)mesh->source_cell[cell], side))
            continue;
        struct mesh_group *group = of_side[side];
        group->faces = memory_reserve(group->faces, &capacities[side],
                                      (size_t)group->face_count + 1, sizeof(int));
        group->faces[group->face_count++] = face;
    }
}

static int build(struct builder *builder, struct error *err)
{
    struct mesh *mesh = builder->mesh;
    add_cells(builder);
    if (mesh->cell_count == 0)
        return error_set(err, ERROR_INVALID, "",
                         "No cell of the grid is left: each has collapsed to nothing, has no "
                         "pores, or is removed by MINPV.");
    add_nodes(builder);
    if (add_faces(builder, err))
        return -1;

    mesh->volumes = NEW(double, mesh->cell_count);
    mesh->centroids = memory_new((size_t)mesh->cell_count, sizeof *mesh->centroids);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        measure_cell(builder, cell);
    add_side_groups(builder);
    return 0;
}

struct mesh *reservoir_to_whole_cells(struct reservoir *reservoir, struct findings *findings,
                                      struct error *err)
{
    struct corner_grid *grid = &reservoir->grid;
    drop_folded_cells(reservoir, findings);
    struct builder builder = {.reservoir = reservoir,
                              .grid = grid,
                              .points = grid_points_find(grid, MERGING_SHARE * grid->tolerance),
                              .mesh = NEW(struct mesh, 1)};
    move_corners_to_points(grid, &builder.points);
    reservoir_link_layers(reservoir, &builder.points, findings);

    *builder.mesh = (struct mesh){.dimension = 3,
                                  .axes = {0, 1, 2},
                                  .source_count = (int)corner_grid_cells(grid),
                                  .grid = {grid->size[0], grid->size[1], grid->size[2]}};
    int status = build(&builder, err);
    grid_points_clear(&builder.points);
    face_list_clear(&builder.faces);
    free(builder.cell_of);
    if (!status)
        return builder.mesh;
    mesh_destroy(builder.mesh);
    return NULL;
}

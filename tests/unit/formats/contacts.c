/* Cells that touch without sharing corners, in seeded models whose areas are known. */
#include "../mesh/geometry.h"
#include "formats/raw.h"
#include "mesh/shapes.h"
#include "reading.h"

enum style { STYLE_BLOCKS, STYLE_SIMPLICES, STYLE_POLYTOPES, STYLE_COUNT };

/* Blocks are given in a frame of their own, which is warped, turned and shifted into space. */
struct builder {
    struct raw_mesh raw;
    int dimension;
    enum style style;
    double axes[3][3], shift[3];
    double warp;  /* Adds warp * x * y to z. */
    double noise; /* Moves each point by up to this much along each axis. */
    bool rounds_to_float;
    unsigned short seed[3];
};

static struct builder start(int dimension, int trial)
{
    return (struct builder){.dimension = dimension,
                            .style = trial % STYLE_COUNT,
                            .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                            .seed = {7, trial, 31 * trial + dimension}};
}

/* Turns it in plan, tilts it by up to that angle, and moves it to map coordinates. */
static void place_on_map(struct builder *b, double max_dip)
{
    double turn = random_between(b->seed, 0, 6), dip = random_between(b->seed, 0, max_dip);
    dip = b->dimension == 3 ? dip : 0;
    double axes[3][3] = {{cos(turn) * cos(dip), sin(turn) * cos(dip), sin(dip)},
                         {-sin(turn), cos(turn), 0}};
    vec3_cross(axes[2], axes[0], axes[1]);
    memcpy(b->axes, axes, sizeof axes);
    vec3_copy(b->shift, (double[]){456789.1, 5432109.8, b->dimension == 3 ? -1500 : 0});
}

static int add_point(struct builder *b, const double local[3])
{
    struct error err;
    assert_int_equal(raw_reserve_points(&b->raw, 1, &err), 0);
    double *point = b->raw.points[b->raw.point_count];
    vec3_copy(point, b->shift);
    assert(b->dimension <= 3);
    for (int d = 0; d < b->dimension; d++)
        vec3_add(point, local[d] + (d == 2 ? b->warp * local[0] * local[1] : 0), b->axes[d]);
    for (int d = 0; d < b->dimension; d++) {
        point[d] += b->noise * random_between(b->seed, -1, 1);
        point[d] = b->rounds_to_float ? (float)point[d] : point[d];
    }
    return (int)b->raw.point_count++;
}

static void add_element(struct builder *b, enum element_shape shape, const int points[8],
                        const int which[], int count)
{
    struct error err;
    assert_int_equal(raw_reserve_elements(&b->raw, 1, count, &err), 0);
    int *corners = raw_add_sized_element(&b->raw, shape, (int64_t)b->raw.element_count, count);
    for (int c = 0; c < count; c++)
        corners[c] = points[which[c]];
}

/* Its sides turn either way. */
static void add_polyhedron(struct builder *b, const int points[8])
{
    int entries[31] = {6};
    for (int s = 0; s < 6; s++) {
        int *side = entries + 1 + 5 * s;
        side[0] = 4;
        for (int k = 0; k < 4; k++)
            side[1 + k] = points[shape_types[CELL_HEXAHEDRON].sides[s][k]];
        if (nrand48(b->seed) % 2)
            shape_mirror(CELL_POLYGON, side + 1, 4);
    }
    struct error err;
    assert_int_equal(raw_add_polyhedron(&b->raw, 0, entries, 31, &err), 0);
}

/* Each block has points of its own, and all but simplices are of either hand. */
static void add_block(struct builder *b, const double low[3], const double high[3])
{
    static const int steps[8] = {0, 1, 3, 2, 4, 5, 7, 6}, in_order[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    static const int tetrahedra[6][4] = {{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6},
                                         {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}};
    int points[8] = {0}, mirror = b->style == STYLE_SIMPLICES ? 0 : (int)(nrand48(b->seed) % 2);
    for (int c = 0; c < 1 << b->dimension; c++) {
        double local[3] = {0};
        for (int d = 0; d < 3; d++)
            local[d] = (steps[c] ^ mirror) >> d & 1 ? high[d] : low[d];
        points[c] = add_point(b, local);
    }

    bool is_flat = b->dimension == 2;
    if (b->style == STYLE_BLOCKS)
        add_element(b, is_flat ? ELEMENT_QUADRILATERAL : ELEMENT_HEXAHEDRON, points, in_order,
                    1 << b->dimension);
    else if (b->style == STYLE_POLYTOPES && is_flat)
        add_element(b, ELEMENT_POLYGON, points, (int[]){0, 1, 2, 3, 0}, 5);
    else if (b->style == STYLE_POLYTOPES)
        add_polyhedron(b, points);
    for (int s = 0; b->style == STYLE_SIMPLICES && s < (is_flat ? 2 : 6); s++)
        add_element(b, is_flat ? ELEMENT_TRIANGLE : ELEMENT_TETRAHEDRON, points, tetrahedra[s],
                    b->dimension + 1);
}

/* Cuts the block in two at random places, again and again: nodes hang anywhere, and edges cross. */
static void add_tree(struct builder *b, const double low[3], const double high[3], int depth)
{
    if (depth == 0) {
        add_block(b, low, high);
        return;
    }
    int axis = depth % b->dimension;
    double lower_high[3], upper_low[3];
    vec3_copy(lower_high, high);
    vec3_copy(upper_low, low);
    lower_high[axis] =
        low[axis] + (high[axis] - low[axis]) * (double)(3 + nrand48(b->seed) % 5) / 10;
    upper_low[axis] = lower_high[axis];
    add_tree(b, low, lower_high, depth - 1);
    add_tree(b, upper_low, high, depth - 1);
}

static void add_lattice(struct builder *b, const double corner[3], const double size[3], int count)
{
    for (int c = 0; c < count * count * (b->dimension == 3 ? count : 1); c++) {
        int index[3] = {c % count, c / count % count, c / count / count};
        double low[3], high[3];
        for (int d = 0; d < 3; d++) {
            low[d] = corner[d] + size[d] * index[d] / count;
            high[d] = corner[d] + size[d] * (index[d] + 1) / count;
        }
        add_block(b, low, high);
    }
}

static struct reading try_finish(struct builder *b)
{
    struct reading reading = {0};
    reading.mesh = raw_to_mesh(&b->raw, 1, &reading.findings, &reading.err);
    raw_clear(&b->raw);
    return reading;
}

static struct reading finish(struct builder *b)
{
    struct reading reading = try_finish(b);
    if (!reading.mesh) {
        fail_msg("%s", reading.err.message);
        abort();
    }
    return reading;
}

static double outer_area_of(int dimension, const double size[3])
{
    if (dimension == 2)
        return 2 * (size[0] + size[1]);
    return 2 * (size[0] * size[1] + size[1] * size[2] + size[2] * size[0]);
}

static const double ORIGIN[3] = {0}, FIELD[3] = {900, 600, 12};

static void hanging_nodes_leave_no_walls(void **state)
{
    (void)state;
    for (int trial = 0; trial < 120; trial++) {
        struct builder b = start(2 + trial % 2, trial);
        if (trial % 4 >= 2)
            place_on_map(&b, 1.5);
        add_tree(&b, ORIGIN, FIELD, 6);
        struct reading reading = finish(&b);
        assert_true(reading.mesh->is_nonconforming);
        struct totals totals = totals_of(reading.mesh);
        assert_near(totals.volume / (900 * 600 * (b.dimension == 3 ? 12 : 1)), 1, 1e-8);
        assert_near(totals.outer_area / outer_area_of(b.dimension, FIELD), 1, 1e-8);
        assert_near(totals.worst_opening + totals.worst_moment, 0, 1e-4);
        assert_false(warns_of(&reading, "parts_nearly_touch") || warns_of(&reading, "gaps_closed"));
        release(reading);
    }
}

static void nodes_may_hang_on_warped_faces(void **state)
{
    (void)state;
    for (int trial = 0; trial < 20; trial++) {
        struct builder b = start(3, trial);
        b.style = trial % 2 ? STYLE_BLOCKS : STYLE_POLYTOPES;
        b.warp = 2e-4;
        add_tree(&b, ORIGIN, FIELD, 6);
        struct reading reading = finish(&b);
        const struct mesh *mesh = reading.mesh;
        double plan_area = 0;
        for (int f = 0; f < mesh->faces.count; f++)
            plan_area += mesh->faces.cells[f][1] < 0 ? fabs(mesh->faces.normal[f][2]) : 0;
        assert_near(plan_area / (2 * 900 * 600), 1, 1e-6);
        assert_near(totals_of(mesh).volume / (900 * 600 * 12), 1, 1e-9);
        assert_near(totals_of(mesh).worst_opening, 0, 1e-3);
        release(reading);
    }
}

/* Each column has flat layers at its own heights, as MODFLOW's cells do. */
static void stepped_layers_connect_by_their_overlap(void **state)
{
    (void)state;
    enum { SIDE = 4, LAYERS = 3 };
    for (int trial = 0; trial < 60; trial++) {
        struct builder b = start(3, trial);
        if (trial % 2)
            place_on_map(&b, 0);
        double base[SIDE * SIDE], top[SIDE * SIDE], inner_area = 0, all_area = 0;
        for (int c = 0; c < SIDE * SIDE; c++) {
            int i = c % SIDE, j = c / SIDE;
            base[c] = top[c] = 0.01 * (double)(nrand48(b.seed) % 800);
            for (int k = 0; k < LAYERS; k++) {
                double low[3] = {100 * i, 70 * j, top[c]};
                top[c] += 0.01 * (double)(20 + nrand48(b.seed) % 400);
                add_block(&b, low, (double[]){100 * (i + 1), 70 * (j + 1), top[c]});
            }
            all_area += outer_area_of(3, (double[]){100, 70, top[c] - base[c]});
            if (i > 0)
                inner_area += 70 * fmax(0, fmin(top[c], top[c - 1]) - fmax(base[c], base[c - 1]));
            if (j > 0)
                inner_area +=
                    100 * fmax(0, fmin(top[c], top[c - SIDE]) - fmax(base[c], base[c - SIDE]));
        }
        struct reading reading = finish(&b);
        struct totals totals = totals_of(reading.mesh);
        assert_true(reading.mesh->is_nonconforming);
        assert_near(totals.outer_area, all_area - 2 * inner_area, 0.1);
        /* Where diagonals cross near a corner, slivers thinner than round-off are left out. */
        double tolerance = b.style == STYLE_SIMPLICES ? 1e-5 : 1e-9;
        assert_near(totals.worst_opening + totals.worst_moment, 0, tolerance);
        release(reading);
    }
}

/* In single precision a northing moves in steps of 0.5 m, which is more than a layer's thickness.
 */
static void points_that_differ_by_round_off_are_merged(void **state)
{
    (void)state;
    for (int trial = 0; trial < 48; trial++) {
        struct builder b = start(2 + trial % 2, trial);
        const double size[3] = {300, 200, 1.2};
        place_on_map(&b, 0);
        b.rounds_to_float = trial % 4 >= 2;
        b.noise = b.rounds_to_float ? 2e-5 : 1e-7;
        b.shift[1] = b.rounds_to_float ? 5432109.75 : b.shift[1]; /* Halfway between two floats. */
        if (trial % 8 >= 4)
            memcpy(b.axes, start(3, 0).axes, sizeof b.axes);
        add_lattice(&b, ORIGIN, size, 4);
        struct reading reading = finish(&b);
        assert_true(mesh_is_simplicial(reading.mesh));
        assert_near(totals_of(reading.mesh).outer_area / outer_area_of(b.dimension, size), 1, 5e-3);
        assert_true(warns_of(&reading, "points_merged"));
        release(reading);
    }
}

static void hanging_nodes_in_single_precision_leave_no_walls(void **state)
{
    (void)state;
    for (int trial = 0; trial < 36; trial++) {
        struct builder b = start(2 + trial % 2, trial);
        place_on_map(&b, 0);
        b.rounds_to_float = true;
        add_lattice(&b, ORIGIN, (double[]){300, 600, 12}, 2);
        add_lattice(&b, (double[]){300, 0, 0}, (double[]){600, 600, 12}, 6);
        struct reading reading = finish(&b);
        const struct mesh *mesh = reading.mesh;
        for (int f = 0; f < mesh->faces.count; f++) {
            double offset[3];
            vec3_subtract(offset, mesh->faces.centroid[f], b.shift);
            double x = vec3_dot(offset, b.axes[0]), y = vec3_dot(offset, b.axes[1]);
            bool is_inside = x > 2 && x < 898 && y > 2 && y < 598 &&
                             (b.dimension == 2 || (offset[2] > 0.1 && offset[2] < 11.9));
            assert_false(is_inside && mesh->faces.cells[f][1] < 0);
        }
        release(reading);
    }
}

/* Two lattices that do not match, with a gap along x that is negative where they overlap. */
static struct builder two_parts(int trial, double gap)
{
    struct builder b = start(2 + trial % 2, trial);
    place_on_map(&b, 1.5);
    add_lattice(&b, ORIGIN, (double[]){60, 60, 60}, 3);
    add_lattice(&b, (double[]){60 + gap, 0, 0}, (double[]){60, 60, 60}, 4);
    return b;
}

static void narrow_gaps_are_pointed_out_and_overlaps_refused(void **state)
{
    (void)state;
    for (int trial = 0; trial < 12; trial++) {
        const double gaps[] = {0.01, 0.5, -0.2, 10};
        for (int g = 0; g < 4; g++) {
            struct builder b = two_parts(trial, gaps[g]);
            struct reading reading = finish(&b);
            assert_true(mesh_is_simplicial(reading.mesh));
            assert_int_equal(warns_of(&reading, "parts_nearly_touch"), gaps[g] < 10);
            assert_int_equal(warns_of(&reading, "they overlap by 0.2 m"), gaps[g] < 0);
            release(reading);
        }
        struct builder b = two_parts(trial, -17);
        struct reading reading = try_finish(&b);
        assert_null(reading.mesh);
        assert_non_null(strstr(reading.err.message, "overlap at"));
        release(reading);
    }
}

/* As when a shale's cells are left out of a grid whose layers are warped by far more. */
static void a_missing_thin_layer_stays_a_barrier(void **state)
{
    (void)state;
    for (int trial = 0; trial < 12; trial++) {
        struct builder b = start(3, trial);
        b.raw.whole_cells = true;
        b.warp = b.style == STYLE_SIMPLICES ? 0 : 1e-4;
        place_on_map(&b, 0.1);
        add_lattice(&b, ORIGIN, FIELD, 3);
        add_lattice(&b, (double[]){0, 0, 12.05}, FIELD, 3 + trial % 2);
        struct reading reading = finish(&b);
        assert_false(reading.mesh->is_nonconforming);
        release(reading);
    }
}

/* Its top and bottom face away from each other across less than the round-off of the whole. */
static void a_thin_sheet_neither_collapses_nor_touches_itself(void **state)
{
    (void)state;
    for (int trial = 0; trial < 12; trial++) {
        struct builder b = start(2 + trial % 2, trial);
        place_on_map(&b, 1);
        const double size[3] = {1000, b.dimension == 2 ? 0.004 : 1000, 0.004};
        add_lattice(&b, ORIGIN, size, 2);
        struct reading reading = finish(&b);
        assert_true(mesh_is_simplicial(reading.mesh));
        assert_near(totals_of(reading.mesh).volume, b.dimension == 2 ? 4 : 4000, 1e-2);
        assert_false(warns_of(&reading, "parts_nearly_touch"));
        release(reading);
    }
}

/* A hexahedron beside tetrahedra splits in a way that suits them, or does not. */
static void triangles_against_a_quadrilateral_connect(void **state)
{
    (void)state;
    int split_count = 0;
    for (int trial = 0; trial < 20; trial++) {
        struct builder b = start(3, trial);
        b.style = STYLE_BLOCKS;
        add_block(&b, ORIGIN, (double[]){1, 1, 1});
        b.style = STYLE_SIMPLICES;
        add_block(&b, (double[]){0, 1, 0}, (double[]){1, 2, 1});
        struct reading reading = finish(&b);
        assert_near(totals_of(reading.mesh).outer_area, 10, 1e-12);
        split_count += mesh_is_simplicial(reading.mesh);
        release(reading);
    }
    assert_in_range(split_count, 1, 19);
}

#define MSH(nodes, elements)                                                                   \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" nodes "\n$EndNodes\n$Elements\n" elements \
    "\n$EndElements\n"
#define SQUARE_AND_TWO "1 0 0 0\n2 2 0 0\n3 2 2 0\n4 0 2 0\n5 2 1 0\n6 3 0 0\n7 3 1 0\n8 3 2 0"

static void gmsh_joins_hanging_nodes_but_keeps_cracks(void **state)
{
    (void)state;
    struct reading joined =
        read_good(MSH("8\n" SQUARE_AND_TWO, "5\n1 3 0 1 2 3 4\n2 3 0 2 6 7 5\n3 3 0 5 7 8 3\n"
                                            "4 1 2 9 1 2 3\n5 1 2 9 1 2 5"),
                  (struct file_request){0});
    assert_near(totals_of(joined.mesh).outer_area, 10, 1e-14);
    assert_near(group_area(joined.mesh, "9"), 2, 1e-14);
    assert_null(joined.findings.warnings);
    release(joined);

    struct reading cracked = read_good(MSH("10\n" SQUARE_AND_TWO "\n9 2 0 0\n10 2 2 0",
                                           "3\n1 3 0 1 2 3 4\n2 3 0 9 6 7 5\n3 3 0 5 7 8 10"),
                                       (struct file_request){0});
    assert_true(mesh_is_simplicial(cracked.mesh));
    assert_near(totals_of(cracked.mesh).outer_area, 14, 1e-14);
    assert_true(warns_of(&cracked, "duplicate_nodes"));
    release(cracked);
}

static void folds_are_found_in_one_connected_part(void **state)
{
    (void)state;
    expect_refusal(MSH("4\n1 0 0 0\n2 4 0 0\n3 2 4 0\n4 2 1 0", "2\n1 2 0 1 2 3\n2 2 0 1 2 4"),
                   ERROR_INVALID, "overlap at (2, 0.333333333, 0)");
    expect_refusal(MSH("6\n1 0 0 0\n2 4 0 0\n3 4 4 0\n4 0 4 0\n5 3 1 0\n6 1 1 0",
                       "2\n1 3 0 1 2 3 4\n2 3 0 1 2 5 6"),
                   ERROR_INVALID, "overlap at");
    struct reading reading =
        read_good(MSH("4\n1 0 0 0\n2 1 0 0\n3 -9 1 0\n4 9 1 0", "2\n1 2 0 1 2 3\n2 2 0 1 2 4"),
                  (struct file_request){0});
    assert_true(warns_of(&reading, "folded_cells"));
    release(reading);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hanging_nodes_leave_no_walls),
        cmocka_unit_test(nodes_may_hang_on_warped_faces),
        cmocka_unit_test(stepped_layers_connect_by_their_overlap),
        cmocka_unit_test(points_that_differ_by_round_off_are_merged),
        cmocka_unit_test(hanging_nodes_in_single_precision_leave_no_walls),
        cmocka_unit_test(narrow_gaps_are_pointed_out_and_overlaps_refused),
        cmocka_unit_test(a_missing_thin_layer_stays_a_barrier),
        cmocka_unit_test(a_thin_sheet_neither_collapses_nor_touches_itself),
        cmocka_unit_test(triangles_against_a_quadrilateral_connect),
        cmocka_unit_test(gmsh_joins_hanging_nodes_but_keeps_cracks),
        cmocka_unit_test(folds_are_found_in_one_connected_part)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

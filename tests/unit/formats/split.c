/* Splits must conform however the nodes are numbered. */
#include "formats/raw.h"
#include "reading.h"

enum { SIDE = 3, LATTICE = (SIDE + 1) * (SIDE + 1) * (SIDE + 1), CUBES = SIDE * SIDE * SIDE };

static void add(struct raw_mesh *raw, enum element_shape shape, const int cube[], const int which[])
{
    struct error err;
    assert_int_equal(raw_reserve_elements(raw, 1, MAX_CORNERS, &err), 0);
    int *corners = raw_add_element(raw, shape, 1);
    for (int c = 0; c < element_types[shape].corner_count; c++)
        corners[c] = cube[which[c]];
}

/* Whole columns are prisms, so that their triangles meet. Other cubes may be six pyramids. */
static void add_cube(struct raw_mesh *raw, const int cube[9], bool is_prisms, bool is_pyramids)
{
    static const int pyramids[6][5] = {{0, 1, 2, 3, 8}, {4, 5, 6, 7, 8}, {0, 1, 5, 4, 8},
                                       {1, 2, 6, 5, 8}, {2, 3, 7, 6, 8}, {3, 0, 4, 7, 8}};
    if (is_prisms) {
        add(raw, ELEMENT_PRISM, cube, (int[]){0, 1, 2, 4, 5, 6});
        add(raw, ELEMENT_HEXAHEDRON, cube, (int[]){0, 3, 2, 2, 4, 7, 6, 6}); /* Collapsed. */
    } else if (is_pyramids) {
        for (int p = 0; p < 6; p++)
            add(raw, ELEMENT_PYRAMID, cube, pyramids[p]);
    } else {
        add(raw, ELEMENT_HEXAHEDRON, cube, (int[]){0, 1, 2, 3, 4, 5, 6, 7});
    }
}

/* The inner points are moved, which warps the faces. */
static void place_points(struct raw_mesh *raw, int number[], unsigned short seed[3])
{
    struct error err;
    assert_int_equal(raw_reserve_points(raw, LATTICE + CUBES, &err), 0);
    raw->point_count = LATTICE + CUBES;
    for (int p = 0; p < LATTICE + CUBES; p++) {
        int other = (int)(nrand48(seed) % (p + 1));
        number[p] = number[other];
        number[other] = p;
    }
    for (int p = 0; p < LATTICE + CUBES; p++) {
        int width = p < LATTICE ? SIDE + 1 : SIDE;
        for (int d = 0, rest = p < LATTICE ? p : p - LATTICE; d < 3; d++, rest /= width) {
            double at = rest % width + (p < LATTICE ? 0 : 0.5);
            raw->points[number[p]][d] = at + (at > 0 && at < SIDE ? 0.3 * erand48(seed) - 0.15 : 0);
        }
    }
}

static void mixed_solids_conform(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 300; trial++) {
        struct raw_mesh raw = {0};
        int number[LATTICE + CUBES] = {0};
        place_points(&raw, number, seed);
        for (int c = 0; c < CUBES; c++) {
            int cube[9] = {[8] = number[LATTICE + c]};
            for (int v = 0; v < 8; v++) {
                int i = c % SIDE + (v + 1) / 2 % 2, j = c / SIDE % SIDE + v / 2 % 2;
                cube[v] = number[i + (SIDE + 1) * (j + (SIDE + 1) * (c / SIDE / SIDE + v / 4))];
            }
            add_cube(&raw, cube, (trial + c % (SIDE * SIDE)) % 4 == 0, nrand48(seed) % 3 == 0);
        }
        struct reading reading = {0};
        reading.mesh = raw_to_mesh(&raw, 1, &reading.findings, &reading.err);
        assert_string_equal(reading.err.message, "");
        assert_near(volume_of(reading.mesh), CUBES, 1e-12);
        assert_int_equal(outer_faces_of(reading.mesh), 12 * SIDE * SIDE);
        release(reading);
        raw_clear(&raw);
    }
}

#define MSH(nodes, elements)                                                                   \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" nodes "\n$EndNodes\n$Elements\n" elements \
    "\n$EndElements\n"

static void a_dart_is_cut_along_its_longer_diagonal(void **state)
{
    (void)state;
    struct reading dart =
        read_good(MSH("4\n1 0 0 0\n2 9 -1 0\n3 8 0 0\n4 9 1 0", "1\n1 3 0 1 2 3 4"),
                  (struct file_request){0});
    for (int c = 0; c < 2; c++) {
        const int *nodes = dart.mesh->cells + 3 * (size_t)c;
        assert_true(nodes[0] == 0 || nodes[1] == 0 || nodes[2] == 0);
    }
    release(dart);
}

static void results_with_nan_do_not_spoil_a_mesh(void **state)
{
    (void)state;
    struct reading reading = read_good(
        MSH("3\n1 0 0 0\n2 1 0 0\n3 0 1 0",
            "1\n1 2 0 1 2 3") "$ElementData\n1\n\"p\"\n0\n3\n0\n1\n1\n1 nan\n$EndElementData\n",
        (struct file_request){0});
    assert_true(isnan(reading.mesh->arrays[0].values[0]));
    release(reading);
}

static void parts_meshed_apart_are_warned_of(void **state)
{
    (void)state;
    struct reading reading = read_good(
        MSH("5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 -0 0\n5 1 1 0", "2\n1 2 0 1 2 3\n2 2 0 4 5 3"),
        (struct file_request){0});
    assert_true(warns_of(&reading, "as at (1, "));
    release(reading);
}

static void broken_meshes_are_refused_by_name(void **state)
{
    (void)state;
    expect_refusal(MSH("4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0", "1\n7 3 0 1 2 3 4"), ERROR_INVALID,
                   "Element 7, near (0, 0, 0), is flat or tangled");
    expect_refusal(MSH("3\n1 0 0 0\n2 1 0 0\n3 0 1 1", "1\n1 2 0 1 2 3"), ERROR_INVALID,
                   "not parallel to a coordinate plane");
    expect_refusal(MSH("1\n1 0 0 0", "1\n5 2 0 1 2 3"), ERROR_INVALID,
                   "Line 10: Element 5 uses node 2");
    expect_refusal(MSH("2\n1 0 0 0\n2 1 0 0", "1\n1 1 0 1 2"), ERROR_INVALID, "Physical Surface");
    expect_refusal(MSH("2\n1 0 0 0\n1 1 0 0", "0"), ERROR_INVALID, "Node 1 is defined twice");
    expect_refusal(MSH("99999999999\n1 0 0 0", "0"), ERROR_INVALID, "too short");
    expect_refusal("$NOD\n1\n", ERROR_INVALID, "version 1.0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(mixed_solids_conform),
                                       cmocka_unit_test(a_dart_is_cut_along_its_longer_diagonal),
                                       cmocka_unit_test(results_with_nan_do_not_spoil_a_mesh),
                                       cmocka_unit_test(parts_meshed_apart_are_warned_of),
                                       cmocka_unit_test(broken_meshes_are_refused_by_name)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Box meshes, their faces and the dropping of cells, against what can be counted by hand. */
#include "geometry.h"
#include "mesh/shapes.h"

static const double origin[] = {-1, 0, 5}, size[] = {4, 6, 1};
static const int cells[] = {4, 3, 2};

static void check_box(struct mesh *mesh)
{
    bool is_flat = mesh->dimension == 2;
    struct totals totals = totals_of(mesh);
    assert_near(totals.volume, 24, 1e-12);
    assert_near(totals.outer_area, is_flat ? 20 : 68, 1e-12);
    assert_near(totals.worst_opening + totals.worst_moment, 0, 1e-14);
    assert_near(group_area(mesh, "xmax"), 6, 1e-12);
    assert_near(group_area(mesh, "ymin"), 4, 1e-12);

    const struct mesh_group *group = mesh_find_group(mesh, mesh->dimension - 1, "xmax");
    for (int i = 0; i < group->face_count; i++) {
        int face = group->faces[i], cell = mesh->faces.cells[face][0];
        double normal[3], centroid[3];
        mesh_side_geometry(mesh, cell, mesh_side_of_face(mesh, cell, face), normal, centroid);
        assert_near(centroid[0], 3, 1e-15);
        assert_true(normal[0] > 0);
    }
    mesh_destroy(mesh);
}

static void boxes_are_filled_by_conforming_cells(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        check_box(mesh_box(dim, origin, size, cells, false));
        check_box(mesh_box(dim, origin, size, cells, true));
        check_box(mesh_box_whole(dim, origin, size, cells));
    }
}

static void a_whole_box_has_the_geometry_of_its_corners(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        struct mesh *mesh = mesh_box_whole(dim, origin, size, cells);
        for (int c = 0; c < mesh->cell_count; c++) {
            double normal[3], centroid[3], stored_normal[3], stored_centroid[3];
            assert_near(shape_signed_volume(mesh, c, centroid), mesh->volumes[c], 1e-14);
            assert_near(vec3_distance(centroid, mesh->centroids[c]), 0, 1e-14);
            for (int side = mesh->faces.start[c]; side < mesh->faces.start[c + 1]; side++) {
                struct polygon polygon;
                shape_side_polygon(mesh, c, mesh->faces.shape_side[side], &polygon);
                polygon_measure(&polygon, normal, centroid);
                mesh_side_geometry(mesh, c, side, stored_normal, stored_centroid);
                assert_near(vec3_distance(normal, stored_normal), 0, 1e-14);
                assert_near(vec3_distance(centroid, stored_centroid), 0, 1e-14);
            }
        }
        mesh_destroy(mesh);
    }
}

/* The area of the sides of kept unit cubes that no other kept one touches. */
static int count_outer_sides(const bool is_kept[24], int *at_xmax)
{
    int count = 0;
    for (int c = 0; c < 24; c++) {
        int index[3] = {c % 4, c / 4 % 3, c / 12}, strides[3] = {1, 4, 12};
        for (int d = 0; is_kept[c] && d < 3; d++) {
            count += index[d] == 0 || !is_kept[c - strides[d]];
            count += index[d] == cells[d] - 1 || !is_kept[c + strides[d]];
        }
        *at_xmax += is_kept[c] && index[0] == 3;
    }
    return count;
}

static void dropping_cells_keeps_faces_and_groups_right(void **state)
{
    (void)state;
    unsigned short seed[3] = {4, 5, 6};
    for (int trial = 0; trial < 100; trial++) {
        const double units[] = {4, 3, 2};
        struct mesh *mesh = trial % 2 ? mesh_box(3, origin, units, cells, false)
                                      : mesh_box_whole(3, origin, units, cells);
        double *resistance = calloc(mesh->faces.count, sizeof *resistance);
        mesh->faces.values[FACE_RESISTANCE] = resistance;
        for (int f = 0; resistance && f < mesh->faces.count; f++)
            if (mesh->faces.cells[f][1] >= 0)
                resistance[f] = 1 + mesh_source_cell(mesh, mesh->faces.cells[f][1]);

        bool is_kept[24], keep[6 * 24];
        int kept = 0, at_xmax = 0;
        for (int c = 0; c < 24; c++) {
            is_kept[c] = erand48(seed) < 0.7;
            kept += is_kept[c];
        }
        for (int c = 0; c < mesh->cell_count; c++)
            keep[c] = is_kept[mesh_source_cell(mesh, c)];
        mesh_keep_cells(mesh, keep);

        struct totals totals = totals_of(mesh);
        assert_near(totals.volume, kept, 1e-12);
        assert_near(totals.outer_area, count_outer_sides(is_kept, &at_xmax), 1e-12);
        assert_near(totals.worst_opening + totals.worst_moment, 0, 1e-14);
        assert_near(group_area(mesh, "xmax"), at_xmax, 1e-12);
        assert_int_equal(mesh->groups[1].stray_count, (6 - at_xmax) * (trial % 2 ? 2 : 1));
        for (int f = 0; resistance && f < mesh->faces.count; f++) {
            int second = mesh->faces.cells[f][1];
            assert_near(resistance[f], second < 0 ? 0 : 1 + mesh_source_cell(mesh, second), 0);
        }
        mesh_destroy(mesh);
    }
}

static void a_face_of_three_cells_is_refused(void **state)
{
    (void)state;
    struct mesh mesh = {.dimension = 2,
                        .node_count = 5,
                        .cell_count = 3,
                        .cells = (int[]){0, 1, 2, 1, 0, 3, 0, 1, 4}};
    struct error err;
    assert_int_equal(mesh_connect(&mesh, &err), -1);
    assert_int_equal(err.code, ERROR_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_are_filled_by_conforming_cells),
        cmocka_unit_test(a_whole_box_has_the_geometry_of_its_corners),
        cmocka_unit_test(dropping_cells_keeps_faces_and_groups_right),
        cmocka_unit_test(a_face_of_three_cells_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

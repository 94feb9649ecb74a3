/* Searching, cutting and clipping, against brute force and sampling. */
#include "mesh/search.h"
#include "geometry.h"
#include "mesh/clip.h"
#include "mesh/shapes.h"

static void a_search_finds_what_a_scan_finds(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 1, 1};
    struct mesh *mesh =
        mesh_box_whole(3, (double[]){0, 0, 0}, (double[]){13, 7, 9}, (int[]){13, 7, 9});
    struct mesh_search *search = mesh_search_create(mesh);
    struct item_list found = {0};
    for (int trial = 0; trial < 200; trial++) {
        double from[3], to[3], point[3];
        for (int d = 0; d < 3; d++) {
            from[d] = random_between(seed, 0, 7);
            to[d] = trial % 4 == d ? from[d] : random_between(seed, 0, 7);
        }
        mesh_search_segment(search, from, to, 0, &found);

        /* A line meets one more cube for each plane that it crosses. */
        int crossings = 0;
        for (int d = 0; d < 3; d++)
            crossings += abs((int)from[d] - (int)to[d]);
        assert_int_equal(found.count, 1 + crossings);
        for (int step = 0; step <= 20; step++) {
            for (int d = 0; d < 3; d++)
                point[d] = from[d] + (to[d] - from[d]) * step / 20;
            int cell = (int)point[0] + 13 * ((int)point[1] + 7 * (int)point[2]);
            assert_int_equal(mesh_search_locate(search, point, 1e-9), cell);
            assert_true(shape_nodes_include(found.items, found.count, &cell, 1));
        }
    }
    assert_int_equal(mesh_search_locate(search, (double[]){-1e-12, 0.5, 0.5}, 1e-9), 0);
    assert_int_equal(mesh_search_locate(search, (double[]){-1e-3, 0.5, 0.5}, 1e-9), -1);
    free(found.items);
    mesh_search_destroy(search);
    mesh_destroy(mesh);
}

/* Layers on vertical pillars, far thinner than they are warped, as reservoir grids have them. */
static void thin_warped_cells_are_cut_exactly(void **state)
{
    (void)state;
    unsigned short seed[3] = {2, 2, 2};
    struct simplex_list list = {0};
    for (int trial = 0; trial < 200; trial++) {
        struct mesh *mesh =
            mesh_box_whole(3, (double[3]){0}, (double[]){50, 80, 1}, (int[]){1, 1, 1});
        double mean_thickness = 0, up = trial % 2 ? 1 : -1;
        for (int n = 0; n < 4; n++) {
            double thickness = random_between(seed, 0.01, 0.3);
            mesh->nodes[3 * n + 2] = random_between(seed, 2000, 2010);
            mesh->nodes[3 * n + 14] = mesh->nodes[3 * n + 2] + up * thickness;
            mean_thickness += thickness / 4;
        }
        double centroid[3], sum = 0, volume = 50 * 80 * mean_thickness;
        assert_near(shape_signed_volume(mesh, 0, centroid), up * volume, 1e-8);
        assert_int_equal(shape_is_left_handed(mesh, 0), up < 0);
        mesh_cell_simplices(mesh, 0, &list);
        for (int s = 0; s < list.count; s++) {
            double(*corners)[3] = list.corners[s];
            sum += vec3_tetrahedron_volume(corners[0], corners[1], corners[2], corners[3]);
        }
        assert_near(sum, volume, 1e-6);
        mesh_destroy(mesh);
    }
    free(list.corners);
}

/* Star-shaped, so simple, but seldom convex. It lies in the plane z = x + 2 y. */
static void random_polygon(unsigned short seed[3], double turn, struct polygon *polygon)
{
    polygon->count = 3 + (int)(nrand48(seed) % 9);
    double x = random_between(seed, -0.3, 0.3), y = random_between(seed, -0.3, 0.3);
    for (int i = 0; i < polygon->count; i++) {
        double angle = turn * 2 * M_PI * (i + 0.4 * erand48(seed)) / polygon->count;
        double radius = random_between(seed, 0.2, 0.7), *point = polygon->points[i];
        point[0] = x + radius * cos(angle);
        point[1] = y + radius * sin(angle);
        point[2] = point[0] + 2 * point[1];
    }
}

static bool covers(const struct polygon *polygon, double x, double y)
{
    bool is_inside = false;
    for (int i = 0; i < polygon->count; i++) {
        const double *a = polygon->points[i], *b = polygon->points[(i + 1) % polygon->count];
        if ((a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
            is_inside = !is_inside;
    }
    return is_inside;
}

static void add_plan_area(const struct polygon *piece, void *sum)
{
    double normal[3], centroid[3];
    polygon_measure(piece, normal, centroid);
    *(double *)sum += normal[2];
}

static void overlaps_have_the_area_that_sampling_gives(void **state)
{
    (void)state;
    enum { SAMPLES = 200 };
    unsigned short seed[3] = {3, 3, 3};
    for (int trial = 0; trial < 60; trial++) {
        struct polygon a, b;
        random_polygon(seed, 1, &a);
        random_polygon(seed, -1, &b);
        double area = 0, swapped = 0, sampled = 0;
        polygon_intersect(&a, &b, add_plan_area, &area);
        polygon_intersect(&b, &a, add_plan_area, &swapped);
        for (int i = 0; i < SAMPLES; i++) {
            for (int j = 0; j < SAMPLES; j++) {
                double x = (2 * i + 1.0) / SAMPLES - 1, y = (2 * j + 1.0) / SAMPLES - 1;
                sampled += covers(&a, x, y) && covers(&b, x, y) ? 4.0 / SAMPLES / SAMPLES : 0;
            }
        }
        assert_near(area, -swapped, 1e-13);
        assert_near(area, sampled, 2e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_search_finds_what_a_scan_finds),
        cmocka_unit_test(thin_warped_cells_are_cut_exactly),
        cmocka_unit_test(overlaps_have_the_area_that_sampling_gives)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The sparse factor, whole and updated, checked by multiplying its solutions back. */
#include "unit.h"

#include "base/memory.h"
#include "linear/cholesky.h"
#include "partition/bisect.h"

struct system {
    struct mesh *mesh;
    int *start, *unknowns;
    double *weights;
};

/* A graph Laplacian with a little mass. */
static void element_matrix(const void *context, int element, double *values)
{
    const struct system *system = context;
    int size = system->mesh->dimension + 1;
    for (int i = 0; i < size * size; i++)
        values[i] = system->weights[element] * (i % (size + 1) == 0 ? size - 0.99 : -1);
}

static struct system make_system(int dim, const int cells[])
{
    struct mesh *mesh = mesh_box(dim, (double[]){0, 0, 0}, (double[]){1, 1, 1}, cells, false);
    int count = mesh->cell_count, *order = NEW(int, count);
    struct system system = {mesh, NEW(int, count + 1), NEW(int, 4 * (size_t)count),
                            NEW(double, count)};
    for (int c = 0; c < count; c++)
        order[c] = c;
    bisect_order(mesh, order, count, BISECT_LEAF);
    for (int c = 0; c < count; c++) {
        system.start[c + 1] = (c + 1) * (dim + 1);
        system.weights[c] = exp(3 * sin(c));
        for (int k = 0; k <= dim; k++) {
            int node = mesh->cells[order[c] * (dim + 1) + k];
            system.unknowns[system.start[c] + k] = node == 1 ? -1 : node;
        }
    }
    free(order);
    return system;
}

static void check_solution(const struct system *system, struct cholesky *cholesky)
{
    int count = system->mesh->node_count, size = system->mesh->dimension + 1;
    double *left = NEW(double, count), *x = NEW(double, count), values[16];
    for (int n = 0; n < count; n++)
        left[n] = n == 1 ? 0 : cos(n);
    cholesky_solve(cholesky, left, x);
    for (int c = 0; c < system->mesh->cell_count; c++) {
        const int *unknowns = system->unknowns + system->start[c];
        element_matrix(system, c, values);
        for (int i = 0; i < size * size; i++)
            if (unknowns[i / size] >= 0 && unknowns[i % size] >= 0)
                left[unknowns[i / size]] -= values[i] * x[unknowns[i % size]];
    }
    for (int n = 0; n < count; n++)
        assert_near(left[n], 0, 1e-11);
    assert_near(x[1], 0, 0);
    free(left);
    free(x);
}

static void check_mesh(int dim, const int cells[])
{
    struct system system = make_system(dim, cells);
    int count = system.mesh->cell_count;
    struct halo *halo = halo_create(COMM_SELF, 0, system.mesh->node_count, 1, &(struct ghosts){0});
    struct elements elements = {halo,           count,  system.start, system.unknowns,
                                element_matrix, &system};
    struct cholesky_cost cost;
    struct cholesky *cholesky = cholesky_create(&elements, &cost);
    cholesky_factor(cholesky, NULL);
    check_solution(&system, cholesky);

    bool *changed = NEW(bool, count);
    for (int c = 0; c < count; c += 1 + count / 3) {
        changed[c] = true;
        system.weights[c] *= 50;
    }
    cholesky_factor(cholesky, changed);
    check_solution(&system, cholesky);

    cholesky_destroy(cholesky);
    halo_destroy(halo);
    mesh_destroy(system.mesh);
    void *arrays[] = {changed, system.start, system.unknowns, system.weights};
    for (size_t a = 0; a < COUNT_OF(arrays); a++)
        free(arrays[a]);
}

/* The sizes give fronts of every remainder by four, and some of several panels. */
static void solves_before_and_after_a_change(void **state)
{
    (void)state;
    for (int n = 1; n <= 13; n++)
        check_mesh(2, (int[]){n, 2 * n});
    check_mesh(3, (int[]){1, 1, 1});
    check_mesh(3, (int[]){11, 10, 9});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_before_and_after_a_change)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

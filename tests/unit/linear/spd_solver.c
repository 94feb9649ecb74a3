/* Every SPD solver, on both forms of matrix, must recover a known solution in few iterations.
 *
 * The matrix is that of a grid whose conductances span a factor of 400. Each rank has a strip of it
 * and a row of ghosts. A well, unknown 0, is connected twice to each cell of the first column, but
 * on several ranks to none of rank 0, which owns it. One cell has only a diagonal entry, and one
 * has an empty row. */
#include "ranks.h"

#include "base/memory.h"
#include "linear/spd_solver.h"

#include <string.h>

enum { WIDTH = 24, ROWS = 16, CELLS = WIDTH * ROWS, MAX_SIZE = 1 + CELLS + WIDTH };
enum { LONE_CELL = 1 + 5 * WIDTH + 7, EMPTY_CELL = 1 + 9 * WIDTH + 11 };
enum { PAIRS_PER_ELEMENT = 9, MAX_PAIRS = 3 * CELLS };

struct system {
    struct halo *halo;
    int pairs[MAX_PAIRS][2];
    double conductance[MAX_PAIRS], diagonal[MAX_SIZE];
    bool is_fixed[MAX_SIZE];
    struct two_point_matrix two_point;
    /* The same pairs in groups, so that most unknowns appear in an element more than once. */
    int start[MAX_PAIRS], unknowns[2 * MAX_PAIRS];
    struct elements elements;
};

static void add_pair(struct system *system, int i, int j)
{
    if (i == LONE_CELL || j == LONE_CELL || i == EMPTY_CELL || j == EMPTY_CELL)
        return;
    int p = system->two_point.count++;
    system->pairs[p][0] = i;
    system->pairs[p][1] = j;
    system->conductance[p] = 1e-9 * exp(3 * sin(7.0 * p + ranks.rank));
}

static void element_matrix(const void *context, int element, double *values)
{
    const struct system *system = context;
    int size = system->start[element + 1] - system->start[element];
    memset(values, 0, sizeof *values * size * size);
    for (int k = 0; k < size; k += 2) {
        double conductance = system->conductance[(system->start[element] + k) / 2];
        values[k * size + k] = values[(k + 1) * size + k + 1] = conductance;
        values[k * size + k + 1] = values[(k + 1) * size + k] = -conductance;
    }
}

static void group_pairs(struct system *system)
{
    int entries = 2 * system->two_point.count, size = 2 * PAIRS_PER_ELEMENT;
    int count = (entries + size - 1) / size;
    for (int e = 1; e <= count; e++)
        system->start[e] = e < count ? e * size : entries;
    for (int k = 0; k < entries; k++) {
        int unknown = system->pairs[k / 2][k % 2];
        system->unknowns[k] = system->is_fixed[unknown] ? -1 : unknown;
    }
    system->elements = (struct elements){system->halo,   count,  system->start, system->unknowns,
                                         element_matrix, system, size};
}

static struct system *make_system(void)
{
    struct ghost list[WIDTH];
    struct ghosts ghosts = {ranks.rank + 1 < ranks.size ? WIDTH : 0, list};
    for (int g = 0; g < WIDTH; g++)
        list[g] = (struct ghost){CELLS + g, ranks.rank + 1, g};
    struct system *system = NEW(struct system, 1);
    system->halo = halo_create(ranks, 1, CELLS + ghosts.count, 1, &ghosts);
    system->two_point = (struct two_point_matrix){.halo = system->halo,
                                                  .first_cell = 1,
                                                  .cell_count = CELLS,
                                                  .pairs = (const int(*)[2])system->pairs,
                                                  .conductance = system->conductance,
                                                  .diagonal = system->diagonal,
                                                  .is_fixed = system->is_fixed};
    bool has_well = ranks.size == 1 || ranks.rank > 0;
    for (int u = 1; u <= CELLS; u++) {
        bool starts_row = u % WIDTH == 1;
        if (!starts_row)
            add_pair(system, u, u - 1);
        for (int k = 0; k < 2 && starts_row && has_well; k++)
            add_pair(system, u, 0);
        if (u + WIDTH < system->halo->size)
            add_pair(system, u, u + WIDTH);
    }
    for (int u = WIDTH; u < system->halo->size; u += WIDTH)
        system->is_fixed[u] = true;
    group_pairs(system);
    return system;
}

static void destroy_system(struct system *system)
{
    halo_destroy(system->halo);
    free(system);
}

/* Returns the iterations. The right-hand side holds rubbish where the solution must be 0. */
static int check_solve(const struct system *system, struct spd_solver *solver, bool has_rubbish)
{
    int size = system->halo->size;
    double exact[MAX_SIZE] = {0}, x[MAX_SIZE] = {0};
    for (int u = 0; u < size; u++) {
        bool is_empty = u == EMPTY_CELL || (u == LONE_CELL && system->diagonal[u] == 0);
        exact[u] = system->is_fixed[u] || is_empty ? 0 : 2 + cos(u + 3.0 * ranks.rank);
    }
    halo_copy(system->halo, exact);
    for (int u = 0; u < size; u++)
        x[u] = system->diagonal[u] * exact[u];
    for (int p = 0; p < system->two_point.count; p++) {
        const int *pair = system->pairs[p];
        x[pair[0]] += system->conductance[p] * (exact[pair[0]] - exact[pair[1]]);
        x[pair[1]] += system->conductance[p] * (exact[pair[1]] - exact[pair[0]]);
    }
    halo_add(system->halo, x);
    for (int u = 0; u < size; u++)
        if (exact[u] == 0)
            x[u] = has_rubbish;

    int iterations = spd_solve(solver, x, x, 1e-10);
    for (int u = 0; u < size; u++)
        assert_near(x[u], exact[u], exact[u] == 0 ? 0 : 1e-5);
    return iterations;
}

static const struct {
    enum linear_method method;
    const char *name;
    int max_iterations;
} methods[] = {
    {LINEAR_DIRECT, "direct", 1}, {LINEAR_MULTIGRID, "multigrid", 50}, {LINEAR_PETSC, "petsc", 50}};

static void solves_large_elements_with_repeated_unknowns(void **state)
{
    (void)state;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        struct system *system = make_system();
        struct spd_options options = {.method = methods[m].method, .dim = 2, .on_faces = true};
        struct spd_solver *solver = spd_create(&system->elements, &options);
        for (int round = 0; round < 2; round++) {
            spd_update(solver, NULL);
            assert_in_range(check_solve(system, solver, false), 1, methods[m].max_iterations);
            system->conductance[40] *= 100;
        }
        assert_string_equal(spd_method(solver), methods[m].name);
        spd_destroy(solver);
        destroy_system(system);
    }
}

/* The changes are small enough to keep a hierarchy, and then large enough to need a new one. */
static void change_two_point(struct system *system, int round)
{
    system->diagonal[LONE_CELL] = 1e-7;
    system->diagonal[0] = 1e-9 * round;
    system->diagonal[system->halo->size - 2] = 1e-9; /* On most ranks, of a ghost. */
    system->is_fixed[3 * WIDTH + 5] = round == 1;
    system->is_fixed[0] = round == 2;
    for (int p = 0; p < system->two_point.count && round == 3; p += 2)
        system->conductance[p] *= 1000;
}

static void solves_two_point_matrices_as_they_change(void **state)
{
    (void)state;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        struct system *system = make_system();
        struct spd_options options = {.method = methods[m].method, .dim = 2};
        struct spd_solver *solver = spd_create_two_point(&system->two_point, &options);
        for (int round = 0; round < 4; round++) {
            change_two_point(system, round);
            spd_update(solver, NULL);
            assert_in_range(check_solve(system, solver, true), 1, methods[m].max_iterations);
        }
        assert_string_equal(spd_method(solver), methods[m].name);
        spd_destroy(solver);
        destroy_system(system);
    }
}

static void check_choice(enum linear_method method, double memory_limit, const char *name,
                         int status)
{
    struct error err;
    struct system *system = make_system();
    struct spd_options options = {.method = method, .dim = 2, .memory_limit = memory_limit};
    struct spd_solver *solver = spd_create_two_point(&system->two_point, &options);
    assert_string_equal(spd_method(solver), name);
    assert_int_equal(spd_check_memory(solver, &err), status);
    if (status < 0)
        assert_int_equal(err.code, ERROR_MEMORY_LIMIT);
    spd_destroy(solver);
    destroy_system(system);
}

static void factors_only_on_few_ranks_and_within_the_memory_limit(void **state)
{
    (void)state;
    check_choice(LINEAR_AUTO, 0, ranks.size <= 4 ? "direct" : "multigrid", 0);
    check_choice(LINEAR_AUTO, 1e5, "multigrid", 0);
    check_choice(LINEAR_DIRECT, 1e11, "direct", 0);
    check_choice(LINEAR_DIRECT, 1e5, "direct", -1);
}

int main(int argc, char **argv)
{
    ranks_start(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_large_elements_with_repeated_unknowns),
        cmocka_unit_test(solves_two_point_matrices_as_they_change),
        cmocka_unit_test(factors_only_on_few_ranks_and_within_the_memory_limit)};
    return ranks_finish(cmocka_run_group_tests(tests, NULL, NULL));
}

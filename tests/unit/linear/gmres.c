/* Flexible GMRES on matrices whose solutions, and whose Krylov spaces, are known. */
#include "unit.h"

#include "base/memory.h"
#include "linear/gmres.h"

enum { SIZE = 200 };

/* Tridiagonal, with rows (below, diagonal[i], above). */
struct system {
    double below, above, diagonal[SIZE];
    bool varies_preconditioner;
    int iterations;
};

static void multiply(void *context, const double v[], double product[])
{
    const struct system *system = context;
    for (int i = 0; i < SIZE; i++) {
        product[i] = system->diagonal[i] * v[i];
        product[i] += i > 0 ? system->below * v[i - 1] : 0;
        product[i] += i < SIZE - 1 ? system->above * v[i + 1] : 0;
    }
}

static void precondition(void *context, const double r[], double z[], double tolerance)
{
    struct system *system = context;
    assert_true(tolerance > 0 && tolerance < 1);
    system->iterations++;
    for (int i = 0; i < SIZE; i++)
        z[i] = r[i] * (system->varies_preconditioner ? 1 + 0.3 * sin(i * system->iterations) : 1);
}

struct outcome {
    double reported, achieved; /* The factors by which the scaled residual fell. */
    double error;
};

/* Solves for x = cos(i), from a start of 1. */
static struct outcome solve(struct system *system, double tolerance, int max_iterations)
{
    double error[SIZE], x[SIZE], residual[SIZE], scale[SIZE], before = 0, after = 0;
    for (int i = 0; i < SIZE; i++) {
        x[i] = 1;
        error[i] = cos(i) - x[i];
        scale[i] = 1e6 * (1 + i / (double)SIZE);
    }
    multiply(system, error, residual);
    for (int i = 0; i < SIZE; i++)
        before = hypot(before, scale[i] * residual[i]);

    struct halo *halo = halo_create(COMM_SELF, 0, SIZE, 1, &(struct ghosts){0});
    struct gmres gmres = {halo, scale, multiply, precondition, system};
    struct outcome outcome = {gmres_solve(&gmres, residual, x, tolerance, max_iterations)};
    gmres_clear(&gmres);
    halo_destroy(halo);

    for (int i = 0; i < SIZE; i++) {
        error[i] = cos(i) - x[i];
        outcome.error = hypot(outcome.error, error[i]);
    }
    multiply(system, error, residual);
    for (int i = 0; i < SIZE; i++)
        after = hypot(after, scale[i] * residual[i]);
    outcome.achieved = after / before;
    return outcome;
}

static struct system convection_diffusion(void)
{
    struct system system = {.below = -1.2, .above = -0.8};
    for (int i = 0; i < SIZE; i++)
        system.diagonal[i] = 2.1;
    return system;
}

static void takes_one_iteration_for_each_eigenvalue(void **state)
{
    (void)state;
    struct system system = {0};
    for (int i = 0; i < SIZE; i++)
        system.diagonal[i] = 1 + i % 5;
    assert_near(solve(&system, 1e-11, 100).error, 0, 1e-9);
    assert_int_equal(system.iterations, 5);
}

static void restarts_with_a_varying_preconditioner(void **state)
{
    (void)state;
    struct system system = convection_diffusion();
    system.varies_preconditioner = true;
    struct outcome outcome = solve(&system, 1e-9, 2000);
    assert_true(system.iterations > 2 * GMRES_RESTART);
    assert_true(outcome.reported <= 1e-9);
    assert_near(outcome.achieved, outcome.reported, 1e-12);
    assert_near(outcome.error, 0, 1e-6);
}

static void stops_at_its_limit_and_says_how_far_it_got(void **state)
{
    (void)state;
    struct system system = convection_diffusion();
    struct outcome outcome = solve(&system, 1e-12, 7);
    assert_int_equal(system.iterations, 7);
    assert_true(outcome.reported > 1e-3 && outcome.reported < 1);
    assert_near(outcome.achieved, outcome.reported, 1e-12);
}

/* Restarted GMRES stagnates on an indefinite matrix with eigenvalues on both sides of zero. */
static void gives_up_when_it_stalls(void **state)
{
    (void)state;
    struct system system = {0};
    for (int i = 0; i < SIZE; i++)
        system.diagonal[i] = (i % 2 ? 1 : -1) * pow(10, -8.0 * i / SIZE);
    assert_true(solve(&system, 1e-14, 100000).reported > 1e-14);
    assert_true(system.iterations < 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(takes_one_iteration_for_each_eigenvalue),
                                       cmocka_unit_test(restarts_with_a_varying_preconditioner),
                                       cmocka_unit_test(stops_at_its_limit_and_says_how_far_it_got),
                                       cmocka_unit_test(gives_up_when_it_stalls)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

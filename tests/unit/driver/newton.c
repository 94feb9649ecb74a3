/* Newton's method from rest, without the guess and the fallbacks that "auto" gives it. */
#include "fixture.h"

#include "nonlinear/newton.h"
#include "nonlinear/patches.h"

#include <stdio.h>

struct outcome {
    int steps;
    struct solution *solution; /* NULL if it did not converge. */
};

enum mode { UNBOUNDED, BOUNDED, WITH_PATCHES };

/* A bounded solve starts from the unbounded answer, and counts only its own steps. */
static struct outcome solve(const struct fixture *f, enum mode mode, double tolerance)
{
    const struct discretization *discretization = f->simulation->discretization;
    struct scheme *scheme = discretization->create_scheme(f->problem, LINEAR_DIRECT);
    struct progress progress = {0};
    struct newton newton = {.scheme = scheme, .progress = &progress};
    double *x = NEW(double, scheme->halo->size);
    scheme_pose(scheme, f->problem, x);
    bool has_converged = newton_solve(&newton, x, tolerance);
    if (mode != UNBOUNDED) {
        scheme->bounded = true;
        newton.patches = mode == WITH_PATCHES ? patches_create(discretization, scheme) : NULL;
        progress.newton_iterations = 0;
        has_converged = newton_solve(&newton, x, tolerance);
    }

    struct outcome outcome = {.steps = progress.newton_iterations};
    if (has_converged) {
        outcome.solution = solution_create(f->problem);
        scheme->calls->extract(scheme, x, outcome.solution);
    }
    patches_destroy(newton.patches);
    newton_clear(&newton);
    scheme->calls->destroy(scheme);
    free(x);
    return outcome;
}

/* Under Barus's law with a beta of 1, the pressure at the inlet is -log(1 - inflow). */
static void pose_slab(struct fixture *f, double inflow)
{
    char job[512];
    snprintf(job, sizeof job,
             "{'formulation': 'tpfa', 'mesh': {'type': 'box', 'size': [1, 1], 'cells': [10, 1]},"
             " 'fluid': {'viscosity': 1, 'law': 'barus', 'beta': 1}, 'permeability': 1,"
             " 'boundaries': [{'on': 'xmax', 'pressure': 0}, {'on': 'xmin', 'flux': %g}]}",
             -inflow);
    fixture_pose(f, job);
}

static void it_converges_superlinearly_to_the_exact_answer(void **state)
{
    (void)state;
    struct fixture f;
    pose_slab(&f, 0.9);
    struct outcome rough = solve(&f, UNBOUNDED, 1e-3);
    struct outcome fine = solve(&f, UNBOUNDED, 1e-12);
    assert(fine.solution);
    assert_in_range(fine.steps, rough.steps + 1, rough.steps + 3);
    for (int cell = 0; cell < 10; cell++) {
        double centroid[3];
        mesh_cell_centroid(f.problem->mesh, cell, centroid);
        assert_near(fine.solution->potential[cell], -log(1 - 0.9 * (1 - centroid[0])), 1e-10);
    }
    solution_destroy(rough.solution);
    solution_destroy(fine.solution);
    fixture_clear(&f);
}

static void it_soon_gives_up_where_there_is_no_solution(void **state)
{
    (void)state;
    struct fixture f;
    pose_slab(&f, 1.5);
    struct outcome outcome = solve(&f, UNBOUNDED, 1e-8);
    assert_null(outcome.solution);
    assert_in_range(outcome.steps, 1, 20);
    fixture_clear(&f);
}

static void patches_save_steps_and_change_no_answer(void **state)
{
    (void)state;
    static const char *const FORMULATIONS[] = {"rt0", "vms", "mimetic"};
    for (size_t i = 0; i < COUNT_OF(FORMULATIONS); i++) {
        char job[512];
        snprintf(
            job, sizeof job,
            "{'formulation': '%s', 'mesh': {'type': 'box', 'size': [1, 1], 'cells': [100, 100]},"
            " 'fluid': {'viscosity': 1, 'law': 'linear', 'beta': 0.1},"
            " 'permeability': {'principal': [1, 0.001], 'angle': 1},"
            " 'boundaries': [{'pressure': 0},"
            "                {'on': 'ymin', 'where': 'abs(x - 0.2) < 0.03', 'pressure': 1}]}",
            FORMULATIONS[i]);
        struct fixture f;
        fixture_pose(&f, job);
        struct outcome plain = solve(&f, BOUNDED, 1e-10);
        struct outcome patched = solve(&f, WITH_PATCHES, 1e-10);
        assert(plain.solution && patched.solution);
        assert_in_range(patched.steps, 1, plain.steps - 1);
        for (int dof = 0; dof < f.problem->pressure_count; dof++)
            assert_near(patched.solution->potential[dof], plain.solution->potential[dof], 1e-7);
        solution_destroy(plain.solution);
        solution_destroy(patched.solution);
        fixture_clear(&f);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_converges_superlinearly_to_the_exact_answer),
        cmocka_unit_test(it_soon_gives_up_where_there_is_no_solution),
        cmocka_unit_test(patches_save_steps_and_change_no_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Every Jacobian against central differences of its residual, on problems that use every term. */
#include "fixture.h"

#include <stdio.h>

static const char *const GEOMETRY[] = {
    "'mesh': {'type': 'box', 'size': [4, 3], 'cells': [4, 3]}, 'gravity': [0.1, -0.2],"
    "'body_force': [{'formula': '0.1*y'}, 0.2],"
    "'permeability': {'principal': [3, {'formula': '1 + 0.1*x'}], 'angle': {'formula': '0.3*y'}},"
    "'wells': [{'name': 'a', 'at': [1.2, 1.3], 'radius': 0.01, 'rate': 0},"
    "          {'name': 'b', 'at': [1.3, 1.2], 'radius': 0.01, '%s': 0}]",
    "'mesh': {'type': 'box', 'size': [3, 2, 2], 'cells': [3, 2, 2]}, 'gravity': [0, 0.1, -0.2],"
    "'body_force': [{'formula': '0.1*z'}, 0.2, 0],"
    "'permeability': {'principal': [3, {'formula': '1 + 0.1*x'}, 2], 'angle': 0.3, 'dip': 0.4},"
    "'wells': [{'name': 'a', 'path': [[1.2, 1.3, 0], [1.4, 0.8, 2]], 'radius': 0.01, 'rate': 0},"
    "          {'name': 'b', 'path': [[2.3, 1.2, 0], [2.3, 1.2, 1]], 'radius': 0.01, '%s': 0}]"};

enum drive { OPEN, CLOSED, GROUNDWATER };

static const char *const DRIVE[] = {
    [OPEN] = "'boundaries': [{'on': 'xmin', 'pressure': {'formula': '1 + 0.1*y'}},"
             "               {'on': 'xmax', 'flux': 0.1}],"
             "'sources': [{'value': {'formula': '0.1*x'}}],"
             "'bounds': {'lower': -0.3, 'upper': 0.2}",
    [CLOSED] =
        "'mean_pressure': 0.5, 'sources': [{'value': {'formula': '0.1*(x<1)-0.1*(x>1)*(x<2)'}}],"
        "'bounds': {'lower': 0.45, 'upper': 0.9}",
    [GROUNDWATER] = "'boundaries': [{'on': 'xmin', 'pressure': 1, 'leakance': 0.7},"
                    "               {'on': 'ymin', 'pressure': 0.3, 'drain': true},"
                    "               {'on': 'xmax', 'rate': 0.1}],"
                    "'sources': [{'pressure': 0.1, 'where': 'x > 2 && y > 1'}],"
                    "'bounds': {'lower': -0.3, 'upper': 0.2}"};

static void pose(struct fixture *f, int dim, const char *law, enum drive drive,
                 enum formulation formulation)
{
    char geometry[1024], text[2048];
    snprintf(geometry, sizeof geometry, GEOMETRY[dim - 2], drive == CLOSED ? "rate" : "pressure");
    snprintf(text, sizeof text,
             "{%s, %s, 'formulation': '%s',"
             " 'fluid': {'viscosity': 2, 'density': 1, 'law': '%s', 'beta': 0.3}}",
             geometry, DRIVE[drive], formulation_name(formulation), law);
    fixture_pose(f, text);
}

enum { MAX_SIZE = 512 };
static const double STEP = 1e-6;

static void fill(int size, double x[], double scale, double phase)
{
    assert_true(size <= MAX_SIZE);
    for (int i = 0; i < size; i++)
        x[i] = scale * sin(phase * (i + 1) * (i + 2));
}

static void assert_slopes(int size, const double product[], const double ahead[],
                          const double behind[])
{
    assert_true(vector_dot(size, product, product) > 1);
    for (int i = 0; i < size; i++)
        assert_near(product[i], (ahead[i] - behind[i]) / (2 * STEP), 1e-7 * (1 + fabs(product[i])));
}

/* Given unknowns do not move: scheme_pose puts back the same values at both ends of v. */
static void check_scheme(const struct fixture *f, bool bounded)
{
    const struct problem *problem = f->problem;
    struct scheme *scheme = f->simulation->discretization->create_scheme(problem, LINEAR_DIRECT);
    int size = scheme->halo->size;
    double x[MAX_SIZE], v[MAX_SIZE], given[MAX_SIZE] = {0};
    double product[MAX_SIZE], ahead[MAX_SIZE], behind[MAX_SIZE];
    fill(size, x, 0.5, 1.7);
    fill(size, v, 1, 0.9);
    scheme->bounded = bounded;
    scheme_pose(scheme, problem, x);
    scheme_pose(scheme, problem, v);
    scheme_pose(scheme, problem, given);
    vector_add(size, v, -1, given);

    assert_true(scheme->calls->evaluate(scheme, x, ahead));
    if (bounded)
        assert_in_range(scheme->active_count, 1, problem->pressure_count - 1);
    scheme->calls->linearize(scheme, x, product);
    scheme->calls->multiply(scheme, v, product);
    vector_add(size, x, STEP, v);
    scheme->calls->evaluate(scheme, x, ahead);
    vector_add(size, x, -2 * STEP, v);
    scheme->calls->evaluate(scheme, x, behind);
    assert_slopes(size, product, ahead, behind);
    scheme->calls->destroy(scheme);
}

struct product {
    const double *v;
    double rows[MAX_SIZE];
};

static void multiply_entry(void *context, int row, int column, double value)
{
    struct product *product = context;
    product->rows[row] += value * product->v[column];
}

/* A residual is 0 in whatever is given, so one serves as a direction that leaves those alone. */
static void check_mixed(const struct fixture *f)
{
    struct mixed *mixed = f->simulation->discretization->create_mixed(f->problem);
    int size = mixed->halo->size;
    double x[MAX_SIZE], v[MAX_SIZE], ahead[MAX_SIZE], behind[MAX_SIZE];
    struct product product = {v};
    fill(size, x, 0.5, 1.7);
    assert_true(mixed->residual(mixed, x, v));
    mixed->jacobian(mixed, x, (struct entries){multiply_entry, &product});
    vector_add(size, x, STEP, v);
    mixed->residual(mixed, x, ahead);
    vector_add(size, x, -2 * STEP, v);
    mixed->residual(mixed, x, behind);
    assert_slopes(size, product.rows, ahead, behind);
    mixed->destroy(mixed);
}

static void check_formulation(enum formulation formulation, enum drive last_drive)
{
    for (int dim = 2; dim <= 3; dim++)
        for (enum drive drive = OPEN; drive <= last_drive; drive++)
            for (int is_barus = 0; is_barus < 2; is_barus++) {
                struct fixture f;
                pose(&f, dim, is_barus ? "barus" : "linear", drive, formulation);
                check_scheme(&f, false);
                check_scheme(&f, true);
                if (f.simulation->discretization->create_mixed && drive != GROUNDWATER)
                    check_mixed(&f);
                fixture_clear(&f);
            }
}

static void rt0_jacobians_match_differences(void **state)
{
    (void)state;
    check_formulation(FORMULATION_RT0, GROUNDWATER);
}

static void vms_jacobians_match_differences(void **state)
{
    (void)state;
    check_formulation(FORMULATION_VMS, CLOSED);
}

static void tpfa_jacobians_match_differences(void **state)
{
    (void)state;
    check_formulation(FORMULATION_TPFA, GROUNDWATER);
}

static void mimetic_jacobians_match_differences(void **state)
{
    (void)state;
    check_formulation(FORMULATION_MIMETIC, GROUNDWATER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rt0_jacobians_match_differences),
                                       cmocka_unit_test(vms_jacobians_match_differences),
                                       cmocka_unit_test(tpfa_jacobians_match_differences),
                                       cmocka_unit_test(mimetic_jacobians_match_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

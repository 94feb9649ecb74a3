/* Every Jacobian against central differences of its residual, on problems that use every term. */
#include "unit.h"

#include "base/memory.h"
#include "discretization/mixed.h"
#include "discretization/scheme.h"
#include "wells/survey.h"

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

static const char *const DRIVE[] = {
    "'boundaries': [{'on': 'xmin', 'pressure': {'formula': '1 + 0.1*y'}}, {'on': 'xmax', 'flux': "
    "0.1}],"
    "'sources': [{'value': {'formula': '0.1*x'}}], 'bounds': {'lower': -0.3, 'upper': 0.2}",
    "'mean_pressure': 0.5, 'sources': [{'value': {'formula': '0.1*cos(pi*y)'}}],"
    "'bounds': {'lower': 0.45, 'upper': 0.9}"};

struct fixture {
    struct job *job;
    struct model *model;
    struct subdomain *subdomain;
    struct problem *problem;
};

static struct fixture pose(int dim, const char *law, bool closed, enum formulation formulation)
{
    char geometry[1024], text[2048];
    snprintf(geometry, sizeof geometry, GEOMETRY[dim - 2], closed ? "rate" : "pressure");
    snprintf(text, sizeof text,
             "{%s, %s, 'fluid': {'viscosity': 2, 'density': 1, 'law': '%s', 'beta': 0.3}}",
             geometry, DRIVE[closed], law);
    for (char *c = text; *c; c++)
        if (*c == '\'')
            *c = '"';
    struct findings findings = {0};
    struct error err;
    struct survey survey;
    json_t *document = job_parse(text, strlen(text), &err);
    struct fixture f = {job_read(document, &findings)};
    assert_non_null(f.job);
    f.model = model_load(f.job, &(struct inputs){"."}, &findings);
    assert_int_equal(survey_take(&survey, f.job, f.model, formulation, &findings), 0);
    f.subdomain = subdomain_distribute(COMM_SELF, f.model, survey.twins, &survey.labels);
    f.problem = problem_create(COMM_SELF, f.job, f.subdomain, formulation, &err);
    assert_non_null(f.problem);
    survey_clear(&survey);
    findings_clear(&findings);
    json_decref(document);
    return f;
}

static void release(struct fixture f)
{
    problem_destroy(f.problem);
    subdomain_destroy(f.subdomain);
    model_destroy(f.model);
    job_destroy(f.job);
}

enum { MOST = 512 };
static const double STEP = 1e-6;

static void fill(int size, double x[], double scale, double phase)
{
    assert_true(size <= MOST);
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

/* Given unknowns do not move: `impose` puts back the same values at both ends of v. */
static void check_scheme(struct scheme *scheme, bool bounded)
{
    int size = scheme->halo->size;
    double x[MOST], v[MOST], given[MOST] = {0}, product[MOST], ahead[MOST], behind[MOST];
    fill(size, x, 0.5, 1.7);
    fill(size, v, 1, 0.9);
    scheme->bounded = bounded;
    scheme->calls->impose(scheme, x);
    scheme->calls->impose(scheme, v);
    scheme->calls->impose(scheme, given);
    vector_add(size, v, -1, given);
    v[1] *= !scheme->problem->wells[1].is_pressure;
    assert_true(scheme->calls->evaluate(scheme, x, ahead));
    assert_true(!bounded ||
                (scheme->active > 0 && scheme->active < scheme->problem->pressure_count));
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
    double rows[MOST];
};

static void multiply_entry(void *context, int row, int column, double value)
{
    struct product *product = context;
    product->rows[row] += value * product->v[column];
}

/* A residual is 0 in whatever is given, so one serves as a direction that leaves those alone. */
static void check_mixed(struct mixed *mixed)
{
    int size = mixed->halo->size;
    double x[MOST], v[MOST], ahead[MOST], behind[MOST];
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

static void jacobians_match_differences(void **state)
{
    (void)state;
    for (int variant = 0; variant < 8; variant++) {
        int dim = 2 + variant % 2;
        const char *law = variant / 2 % 2 ? "barus" : "linear";
        struct fixture rt0 = pose(dim, law, variant / 4, FORMULATION_RT0);
        check_scheme(scheme_rt0(rt0.problem, LINEAR_DIRECT), false);
        check_scheme(scheme_rt0(rt0.problem, LINEAR_DIRECT), true);
        check_mixed(mixed_rt0(rt0.problem));
        release(rt0);
        struct fixture vms = pose(dim, law, variant / 4, FORMULATION_VMS);
        check_scheme(scheme_vms(vms.problem, LINEAR_DIRECT), false);
        check_mixed(mixed_vms(vms.problem));
        release(vms);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(jacobians_match_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

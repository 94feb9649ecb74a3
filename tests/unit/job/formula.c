/* Formulas against the same expressions in C. */
#include "unit.h"

#include "base/memory.h"
#include "job/formula.h"

#include <string.h>

static void means_what_mathematics_does(void **state)
{
    (void)state;
    const double x = 3, y = 0.5, z = -2;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-x^2", -9},
        {"-2^2", -4},
        {"2^3^2", 512},
        {"x^-1", 1 / x},
        {"x**2 + y²", 9.25},
        {"1-x-y", 1 - x - y},
        {"x/2/y", 3},
        {"2*x+1-3*x", -2},
        {"(x+1)*2/4", 2},
        {"1-(2*x+y)", -5.5},
        {"x*x*x", 27},
        {"(2*x)^2", 36},
        {"2*x*x", 18},
        {"x*-y", -1.5},
        {"log(x)", log(x)},
        {"ln(e)", 1},
        {"log10(1E3)", 3},
        {"pi", M_PI},
        {"SIN(PI*Y)", 1},
        {"abs(z)<=2 && y!=1 || x==0", 1},
        {"y && x", 1},

        {"x>1 ? y<0 ? 1 : 2 : 3", 2},
        {"(x>1) == (y<1)", 1},
        {"min(x,y,z)+max(x,y)", 1},
        {"atan2(y,z)", atan2(y, z)},
        {"pow(x,y)", sqrt(x)},
        {"floor(y)+ceil(y)+mod(x,2)", 2},
        {"hypot(x,4)", 5},
        {"exp(-y)*sqrt(x)*tanh(z)", exp(-y) * sqrt(x) * tanh(z)},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct error err;
        struct formula *formula = formula_compile(cases[i].text, &err);
        if (!formula)
            fail_msg("%s", err.message);
        double value = formula_at(formula, (double[]){x, y, z});
        if (!(fabs(value - cases[i].value) <= 4e-16 * fabs(value)))
            fail_msg("%s is %.17g, not %.17g", cases[i].text, value, cases[i].value);
        formula_destroy(formula);
    }
}

static void assert_refused(const char *text, const char *says)
{
    struct error err = {0};
    if (formula_compile(text, &err) || !strstr(err.message, says))
        fail_msg("%.40s: %s", text, err.message);
}

static void refuses_with_the_cause(void **state)
{
    (void)state;
    assert_refused("x=5", "==");
    assert_refused("x===5", "==");
    assert_refused("1,5*x", "decimals");
    assert_refused("0 < x <= 1", "two comparisons");
    assert_refused("\"a\"", "Use only");
    assert_refused("2*r + 1", "\"r\"");
    assert_refused("sin(x", "closing bracket");
    assert_refused("x)", "opening");
    assert_refused("2x", "2*x");
    assert_refused("x+", "incomplete");
    assert_refused("sin(x,y)", "arguments");
    assert_refused(" ", "empty");
}

static void has_limits(void **state)
{
    (void)state;
    char *text = NEW(char, FORMULA_MAX_LENGTH + 2);
    for (int i = 0; i < FORMULA_MAX_LENGTH - 1; i++)
        text[i] = i % 2 ? '+' : '1';
    struct error err;
    struct formula *longest = formula_compile(text, &err);
    assert_non_null(longest);
    assert_true(formula_is_constant(longest));
    assert_near(formula_at(longest, (double[3]){0}), FORMULA_MAX_LENGTH / 2.0, 0);
    formula_destroy(longest);
    memcpy(text + FORMULA_MAX_LENGTH - 1, "+1", 3);
    assert_refused(text, "10000 characters");
    memset(text, '(', FORMULA_MAX_LENGTH);
    text[FORMULA_MAX_LENGTH] = '\0';
    assert_refused(text, "nested");
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(means_what_mathematics_does),
        cmocka_unit_test(refuses_with_the_cause),
        cmocka_unit_test(has_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

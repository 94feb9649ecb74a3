/* Enclosures of seeded random formulas, against muParser's values at points. */
#include "unit.h"

#include "accuracy/formula_range.h"
#include "base/memory.h"
#include "job/formula.h"

static double uniform(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) / 0x1p53;
}

static const char *pick(uint64_t *seed, const char *const list[], size_t count)
{
    return list[(size_t)(uniform(seed) * (double)count)];
}

#define PICK(seed, list) pick(seed, list, COUNT_OF(list))

/* NOLINTNEXTLINE(misc-no-recursion): the depth falls. */
static char *random_formula(uint64_t *seed, int depth)
{
    static const char *const leaves[] = {"x", "y",  "z",    "x",  "y", "2",
                                         "3", ".5", "1e-1", "pi", "e"};
    static const char *const operators[] = {"+", "-",  "*",  "/",  "^",  "+",  "*", "<",
                                            ">", "<=", ">=", "==", "!=", "&&", "||"};
    static const char *const unary[] = {"",     "",     "-",     "abs",   "sin",  "cos",  "tan",
                                        "sqrt", "exp",  "log",   "log10", "sign", "rint", "floor",
                                        "ceil", "erfc", "round", "acos",  "tanh", "cosh", "asinh"};
    static const char *const binary[] = {"min", "max", "pow", "hypot", "mod", "atan2", "sum"};
    if (depth == 0) {
        const char *sign = uniform(seed) < 0.1 ? "-" : "";
        return memory_format("%s%s", sign, PICK(seed, leaves));
    }

    char *parts[3];
    for (int i = 0; i < 3; i++)
        parts[i] = random_formula(seed, (int)(uniform(seed) * depth));
    double kind = uniform(seed);
    char *text;
    if (kind < 0.5)
        text = memory_format("%s %s %s", parts[0], PICK(seed, operators), parts[1]);
    else if (kind < 0.75)
        text = memory_format("%s(%s)", PICK(seed, unary), parts[0]);
    else if (kind < 0.9)
        text = memory_format("%s(%s, %s)", PICK(seed, binary), parts[0], parts[1]);
    else
        text = memory_format("%s ? %s : %s", parts[0], parts[1], parts[2]);
    for (int i = 0; i < 3; i++)
        free(parts[i]);
    return text;
}

/* Returns whether the enclosure is finite. */
static bool check_in_a_tetrahedron(uint64_t *seed, struct formula *formula)
{
    double corners[4][3], size = pow(10, 1 - 3 * uniform(seed));
    for (int d = 0; d < 3; d++) {
        double origin = 5 * uniform(seed) - 2;
        for (int k = 0; k < 4; k++)
            corners[k][d] = origin + size * uniform(seed);
    }
    struct enclosure range = formula_range(formula_text(formula), corners);

    for (int sample = 0; sample < 10; sample++) {
        double at[4], total = 0, point[3] = {0}, linear = 0;
        for (int k = 0; k < 4; k++) {
            at[k] = pow(uniform(seed), 4);
            total += at[k];
        }
        for (int k = 0; k < 4; k++) {
            linear += at[k] / total * range.linear[k];
            for (int d = 0; d < 3; d++)
                point[d] += at[k] / total * corners[k][d];
        }
        double value = formula_at(formula, point);
        double slack = 1e-9 * (1 + fabs(value));
        if (value < linear + range.low - slack || value > linear + range.high + slack)
            fail_msg("%s is %g at (%g, %g, %g), outside %g to %g", formula_text(formula), value,
                     point[0], point[1], point[2], linear + range.low, linear + range.high);
    }
    return isfinite(range.high - range.low);
}

static void no_value_lies_outside(void **state)
{
    (void)state;
    enum { FORMULAS = 3000, TETRAHEDRA = 10 };
    uint64_t seed = 1;
    int finite_count = 0;
    for (int i = 0; i < FORMULAS; i++) {
        struct error err;
        char *text = random_formula(&seed, 1 + i % 6);
        struct formula *formula = formula_compile(text, &err);
        for (int t = 0; formula && t < TETRAHEDRA; t++)
            finite_count += check_in_a_tetrahedron(&seed, formula);
        formula_destroy(formula);
        free(text);
    }
    assert_true(finite_count > FORMULAS * TETRAHEDRA / 2);
}

static void patterns_of_blocks_are_seen_to_be_constant(void **state)
{
    (void)state;
    double corners[4][3] = {{1.01, 0.01, 0}, {1.98, 0.01, 0}, {1.01, 0.98, 0}, {1.01, 0.01, 0}};
    const char *const texts[] = {"x + y < 2 ? 7 : 1",
                                 "mod(floor(x) + floor(y), 2) * 7",
                                 "sin(pi * x) * sin(pi * y) > 0 ? 1 : 7",
                                 "abs(x - 1.5) < 0.5 && abs(y) < 1 ? 7 : x",
                                 "1 + 6 * (hypot(x, y) < 3)",
                                 "7 * exp(z)"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct enclosure range = formula_range(texts[i], corners);
        assert_near(enclosure_least(range), 7, 0);
        assert_near(enclosure_greatest(range), 7, 0);
    }
    assert_false(enclosure_is_constant(formula_range("abs(x - 1.3) < 1e-9", corners)));
    assert_true(enclosure_is_linear(formula_range("2 * (x - y) / 3 + z * x", corners)));
    assert_false(enclosure_is_linear(formula_range("x * y", corners)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_value_lies_outside),
        cmocka_unit_test(patterns_of_blocks_are_seen_to_be_constant)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

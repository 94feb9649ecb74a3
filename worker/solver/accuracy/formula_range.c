/* Reads a formula by recursive descent, with muParser's precedences, and works it out on enclosures
 * as it goes. muParser itself can only evaluate at points. A function that is not listed here may
 * have any value, so the result is still true. */
#include "accuracy/formula_range.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

struct reader {
    const char *next;
    double (*corners)[3];
    bool is_lost;  /* It met something that it cannot read. */
    bool may_jump; /* It met a step that may lie in the simplex. */
};

typedef struct enclosure binary(struct enclosure a, struct enclosure b);

static struct enclosure negate(struct enclosure truth)
{
    return enclosure_subtract(enclosure_constant(1), truth);
}

/* muParser takes a fraction as true, except where it folds constants, which it truncates first. */
static struct enclosure truth_of(struct enclosure a)
{
    double size = fabs(enclosure_least(a));
    if (enclosure_is_constant(a) && size > 0 && size < 1)
        return enclosure_between(0, 1);
    return enclosure_differ(a, enclosure_constant(0));
}

static struct enclosure either(struct enclosure a, struct enclosure b)
{
    return enclosure_max(truth_of(a), truth_of(b));
}

static struct enclosure both(struct enclosure a, struct enclosure b)
{
    return enclosure_min(truth_of(a), truth_of(b));
}

static struct enclosure equal(struct enclosure a, struct enclosure b)
{
    return negate(enclosure_differ(a, b));
}

static struct enclosure greater(struct enclosure a, struct enclosure b)
{
    return enclosure_less(b, a);
}

static struct enclosure at_most(struct enclosure a, struct enclosure b)
{
    return negate(greater(a, b));
}

static struct enclosure at_least(struct enclosure a, struct enclosure b)
{
    return negate(enclosure_less(a, b));
}

static double sign(double value)
{
    return (value > 0) - (value < 0);
}

/* As muParser's rint rounds. */
static double round_half_up(double value)
{
    return floor(value + 0.5);
}

enum precedence { DISJUNCTION = 1, CONJUNCTION, COMPARISON, SUM, PRODUCT };

/* A symbol comes before any that it starts with. */
static const struct operation {
    const char *symbol;
    int precedence;
    binary *apply;
} operations[] = {
    {"||", DISJUNCTION, either},        {"&&", CONJUNCTION, both},
    {"==", COMPARISON, equal},          {"!=", COMPARISON, enclosure_differ},
    {"<=", COMPARISON, at_most},        {">=", COMPARISON, at_least},
    {"<", COMPARISON, enclosure_less},  {">", COMPARISON, greater},
    {"+", SUM, enclosure_add},          {"-", SUM, enclosure_subtract},
    {"*", PRODUCT, enclosure_multiply}, {"/", PRODUCT, enclosure_divide},
};

/* One of the three functions is set. */
static const struct function {
    const char *name;
    double (*monotone)(double);
    struct enclosure (*unary)(struct enclosure);
    binary *fold; /* Joins each further argument to the result so far. */
    bool has_steps;
} functions[] = {
    {"abs", .unary = enclosure_abs},
    {"sin", .unary = enclosure_sin},
    {"cos", .unary = enclosure_cos},
    {"min", .fold = enclosure_min},
    {"max", .fold = enclosure_max},
    {"sum", .fold = enclosure_add},
    {"pow", .fold = enclosure_power},
    {"hypot", .fold = enclosure_hypot},
    {"mod", .fold = enclosure_modulo},
    {"floor", .monotone = floor, .has_steps = true},
    {"ceil", .monotone = ceil, .has_steps = true},
    {"round", .monotone = round, .has_steps = true},
    {"rint", .monotone = round_half_up, .has_steps = true},
    {"sign", .monotone = sign, .has_steps = true},
    {"sqrt", .monotone = sqrt},
    {"exp", .monotone = exp},
    {"log", .monotone = log},
    {"ln", .monotone = log},
    {"log2", .monotone = log2},
    {"log10", .monotone = log10},
    {"asin", .monotone = asin},
    {"acos", .monotone = acos},
    {"atan", .monotone = atan},
    {"sinh", .monotone = sinh},
    {"tanh", .monotone = tanh},
    {"asinh", .monotone = asinh},
    {"erf", .monotone = erf},
    {"erfc", .monotone = erfc},
};

/* Moves past a symbol, if it is the next. */
static bool accept_symbol(struct reader *reader, const char *symbol)
{
    while (*reader->next == ' ')
        reader->next++;
    if (*reader->next != *symbol || strncmp(reader->next, symbol, strlen(symbol)) != 0)
        return false;
    reader->next += strlen(symbol);
    return true;
}

static void expect_symbol(struct reader *reader, const char *symbol)
{
    if (!accept_symbol(reader, symbol))
        reader->is_lost = true;
}

static bool is_named(const char *word, size_t length, const char *name)
{
    return strncmp(word, name, length) == 0 && name[length] == '\0';
}

/* NOLINTBEGIN(misc-no-recursion): a formula's length limits the depth. */
static struct enclosure read_expression(struct reader *reader);

/* Starts after the opening bracket. */
static struct enclosure read_call(struct reader *reader, const char *word, size_t length)
{
    struct function function = {0};
    for (size_t f = 0; f < COUNT_OF(functions) && !function.name; f++)
        if (is_named(word, length, functions[f].name))
            function = functions[f];

    struct enclosure value = read_expression(reader);
    while (accept_symbol(reader, ",")) {
        struct enclosure further = read_expression(reader);
        if (function.fold)
            value = function.fold(value, further);
    }
    expect_symbol(reader, ")");

    if (function.monotone) {
        value = enclosure_monotone(function.monotone, value);
        reader->may_jump |= function.has_steps && !enclosure_is_constant(value);
        return value;
    }
    if (function.unary)
        return function.unary(value);
    return function.fold ? value : enclosure_unknown();
}

static struct enclosure read_name(struct reader *reader)
{
    const char *word = reader->next;
    while (isalnum((unsigned char)*reader->next))
        reader->next++;
    size_t length = reader->next - word;
    if (accept_symbol(reader, "("))
        return read_call(reader, word, length);

    if (length == 1 && strchr("xyz", *word)) {
        struct enclosure coordinate = {0};
        for (int k = 0; k < 4; k++)
            coordinate.linear[k] = reader->corners[k][*word - 'x'];
        return coordinate;
    }
    if (is_named(word, length, "pi"))
        return enclosure_constant(M_PI);
    if (is_named(word, length, "e"))
        return enclosure_constant(M_E);
    return is_named(word, length, "t") ? enclosure_constant(0) : enclosure_unknown();
}

static struct enclosure read_operand(struct reader *reader)
{
    if (accept_symbol(reader, "(")) {
        struct enclosure value = read_expression(reader);
        expect_symbol(reader, ")");
        return value;
    }
    if (isalpha((unsigned char)*reader->next))
        return read_name(reader);

    char *end;
    double number = strtod(reader->next, &end);
    reader->is_lost |= end == reader->next;
    reader->next = end;
    return enclosure_constant(number);
}

/* A power binds more tightly than a sign, and groups from the right. */
static struct enclosure read_factor(struct reader *reader)
{
    if (accept_symbol(reader, "-"))
        return enclosure_scale(read_factor(reader), -1);
    if (accept_symbol(reader, "+"))
        return read_factor(reader);
    struct enclosure base = read_operand(reader);
    return accept_symbol(reader, "^") ? enclosure_power(base, read_factor(reader)) : base;
}

static const struct operation *accept_operation(struct reader *reader, int least_precedence)
{
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        if (operations[i].precedence >= least_precedence &&
            accept_symbol(reader, operations[i].symbol))
            return &operations[i];
    return NULL;
}

static struct enclosure read_operations(struct reader *reader, int least_precedence)
{
    struct enclosure value = read_factor(reader);
    const struct operation *operation;
    while ((operation = accept_operation(reader, least_precedence))) {
        value = operation->apply(value, read_operations(reader, operation->precedence + 1));
        reader->may_jump |= operation->precedence == COMPARISON && !enclosure_is_constant(value);
    }
    return value;
}

static struct enclosure read_expression(struct reader *reader)
{
    struct enclosure value = read_operations(reader, DISJUNCTION);
    if (!accept_symbol(reader, "?"))
        return value;
    struct enclosure if_true = read_expression(reader);
    expect_symbol(reader, ":");
    struct enclosure if_false = read_expression(reader);
    return enclosure_choose(value, if_true, if_false);
}
/* NOLINTEND(misc-no-recursion) */

struct enclosure formula_range(const char *text, double corners[4][3])
{
    struct reader reader = {.next = text, .corners = corners};
    struct enclosure range = read_expression(&reader);
    return reader.is_lost || *reader.next ? enclosure_unknown() : range;
}

bool formula_may_jump(const char *text, double corners[4][3])
{
    struct reader reader = {.next = text, .corners = corners};
    struct enclosure range = read_expression(&reader);
    return reader.may_jump && !enclosure_is_constant(range);
}

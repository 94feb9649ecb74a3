/* Quantities, vectors, fields and names in a job. */
#include "job/read.h"

#include "job/formula.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static bool refuse_with(struct node node, struct error *err)
{
    snprintf(err->pointer, sizeof err->pointer, "%s", node.pointer);
    findings_add(node.findings, err);
    return false;
}

bool read_unit(struct node node, enum quantity quantity, double *size)
{
    const char *unit = node_text(node);
    struct error err;
    return unit && (units_size(unit, quantity, size, &err) == 0 || refuse_with(node, &err));
}

bool read_quantity(struct node node, enum quantity quantity, double *value)
{
    struct error err;
    if (json_is_string(node.value))
        return units_read(json_string_value(node.value), quantity, value, &err) == 0 ||
               refuse_with(node, &err);
    if (json_is_number(node.value))
        *value = json_number_value(node.value);
    else if (node.value)
        node_refuse(node, "Give %s: a number in SI units, or text such as %s.",
                    units_noun(quantity), units_example(quantity));
    return json_is_number(node.value);
}

bool read_positive(struct node node, enum quantity quantity, double *value)
{
    double given;
    if (!read_quantity(node, quantity, &given))
        return false;
    if (given > 0)
        *value = given;
    else
        node_refuse(node, "Give %s greater than 0, such as %s.", units_noun(quantity),
                    units_example(quantity));
    return given > 0;
}

bool read_rate(struct job *job, struct node node, double *value)
{
    const char *text = json_string_value(node.value);
    struct error err;
    if (text && units_read(text, QUANTITY_RATE, value, &err) < 0 &&
        units_read(text, QUANTITY_RATE_PER_LENGTH, value, &err) == 0) {
        job->planar_rate = job_keep_text(job, node.pointer);
        return true;
    }
    return read_quantity(node, QUANTITY_RATE, value);
}

bool read_vector(struct node node, enum quantity quantity, struct vector *vector)
{
    int count = node_list(node, 2, 3, "components, one for each axis"), good = 0;
    for (int d = 0; d < count; d++)
        good += read_quantity(node_item(node, d), quantity, &vector->at[d]);
    if (good == count)
        vector->count = count;
    return count > 0 && good == count;
}

int read_points(struct job *job, struct node node, int least, struct vector **points)
{
    int count = node_list(node, least, JOB_MOST_ITEMS, "points"), good = 0;
    *points = job_allocate(job, count, sizeof **points);
    for (int i = 0; i < count; i++)
        good += read_vector(node_item(node, i), QUANTITY_LENGTH, &(*points)[i]);
    return good == count ? count : 0;
}

struct formula *read_formula(struct job *job, struct node node)
{
    if (!json_is_string(node.value)) {
        if (node.value)
            node_refuse(node, "Give a formula in x, y and z as text, such as \"x < 10\".");
        return NULL;
    }
    struct error err;
    struct formula *formula = job_compile(job, json_string_value(node.value), &err);
    if (!formula)
        refuse_with(node, &err);
    else if (formula_uses_time(formula))
        node_refuse(node, "This formula cannot use the time t.");
    return formula;
}

static bool read_formula_field(struct job *job, struct node node, enum quantity quantity,
                               struct field *field)
{
    node_keys(node, WORDS("formula", "unit"));
    struct node text = node_required(node, "formula", "a formula in x, y and z");
    struct field given = {1, read_formula(job, text)};
    read_unit(node_member(node, "unit"), quantity, &given.value);
    if (!given.formula)
        return false;
    if (formula_is_constant(given.formula))
        given = (struct field){field_at(&given, (double[3]){0})};
    if (isfinite(given.value))
        *field = given;
    else
        node_refuse(text, "The formula's value is not a finite number.");
    return isfinite(given.value);
}

/* Whether text that is no quantity would do as a formula that varies in space. */
static bool is_bare_formula(const char *text, enum quantity quantity)
{
    struct error err;
    double value;
    if (!strpbrk(text, "xyz") || units_read(text, quantity, &value, &err) == 0)
        return false;
    struct formula *formula = formula_compile(text, &err);
    bool varies = formula && !formula_is_constant(formula);
    formula_destroy(formula);
    return varies;
}

bool read_field(struct job *job, struct node node, enum quantity quantity, struct field *field)
{
    if (json_is_object(node.value))
        return read_formula_field(job, node, quantity, field);
    const char *text = json_string_value(node.value);
    if (text && !findings_are_full(node.findings) && is_bare_formula(text, quantity)) {
        node_refuse(node, "Write a formula as {\"formula\": \"%.200s\"}.", text);
        return false;
    }
    return read_quantity(node, quantity, &field->value);
}

void read_vector_field(struct job *job, struct node node, enum quantity quantity,
                       struct vector_field *vector)
{
    vector->count = node_list(node, 2, 3, "components, one for each axis");
    for (int d = 0; d < vector->count; d++)
        read_field(job, node_item(node, d), quantity, &vector->at[d]);
}

char *read_name(struct job *job, struct node node)
{
    if (json_is_number(node.value)) {
        int number;
        char text[16];
        if (!node_integer(node, INT_MIN, INT_MAX, &number))
            return NULL;
        snprintf(text, sizeof text, "%d", number);
        return job_keep_text(job, text);
    }
    const char *name = node_text(node);
    if (name && !*name)
        node_refuse(node, "A name cannot be empty.");
    return name && *name ? job_keep_text(job, name) : NULL;
}

void read_unique(struct node node, const char *name, json_t *seen)
{
    if (json_object_get(seen, name))
        node_refuse(node, "The name \"%.64s\" is already in use. Give each its own.", name);
    json_object_set_new(seen, name, json_true());
}

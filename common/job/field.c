/* Evaluating fields in time. */
#include "job/field.h"

#include "job/formula.h"

#include <assert.h>

/* The entry in force at a time, by bisection. */
static const struct field *scheduled(const struct field *field, double time, bool just_before)
{
    if (field->entry_count == 0)
        return field;
    assert(field->entries[0].time == 0);

    int first = 0;
    int last = field->entry_count - 1;
    while (first < last) {
        int middle = (first + last + 1) / 2;
        double start = field->entries[middle].time;
        bool has_started = just_before ? start < time : start <= time;
        if (has_started)
            first = middle;
        else
            last = middle - 1;
    }
    return &field->entries[first].value;
}

static double evaluate(const struct field *field, const double world[3], double time)
{
    if (!field->formula)
        return field->value;
    return field->value * formula_at_time(field->formula, world, time);
}

double field_at_time(const struct field *field, const double world[3], double time)
{
    return evaluate(scheduled(field, time, false), world, time);
}

double field_before_time(const struct field *field, const double world[3], double time)
{
    return evaluate(scheduled(field, time, true), world, time);
}

bool field_varies_in_time(const struct field *field)
{
    return field->entry_count > 1 || (field->formula && formula_uses_time(field->formula));
}

bool field_varies_in_space(const struct field *field)
{
    for (int i = 0; i < field->entry_count; i++)
        if (field_varies_in_space(&field->entries[i].value))
            return true;
    return field->formula && formula_uses_position(field->formula);
}

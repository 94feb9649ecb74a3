/* A value that may vary in space and time: a constant, a formula in x, y, z and t, or a schedule
 * of those. */
#pragma once

#include <stdbool.h>

/* A compiled formula. Evaluating it changes it, so threads must not share one. */
struct formula;

/* The value at a world point in metres, at t = 0. It may be NaN or infinite; the caller checks. */
double formula_at(struct formula *formula, const double world[3]);

struct schedule_entry;

struct field {
    double value;            /* In SI units. With a formula, the size of its unit. */
    struct formula *formula; /* NULL for a constant. */
    /* A schedule, by rising time from 0, or none. The members above repeat its first entry. */
    int entry_count;
    struct schedule_entry *entries;
};

struct schedule_entry {
    double time;        /* In seconds. The value holds from here until the next entry's time. */
    struct field value; /* Never a schedule itself. */
};

/* The value at t = 0. */
static inline double field_at(const struct field *field, const double world[3])
{
    return field->formula ? field->value * formula_at(field->formula, world) : field->value;
}

/* The value at a time in seconds. Exactly at a change of a schedule, field_at_time gives the new
 * value and field_before_time the old one, which is what a time step that ends there needs. */
double field_at_time(const struct field *field, const double world[3], double time);
double field_before_time(const struct field *field, const double world[3], double time);

/* Whether it has a schedule of several entries, or a formula that uses t. */
bool field_varies_in_time(const struct field *field);

/* Whether any of its formulas uses x, y or z. */
bool field_varies_in_space(const struct field *field);

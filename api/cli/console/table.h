/* The rows of a job's report: a label, and figures in columns, in the job's own units. */
#pragma once

#include "console/console.h"

/* The same member of each stage that is shown: the unconstrained and the bounded one if the bounds
 * acted, or else the answer alone. Any may be missing. */
struct stages {
    json_t *of[2];
    int count;
};

struct stages stages_member(struct stages stages, const char *key);
struct stages stages_element(struct stages stages, size_t index);

/* The member of the answer, which is the last stage. */
static inline json_t *stages_answer(struct stages stages)
{
    return stages.of[stages.count - 1];
}

/* A figure is shown as its SI value over the size. A negative size reverses its sign. */
struct shown_unit {
    const char *name;
    double size;
};

/* The result's unit for a measure such as "pressure", or else the SI unit that is given. */
struct shown_unit table_unit(const json_t *result, const char *measure, const char *si_name);

enum table_style { AS_REAL, AS_COUNT, AS_PERCENT };

/* Starts a row. Long names are never cut: their figures move to the next line. */
void table_label(const char *prefix, const char *name);

/* Each adds a column. NaN is shown as a dash. */
void table_figure(double value, enum table_style style);
void table_word(const char *word);

/* Starts a row with a figure for each stage, and returns true; unless none of them has one. */
bool table_start_row(const char *prefix, const char *name, struct stages values, double unit_size,
                     enum table_style style);

/* The same as a whole row. */
void table_row(const char *prefix, const char *name, struct stages values, double unit_size,
               enum table_style style);

/* Starts a row of column titles, with those of the stages if there are two. */
void table_start_titles(struct stages stages);

/* The error estimate: how far two formulations are apart on one mesh. RT0 and VMS tend to err on
 * opposite sides of the true flow, so their gap usually covers the error of either. That between
 * TPFA and the mimetic method measures the grid's inconsistency. Neither is a bound. */
#pragma once

#include "report/report.h"

/* One figure by both formulations. */
struct estimate_pair {
    const char *name; /* The job's. */
    double values[2];
    double gap; /* As a fraction of the largest flow, or of the pressure's range. */
};

struct estimate_table {
    int count;
    struct estimate_pair *pairs;
};

/* One mesh on the way to a target. */
struct history_entry {
    int cells;
    double gap, seconds;
};

/* The "accuracy" of a result. */
struct estimate {
    enum formulation formulations[2];
    struct estimate_table boundaries, wells, well_pressures, probes;
    double gap;          /* The widest in the flows. */
    double disagreement; /* The sum of that field. */

    /* With a target. */
    int history_count;
    struct history_entry *history;
    bool has_met_target;
};

extern const struct section_type estimate_section;

/* On rank 0. Compares an answer with that of its companion formulation, and attaches to it the
 * estimate and the field "disagreement". With d the difference of the velocities, that field is
 *
 *     integral over the cell of d . K^-1 d / integral over the mesh of u . K^-1 u
 *
 * plus what the bounds add or remove there in either, over the largest flow. Adds only warnings. */
struct estimate *estimate_attach(const struct job *job, const struct model *model,
                                 struct report *answer, const struct report *companion,
                                 struct findings *findings);

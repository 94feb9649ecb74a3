/* The error estimate: how far two formulations are apart on one mesh. RT0 and VMS tend to err on
 * opposite sides of the true flow, so their gap usually covers the error of either. That between
 * TPFA and the mimetic method measures the grid's inconsistency. Neither is a bound. */
#pragma once

#include "accuracy/intervals.h"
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
    double error; /* As target.h defines it, as far as it was found. */
    double gap, seconds;
};

enum stop_reason {
    STOP_NOT_YET,
    STOP_AT_TARGET,
    STOP_AT_MAX_CELLS, /* No step worth taking fits within the job's max_cells. */
    STOP_AT_MIN_SIZE   /* The error lies in cells that are as small as they may be. */
};

/* The "accuracy" of a result. */
struct estimate {
    struct intervals intervals; /* Without the indicator. */
    double facet_error;         /* As shape_groups_facet_error gives it. */

    /* Without a companion the tables are empty, and the gap is that of RT0 and P1. */
    bool has_companion;
    enum formulation formulations[2];
    struct estimate_table boundaries, wells, sources, well_pressures, probes;
    double gap;          /* The widest in the flows. */
    double disagreement; /* The sum of that field. */

    /* With a target. */
    int history_count;
    struct history_entry *history;
    enum stop_reason stop;
};

extern const struct section_type estimate_section;

/* On rank 0. Attaches to an answer the estimate, and the intervals' indicator as the field
 * "error_share". If there is a companion's answer to compare it with, it also attaches the field
 * "disagreement". With d the difference of the velocities, that is
 *
 *     integral over the cell of d . K^-1 d / integral over the mesh of u . K^-1 u
 *
 * plus what the bounds add or remove there in either, over the largest flow. With neither a
 * companion nor an indicator there is nothing to attach. Adds only warnings. */
void estimate_attach(const struct job *job, const struct model *model,
                     const struct intervals *intervals, struct report *answer,
                     const struct report *companion, struct findings *findings);

/* The widest gap of the flows that have no interval. */
double estimate_unproven_gap(const struct estimate *estimate);

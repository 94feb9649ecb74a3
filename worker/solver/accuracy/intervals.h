/* For each flow of a job, an interval that holds its true value, or the reason why there is none.
 */
#pragma once

#include "accuracy/hypercircle.h"
#include "accuracy/source_error.h"

/* The outflow through a boundary, into a well, or into the sources of one name that have a
 * given potential. The last count toward a target, but the result does not list them. */
struct flow_interval {
    enum outlet_kind kind;
    const char *name;    /* As in struct outlet. */
    bool has_given_rate; /* A well whose flow no mesh can be wrong about. */
    char *unproven;      /* The reason, or NULL. With one, the bracket is only a guide. */
    struct flow_bracket bracket;
};

struct intervals {
    int count;
    struct flow_interval *flows;
    double *indicator; /* As in struct hypercircle. */
    double misfit;     /* Likewise. */
    /* By cell, or NULL: beta times the pressure by which its source sets it apart from its faces.
     * Near 1, RT0 has no solution on this mesh, although the differential equations may have. */
    double *overload;
    struct source_error source_error; /* Only for a target. */
    bool is_fed;                      /* The job gives a rate, a flux or a source other than 0. */
};

/* Collective. Only rank 0 has the model, of simplices, and all its labels as RT0 needs them; only
 * it gets the intervals, and uses the guesses. Fails on every rank if the job's values are
 * unusable.
 */
int intervals_find(struct comm comm, const struct job *job, const struct model *model,
                   const struct labels *labels, struct first_guesses *guesses,
                   struct intervals *intervals, struct error *err);

/* Every flow, as unproven. */
struct intervals intervals_for_whole_cells(const struct job *job);

/* Gives this reason to each flow that was proved. */
void intervals_withdraw(struct intervals *intervals, const char *reason);

/* Without the arrays by cell. */
struct intervals intervals_copy(const struct intervals *intervals);
void intervals_clear(struct intervals *intervals);

/* Whether any flow is unproven, other than the rates that wells are given. */
bool intervals_leave_doubt(const struct intervals *intervals);

/* Whether they prove that nothing flows, as when no path joins two different pressures. */
bool intervals_show_rest(const struct intervals *intervals);

/* The largest flow, by whichever of RT0 and P1 makes it less. */
double intervals_largest_flow(const struct intervals *intervals);

/* Each is a share of `largest_flow`, and is 0 where it is only round-off: the greatest half-width
 * of a proved interval, and the widest gap between RT0 and P1 in all flows or in the unproven. */
double intervals_half_width(const struct intervals *intervals, double largest_flow);
double intervals_gap(const struct intervals *intervals, double largest_flow, bool only_unproven);

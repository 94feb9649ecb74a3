/* One steady solve of a run's model: without the bounds, then with them. */
#pragma once

#include "driver/simulation.h"

/* The solutions behind a report's stages. */
struct steady_state {
    struct solution *unconstrained; /* NULL if only the bounded problem could be solved. */
    struct solution *bounded;       /* NULL if there are no bounds, or none was violated. */
};

static inline const struct solution *steady_final(const struct steady_state *state)
{
    return state->bounded ? state->bounded : state->unconstrained;
}

void steady_state_clear(struct steady_state *state);

/* Collective. Poses the steady problem and solves it, and fills the report's stages. */
int steady_solve(struct simulation *simulation, struct steady_state *state, struct report *report,
                 struct error *err);

/* Collective. All of one formulation's report, in place of what it held. Returns -1 on every rank
 * or on none. Only rank 0's findings count. */
int steady_run(struct run *run, enum formulation formulation, struct report *report,
               struct findings *findings);

/* Marching in time: the length of each step, and the volumes that pass. Calls are collective. */
#pragma once

#include "driver/simulation.h"
#include "nonlinear/time_step.h"

struct march {
    struct simulation *simulation;
    struct time_stepper stepper;
    double *initial; /* By cell. */

    /* The state at the stepper's time, and the volumes so far. NULL before the first step. */
    struct solution *solution;
    struct stage *stage, *cumulative;
    struct stage *lowest; /* After the step that left the least pressure. */
    int steps, rejected_steps;

    double length;         /* Of the last step, or the one to try next. */
    double largest_change; /* Of any cell's potential since time 0. */
    double longest_step;   /* So that no step passes over what a formula in t does. */
    double last_log;       /* When progress was last shown, by the clock. */
    struct stage *trial_stages[MAX_STEP_STAGES];
};

/* The simulation must have a transient problem. Takes over the initial potentials. */
void march_start(struct march *march, struct simulation *simulation, double initial[],
                 double longest_step);
void march_clear(struct march *march);

/* Steps to `end`, before which there is no stop. `has_jumped` says that the data may be out of
 * step with the state, as at time 0 and where a schedule has just changed. */
int march_to(struct march *march, double end, bool has_jumped, struct error *err);

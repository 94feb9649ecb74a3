/* One implicit step of  capacity dp/dt = F(p, t),  with the bounds in force at each of its stages.
 * Calls are collective. */
#pragma once

#include "nonlinear/method.h"

enum { MAX_STEP_STAGES = 2 };

/* The stages of a step. The volume that passes during it is the sum of each stage's flow times its
 * duration, and balances the change of storage exactly. The last stage is the state at its end. */
struct time_step {
    int stage_count;
    struct solution *stages[MAX_STEP_STAGES];
    double durations[MAX_STEP_STAGES];
    double error; /* An estimate of the largest local error in a potential; 0 for Euler's method. */
};

struct time_stepper {
    const struct job *job;
    struct problem *problem;
    struct method *method;
    /* It is shown each stage while the problem still has that stage's data. */
    void (*observe)(void *context, int stage, const struct solution *solution);
    void *context;

    double time;
    double *potential; /* By cell, at that time. */
    double *reference; /* Room for the storage term's. */
};

/* Each tries a step from the stepper's time to `end`, and leaves the stepper as it was. `length` is
 * that difference, free of its round-off, so that equal steps have the same matrix. They return -1
 * if a stage has no solution. Clear the step either way. */
int time_step_euler(struct time_stepper *stepper, double length, double end, struct time_step *step,
                    struct error *err);
int time_step_sdirk(struct time_stepper *stepper, double length, double end, struct time_step *step,
                    struct error *err);

/* Moves the stepper to the end of a step. */
void time_step_accept(struct time_stepper *stepper, const struct time_step *step, double end);

void time_step_clear(struct time_step *step);

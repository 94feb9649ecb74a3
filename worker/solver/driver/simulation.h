/* A run's model with one formulation, ready to be solved. It lives across solves, so that stages
 * and time steps reuse the partition and the factor. Calls are collective. */
#pragma once

#include "driver/run.h"
#include "nonlinear/method.h"

struct simulation {
    struct run *run;
    enum formulation formulation;
    const struct discretization *discretization;
    struct subdomain *subdomain;
    struct problem *problem; /* NULL until it is posed. */
    struct method *method;   /* The same, and after simulation_release_solver. */
    bool *is_held_back;      /* As in problem_options. */
};

/* On rank 0 alone: a copy of the run's labels, with those that depend on the formulation. */
struct labels simulation_labels(const struct run *run, const struct discretization *discretization,
                                struct findings *findings);

/* Finds the wells' indices and the components, and divides the model. Returns NULL on every rank or
 * on none; rank 0 then has the mistakes in findings. */
struct simulation *simulation_create(struct run *run, enum formulation formulation,
                                     struct findings *findings);

/* Accepts NULL. */
void simulation_destroy(struct simulation *simulation);

/* Makes the problem and its method, in place of any earlier ones. A transient problem is then moved
 * by problem_set_time, and its storage term set, before each solve. */
int simulation_pose(struct simulation *simulation, bool is_transient, struct error *err);

/* Solves as one stage of the progress. Returns NULL if it finds no solution. */
struct solution *simulation_solve(struct simulation *simulation, bool bounded, struct error *err);

/* Fills the report's formulation, mesh, bounds and linear solver. */
void simulation_describe(const struct simulation *simulation, struct report *report);

/* Frees the memory of the factor or the hierarchy, which the fields can then use. */
void simulation_release_solver(struct simulation *simulation);

struct stage *simulation_stage(const struct simulation *simulation,
                               const struct solution *solution);

struct field_source simulation_field_source(const struct simulation *simulation);

/* Traces the flow as tracing_run does, if the job asks and this is not a companion's simulation. */
void simulation_trace(const struct simulation *simulation, const struct solution *unconstrained,
                      const struct solution *final, struct report *report,
                      struct findings *findings);

/* Whether a formulation can solve this run's model. If not, writes what it lacks, for a message. */
bool simulation_is_possible(const struct run *run, enum formulation formulation,
                            const char **lacks);

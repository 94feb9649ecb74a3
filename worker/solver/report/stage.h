/* The figures of one answer. Calls are collective unless they say not, and every rank gets them. */
#pragma once

#include "discretization/discretization.h"

struct well_result {
    double rate; /* Positive into the model. */
    double pressure, head;
    enum control_state state;
};

struct probe_result {
    double pressure, head, velocity[3];
};

struct stage_flows {
    double *boundaries; /* By entry of the job; outward. */
    struct well_result *wells;
    double *by_source; /* By entry of the job; inward. */
    double sources;    /* Their total. */
    bool has_storage;
    double storage; /* What it releases. */
    double bounds_added, bounds_removed;
    double imbalance;
    double through; /* solution_throughflow */
};

/* In SI units, with the keys of a stage in result.json. */
struct stage {
    struct {
        double min, max, mean;
    } pressure;
    struct {
        int below, above;
        double percent, significant_percent, worst;
    } violations;
    struct stage_flows flow;
    /* By entry of the job, at its centroid. NaN unless it has a total rate. */
    double *boundary_pressures, *boundary_heads;
    struct probe_result *probes;
    double pressure_error, velocity_error; /* In L2. NaN if the job has no exact value. */

    int active_count, newton_iterations, linear_iterations;
    double residual;
};

/* The caller owns the stage. */
struct stage *stage_create(const struct job *job, const struct discretization *discretization,
                           const struct problem *problem, const struct solution *solution);

/* Not collective. A new stage is all zeros, and stage_destroy accepts NULL. */
struct stage *stage_new(const struct job *job);
void stage_destroy(struct stage *stage);
struct stage *stage_copy(const struct job *job, const struct stage *stage);

/* Not collective. How far a pressure is outside its DOF's bounds: negative below. */
static inline double stage_violation(const struct problem *problem, int dof, double pressure)
{
    return pressure - clamp(pressure, problem->bounds.lower[dof], problem->bounds.upper[dof]);
}

/* The rest are the steps of stage_create. */

/* `is_ghost` tells, by pressure DOF, whether another rank counts it. */
void stage_measure_flows(struct stage *stage, const struct job *job, const struct problem *problem,
                         const struct solution *solution, const bool is_ghost[]);
void stage_measure_points(struct stage *stage, const struct job *job,
                          const struct discretization *discretization,
                          const struct problem *problem, const struct solution *solution);

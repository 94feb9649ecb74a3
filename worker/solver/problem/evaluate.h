/* The steps of problem_create, and what they share. */
#pragma once

#include "labels/locate.h"
#include "problem/problem.h"

/* A point at which data are sampled: of a quadrature rule in a simplex, else the centroid. */
struct sample {
    double weight; /* They sum to 1. */
    double point[3];
    double at[4]; /* Barycentric; zeros in a whole cell. */
};

enum { MAX_SAMPLES = 32 };

/* Each writes the samples, and returns their number. */
int sample_cell(const struct mesh *mesh, int cell, struct sample samples[MAX_SAMPLES]);
int sample_face(const struct mesh *mesh, int cell, int face, struct sample samples[MAX_SAMPLES]);

/* Where a field stands in the job, for messages: /list/index/key. An index of -1 is left out, and
 * so is a key of NULL. */
struct field_name {
    const char *list;
    int index;
    const char *key;
};

/* A field at a point in the mesh's coordinates, at the problem's time. Fails unless finite. */
int evaluate_field(const struct problem *problem, const struct field *field, struct field_name name,
                   const double point[3], double *value, struct error *err);

/* The same for a field that is a pressure or a head, as a pressure. */
int evaluate_pressure(const struct problem *problem, const struct field *field, bool is_head,
                      struct field_name name, const double point[3], double *pressure,
                      struct error *err);

/* The same for a leakance, in m/s/Pa. Fails if it is negative. */
int evaluate_leakance(const struct problem *problem, const struct field *field, bool is_head,
                      struct field_name name, const double point[3], double *leakance,
                      struct error *err);

/* One of the job's tensors at a point, as six entries. Fails unless it is positive definite. */
int evaluate_tensor(const struct job *job, const struct mesh *mesh, int index, const double point[],
                    double entries[6], struct error *err);

/* What a given pressure can do. */
enum pressure_role { CAN_SUPPLY = 1, CAN_ABSORB = 2, SETS_SCALE = 4 };

/* The extremes on this rank of the given values of pressure - weight . x. */
struct extremes {
    double lowest, highest; /* Of those that can absorb, and of those that can supply. */
    double least, greatest; /* Of those that set the scale. */
    double magnitude;       /* Of the numbers that went into them, which sets their round-off. */
    bool injects, extracts;
};

/* Adds a given pressure to the extremes, and returns it as a potential. */
double note_pressure(const struct problem *problem, struct extremes *extremes, unsigned roles,
                     double pressure, const double point[3]);

static inline void note_outflow(struct extremes *extremes, double outflow)
{
    extremes->injects |= outflow < 0;
    extremes->extracts |= outflow > 0;
}

static inline unsigned condition_roles(bool is_drain)
{
    return CAN_ABSORB | SETS_SCALE | (is_drain ? 0 : CAN_SUPPLY);
}

/* These may fail on one rank alone. */
int evaluate_permeability(struct problem *problem, const struct job *job, struct error *err);
int evaluate_force(struct problem *problem, const struct job *job, struct error *err);
int evaluate_conditions(struct problem *problem, const struct job *job, struct extremes *extremes,
                        struct error *err);
int evaluate_controls(struct problem *problem, const struct job *job, struct extremes *extremes,
                      struct error *err);
int evaluate_storage(struct problem *problem, const struct job *job, struct extremes *extremes,
                     struct error *err);
int evaluate_bounds(struct problem *problem, const struct job *job, struct error *err);

/* These are collective, and fail alike on every rank. */
int evaluate_sources(struct problem *problem, const struct job *job, struct extremes *extremes,
                     struct error *err);
int evaluate_components(struct problem *problem, const struct job *job, struct error *err);

/* The job's mean pressure, for a component with this centroid. */
double mean_pressure_at(const struct problem *problem, const struct job *job,
                        const double centroid[3]);

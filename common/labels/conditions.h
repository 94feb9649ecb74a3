/* What each kind of boundary and source means to the equations. */
#pragma once

#include "job/job.h"

/* The law that ties a boundary's or a source's outflow q to the potential p there. */
enum condition_law {
    CONDITION_FLOW,      /* q is given (Neumann). */
    CONDITION_POTENTIAL, /* p is given (Dirichlet). */
    CONDITION_LEAKY,     /* q = conductance (p - given potential) (Robin). */
    CONDITION_RATE       /* The sum of q is given, and p is one unknown for all the faces. */
};

/* What a given flow or a leakance is counted for each unit of. */
enum condition_measure { PER_AREA, PER_PLAN_AREA, PER_VOLUME, IN_TOTAL };

struct condition_type {
    const char *key; /* Of its value in the job. With heads, "head" stands for "pressure". */
    enum condition_law law;
    enum condition_measure measure;
    double outflow_sign; /* Turns a given flow into one out of the model. */
};

extern const struct condition_type boundary_types[BOUNDARY_KIND_COUNT];
extern const struct condition_type source_types[SOURCE_KIND_COUNT];

/* The plan area of a face with this area normal; negative if it faces down. Up is against gravity,
 * or else along the mesh's last axis. */
double condition_upward_area(const struct head_scale *scale, int dimension, const double normal[3]);

/* Whether the value of such a condition is a pressure or a head, and not a flow. */
static inline bool condition_gives_potential(enum condition_law law)
{
    return law == CONDITION_POTENTIAL || law == CONDITION_LEAKY;
}

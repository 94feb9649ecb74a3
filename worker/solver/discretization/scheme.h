/* A discretisation as Newton's method sees it: a semi-smooth equation, and a way to precondition
 * its Jacobian. Every call is collective, and every vector consistent. */
#pragma once

#include "discretization/dof_map.h"
#include "discretization/solution.h"
#include "linear/spd_solver.h"

struct scheme;

struct scheme_calls {
    /* Sets the unknowns whose values the problem gives. */
    void (*impose)(struct scheme *scheme, double x[]);
    /* Writes the residual and the scheme's state. False if the viscosity is not positive there. */
    bool (*evaluate)(struct scheme *scheme, const double x[], double residual[]);
    /* Readies the next two calls for the x last evaluated. Writes the part of Newton's step that
     * needs no solve, and returns whether there is any. */
    bool (*linearize)(struct scheme *scheme, const double x[], double step[]);
    void (*multiply)(struct scheme *scheme, const double v[], double product[]);
    /* An iterative preconditioner need do no better than `tolerance`. Returns its iterations. */
    int (*precondition)(struct scheme *scheme, const double r[], double z[], double tolerance);
    /* For the x last evaluated. */
    void (*extract)(struct scheme *scheme, const double x[], struct solution *solution);
    void (*destroy)(struct scheme *scheme);
};

struct scheme {
    const struct scheme_calls *calls;
    /* The caller may change these two between solves: the problem to one that differs only in its
     * beta, its heads and its given potentials. */
    const struct problem *problem;
    bool bounded;
    /* The preconditioner takes the viscosity to vary smoothly, and leaves it out of its matrix. Set
     * this where it does not: the matrix then follows the viscosity of each cell. */
    bool variable_mobility;

    /* The unknowns are the common ones, then `block` for each face or node, of which the last is a
     * potential. */
    const struct halo *halo;
    int block;
    struct dof_map dof_map;
    struct spd_solver *pressure_solver;
    float *mobility_in_matrix; /* By cell. */
    bool *cell_changed;

    /* The state that evaluate leaves. */
    double *scale;       /* By unknown: turns its residual into a pressure. */
    double *conductance; /* By face or node, after the common ones: turns that into a flow. */
    double flow;         /* A typical flow in the model, in m^3/s. */
    int active;          /* Sites at a bound. */
};

/* Hybridised RT0, whose unknowns are the potentials of the faces. */
struct scheme *scheme_rt0(const struct problem *problem, enum linear_method method);

/* VMS, with a velocity and a potential at each node. */
struct scheme *scheme_vms(const struct problem *problem, enum linear_method method);

/* The rest is what the two have in common. */

/* Makes the pressure solver and the state, once the wiring and the halo are there. */
void scheme_start(struct scheme *scheme, struct elements *elements,
                  void (*matrix)(const void *context, int cell, double *values),
                  enum linear_method method);
void scheme_clear(struct scheme *scheme);

/* Marks a cell as changed if `changed` says so, or if the matrix is to take up this mobility. */
static inline void scheme_review_cell(struct scheme *scheme, int cell, bool changed,
                                      double mobility)
{
    double wanted = scheme->variable_mobility ? clamp(mobility, 1e-15, 1e15) : 1;
    double drift = wanted / scheme->mobility_in_matrix[cell];
    scheme->cell_changed[cell] = changed || drift > 1.2 || drift < 0.8;
    if (scheme->cell_changed[cell])
        scheme->mobility_in_matrix[cell] = (float)wanted;
}

/* Subtracts what is given from the summed rows of the common unknowns, and scales those rows. */
void scheme_finish_global_rows(struct scheme *scheme, double residual[]);

/* The pressure solver anchors each closed part, and this guesses the source that holds its level.
 * Both are wrong by a matrix of rank one, which costs GMRES an iteration. */
void scheme_precondition_multipliers(const struct scheme *scheme, const double r[], double z[]);

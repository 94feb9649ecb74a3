/* A discretisation as Newton's method sees it: a semi-smooth equation, its Jacobian, and a
 * preconditioner. Every call is collective, and every vector consistent. */
#pragma once

#include "discretization/forcing.h"
#include "linear/spd_solver.h"

struct scheme;

struct scheme_calls {
    /* Takes up a changed forcing, and sets any given unknowns that it does not know. May be NULL.
     */
    void (*pose)(struct scheme *scheme, double x[]);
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

    /* At a fixed viscosity, the residual with bounds is the gradient of a convex energy. */
    bool has_energy;
    /* At a constant viscosity, the preconditioner inverts the Jacobian itself. */
    bool has_exact_preconditioner;
};

struct scheme {
    const struct scheme_calls *calls;
    const struct problem *problem;
    bool bounded; /* The caller may change it between solves. */

    /* The preconditioner takes the viscosity to vary smoothly, and leaves it out of its matrix. Set
     * this where it does not: the matrix then follows the mobility of each cell. */
    bool variable_mobility;
    float *mobility_in_matrix; /* By cell. */

    /* The unknowns are the global DOFs, and then `block` for each unknown of the map, of which the
     * last is a potential. */
    const struct halo *halo;
    int block;
    struct dof_map map;
    struct forcing forcing;
    struct spd_solver *pressure_solver;

    /* The state that `evaluate` leaves. */
    double *scale;           /* By unknown: turns its residual into a pressure. */
    double *conductance;     /* By unknown of the map: turns that pressure into a flow. */
    double flow;             /* The scale of the flows, in m^3/s. */
    signed char *active_set; /* By pressure DOF, as in struct solution. */
    int active_count;        /* Pressure DOFs at a bound. */
};

/* Makes `problem` the scheme's, and gives x its given values. It may differ from the first one in
 * its viscosity's beta, hydrostatic offsets, given values and storage term. */
void scheme_pose(struct scheme *scheme, const struct problem *problem, double x[]);

/* Sets x to no flow, with these potentials in and around the cells; NULL stands for 0, and for each
 * component its mean. Call scheme_pose next. */
void scheme_fill(const struct scheme *scheme, const double cell_potentials[], double x[]);

/* Reviews the drains and the wells' limits for the x last evaluated, which has this relative error.
 * If any changes its state, poses the problem again and returns true. */
bool scheme_switch(struct scheme *scheme, double x[], double error);

/* The place in a vector of the potential of one of the map's unknowns. */
KERNEL int scheme_potential_index(const struct scheme *scheme, int unknown)
{
    int globals = problem_global_count(scheme->problem);
    return unknown < globals ? unknown : globals + (unknown - globals + 1) * scheme->block - 1;
}

/* The rest is for the schemes themselves. */

/* The first takes over the map. The second takes the halo of all the unknowns. */
void scheme_init(struct scheme *scheme, const struct scheme_calls *calls,
                 const struct problem *problem, struct dof_map map);
void scheme_allocate_state(struct scheme *scheme, const struct halo *halo, int block);
void scheme_clear(struct scheme *scheme);

struct spd_options scheme_solver_options(const struct scheme *scheme, enum linear_method method);

/* The elements of the map, with the scheme as their context. */
struct elements scheme_elements(const struct scheme *scheme,
                                void (*matrix)(const void *context, int cell, double *values));

/* Marks a cell as changed if `has_changed` says so, or if the matrix is to take up this mobility.
 * A matrix within a fifth of the Jacobian preconditions nearly as well, and saves a factorisation.
 */
static inline void scheme_review_cell(struct scheme *scheme, int cell, bool has_changed,
                                      double mobility)
{
    double wanted = scheme->variable_mobility ? clamp(mobility, 1e-15, 1e15) : 1;
    double drift = wanted / scheme->mobility_in_matrix[cell];
    bool *is_marked = &scheme->forcing.cell_changed[cell];
    *is_marked |= has_changed || drift > 1.2 || drift < 0.8;
    if (*is_marked)
        scheme->mobility_in_matrix[cell] = (float)wanted;
}

/* Has the pressure solver take up the marked cells, and clears the marks. */
void scheme_update_matrix(struct scheme *scheme);

/* Leaves only the diagonal entry in the row and the column of each fixed unknown of an element. */
void scheme_decouple_fixed(const struct scheme *scheme, int cell, double values[]);

/* Finishes and scales the summed rows of the global DOFs. */
void scheme_finish_globals(struct scheme *scheme, double residual[]);

/* The pressure solver grounds each Neumann component at its anchor, and this guesses the
 * component's multiplier. Both are wrong by a matrix of rank one, which costs GMRES an iteration.
 */
void scheme_precondition_multipliers(const struct scheme *scheme, const double r[], double z[]);

/* An unknown that nothing is connected to has a row of zeros, and any scale serves. */
KERNEL double scale_of_conductance(double conductance)
{
    return conductance != 0 ? 1 / conductance : 1;
}

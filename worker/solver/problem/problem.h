/* The discrete problem's data on one rank: numbers only, with every formula evaluated.
 *
 * The unknown is a potential, the pressure less a hydrostatic one, so that a slow flow is not lost
 * in the round-off of a large pressure:
 *
 *     pressure = datum + weight . x + potential
 *
 * Viscosity is relative to its value at the model's centre where the potential is 0. Its argument
 * is therefore the potential plus the hydrostatic offset, weight . (x - centre).
 *
 * The thickness of a 2D model is multiplied into the permeability, the areas and the volumes, so
 * that every flow is in m^3/s.
 *
 * Every vector of unknowns starts with the global DOFs, which all ranks have: the potential of each
 * control, and then the Lagrange multiplier of each pure-Neumann component.
 */
#pragma once

#include "labels/conditions.h"
#include "partition/subdomain.h"
#include "physics/quadrature.h"
#include "physics/simplex.h"
#include "physics/viscosity.h"

/* The condition on a face, as one cell sees it. A closed face has a given flow of 0. The two sides
 * of an inner face each have half of its flow and of its conductance. */
struct condition {
    int cell, face, entry; /* As in struct boundary_label. */
    enum condition_law law;
    bool is_drain, is_inner;
    int control; /* CONDITION_RATE: the one whose potential the face has. */
    double area; /* Without the thickness. */

    double outflow;     /* CONDITION_FLOW */
    double potential;   /* CONDITION_POTENTIAL and CONDITION_LEAKY: the mean of the given one. */
    double conductance; /* CONDITION_LEAKY: the outflow for each pascal over that. */
    /* In a simplex: the integral of the given potential, or of the outward velocity, times the
     * barycentric coordinate of each corner. */
    double moment[4];
};

/* A source whose flow depends on its cell's potential: CONDITION_LEAKY or CONDITION_POTENTIAL. */
struct exchange {
    int cell;
    int source; /* In the job; -1 for a cell of a component in which nothing flows. */
    enum condition_law law;
    bool is_drain;
    double potential, conductance;
};

/* A well, or a boundary with a total rate: one potential for all its perforations or faces. */
struct control {
    bool is_pressure;    /* The potential is given. Otherwise the rate is. */
    bool has_limit;      /* With a rate: `potential` is then the one that it may not pass. */
    bool may_have_limit; /* At some time: a well has none while its rate is 0. */
    bool allows_crossflow;
    double potential, pressure; /* The second at its reference point, exactly as given. */
    double rate;                /* Positive into the model. */
    int floating;               /* The floating component that it lies in, or -1. */
    int component;              /* The Neumann component that it lies in, or -1. */
    bool starts_at_limit;       /* It is known not to reach its rate. */
};

/* A pure-Neumann component whose level the mean pressure sets. Its multiplier is a source for each
 * unit of weight: 0 unless bounds act, or the job asks for the pseudo-steady state. */
struct neumann_component {
    double weight;    /* The sum of its cells'. */
    double potential; /* The weighted mean that it must have. */
};

/* The bounds on each pressure DOF. */
struct bounds {
    bool has_lower, has_upper;
    double *lower, *upper; /* As pressures; infinite where there is none. */
    const char *reason;
};

/* What the maximum principle needs to know of the data, at all the times evaluated so far. */
struct data_range {
    double lowest;  /* Of the given potentials that can take fluid out; else infinite. */
    double highest; /* Of those that can put fluid in; else minus infinity. */
    double span;    /* The greatest given potential, without wells' limits; or 0. */
    bool injects,
        extracts; /* Whether a given flow, with no limit, puts fluid in or takes it out. */
};

/* The term of implicit time stepping: a cell releases capacity * rate * (reference - potential). */
struct storage {
    double *capacity;        /* By cell, in m^3/Pa. NULL in a steady problem. */
    double *initial;         /* By cell: the potential that the job gives at time 0; or NULL. */
    double rate;             /* In 1/s. The time stepper sets this and the next. */
    const double *reference; /* By cell. */
};

struct problem {
    struct comm comm;
    const struct subdomain *subdomain;
    const struct mesh *mesh; /* The subdomain's. */
    int dim;
    double time;
    double memory_limit; /* The job's, in bytes; or 0. */

    double datum, weight[3];
    struct head_scale head_scale;
    struct viscosity viscosity;
    double fluidity; /* One over the viscosity that counts as 1. */

    const double *permeability; /* Read it with problem_permeability. */
    double *own_permeability;   /* The same array, unless it is the subdomain's. */
    size_t cell_stride, point_stride;
    double anisotropy;    /* The greatest ratio of principal permeabilities, roughly. */
    double heterogeneity; /* The fraction of cells whose permeability is far from a neighbour's. */

    /* The given inflow of each cell; for nodal pressures, [cell][dim + 1]: its integral times each
     * barycentric coordinate. NULL if there is none. */
    double *source;
    double *label_inflow;  /* The part of that which each source label gives. */
    double *source_totals; /* By source of the job, over all ranks. */
    double *force; /* [cell][quadrature point][dim]: the body force that `weight` does not hold. */
    struct storage storage;

    int condition_count, exchange_count;
    struct condition *conditions;
    struct exchange *exchanges;
    int well_count, control_count; /* The wells are the first controls. */
    struct control *controls;

    int component_count;
    struct neumann_component *components;
    int *cell_component; /* -1 for a cell in none. NULL if there is none. */
    double *cell_weight; /* Its volume; for the pseudo-steady state, its pore volume. */
    bool is_pseudo_steady;

    /* A floating component has no given pressure, but drains or limits, of which one must act. */
    int floating_count;
    int *cell_floating;       /* -1 for a cell in none. NULL if there is none. */
    double *floating_inflow;  /* Its net given inflow, without the wells that have limits. */
    bool has_arbitrary_level; /* The rates in one balance, so that it may float at many levels. */

    /* Pressure DOFs lie at the nodes or at the cells' centroids. */
    bool is_nodal;
    int pressure_count;
    double *hydrostatic;        /* By pressure DOF: datum + weight . x */
    double *hydrostatic_offset; /* By pressure DOF. */
    struct data_range range;
    struct bounds bounds;
};

struct problem_options {
    bool is_nodal;
    bool is_transient; /* It has storage, and so no components. */
    /* By well, or NULL: it cannot reach its rate at the mean pressure, so its component floats. */
    const bool *is_held_back;
};

/* Collective. The problem at time 0. It borrows the subdomain. Fails alike on every rank, if the
 * job's values are unusable. */
struct problem *problem_create(struct comm comm, const struct job *job,
                               const struct subdomain *subdomain, struct problem_options options,
                               struct error *err);

/* The same problem on a part of its subdomain, from partition/cut.h, for one rank. The faces that
 * were cut have no conditions. The part must have no well, total rate or exchange, and the problem
 * no storage, component or varying force. Its cells must rise. It borrows the part. */
struct problem *problem_restrict(const struct problem *whole, const struct subdomain *subdomain);

/* Accepts NULL. */
void problem_destroy(struct problem *problem);

/* Collective. Evaluates the sources and conditions of a transient problem for a step that ends at
 * `time`, and widens the range and the bounds to take them in. The datum stays. */
int problem_set_time(struct problem *problem, const struct job *job, double time,
                     struct error *err);

/* Collective. Widens the range to take in an initial state that the job does not give itself. */
void problem_include_state(struct problem *problem, const double cell_potentials[]);

/* The number of global DOFs. */
static inline int problem_global_count(const struct problem *problem)
{
    return problem->control_count + problem->component_count;
}

static inline double problem_thickness(const struct problem *problem, int cell)
{
    const double *thickness = problem->subdomain->values[CELL_THICKNESS];
    return thickness ? thickness[cell] : 1;
}

/* The permeability, times the thickness, at a point of quadrature_cell. A whole cell has one. */
KERNEL struct matrix problem_permeability(const struct problem *problem, int cell, int point)
{
    return matrix_from_symmetric(problem->permeability + cell * problem->cell_stride +
                                 point * problem->point_stride);
}

KERNEL struct matrix problem_mean_permeability(const struct problem *problem, int cell)
{
    if (problem->point_stride == 0)
        return problem_permeability(problem, cell, 0);
    struct quadrature rule = quadrature_cell(problem->dim);
    const double *entries = problem->permeability + cell * problem->cell_stride;
    double mean[6] = {0};
    for (int q = 0; q < rule.count; q++)
        for (int k = 0; k < 6; k++)
            mean[k] += rule.points[q].weight * entries[6 * q + k];
    return matrix_from_symmetric(mean);
}

/* The mean over a cell of the body force that `weight` does not hold. */
void problem_mean_force(const struct problem *problem, int cell, double force[3]);

KERNEL double problem_hydrostatic(const struct problem *problem, const double point[3])
{
    return problem->datum + dot(3, problem->weight, point);
}

KERNEL double problem_hydrostatic_offset(const struct problem *problem, const double point[3])
{
    return problem_hydrostatic(problem, point) -
           problem_hydrostatic(problem, problem->subdomain->centre);
}

/* A pressure DOF's bounds as potentials. */
KERNEL double problem_lower(const struct problem *problem, int dof)
{
    return problem->bounds.lower[dof] - problem->hydrostatic[dof];
}

KERNEL double problem_upper(const struct problem *problem, int dof)
{
    return problem->bounds.upper[dof] - problem->hydrostatic[dof];
}

void problem_dof_point(const struct problem *problem, int dof, double point[3]);

/* Writes a cell's pressure DOFs, and returns their number. */
int problem_cell_dofs(const struct problem *problem, int cell, int dofs[4]);

/* The index of a condition's side in the rank's mesh. */
static inline int condition_side(const struct problem *problem, const struct condition *condition)
{
    return mesh_first_side(problem->mesh, condition->cell) + condition->face;
}

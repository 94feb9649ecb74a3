/* The job in Kirchhoff's variable w, in which it is linear under every viscosity law:
 *
 *     u = -M grad w,    div u = f,    M = K * thickness / (the viscosity at the datum)
 *
 * It holds the whole mesh, on rank 0. Where the job is not of this form, it is a near copy that
 * still serves to steer the refinement; hypotheses.h says when it is exact. */
#pragma once

#include "problem/problem.h"

enum { NO_OUTLET = -1, WHOLE_CELL = -1 };

enum outlet_kind { OUTLET_BOUNDARY, OUTLET_WELL, OUTLET_SOURCE };

/* A way in or out of the model: the job's boundaries in their order, then its wells, then its
 * sources. A source is one only if it has a given potential; otherwise its flow is NO_OUTLET. */
struct outlet {
    enum outlet_kind kind;
    const char *name;       /* The job's; "" for a source with none. */
    enum condition_law law; /* A well's is CONDITION_POTENTIAL or CONDITION_RATE. */
    int flow;         /* The first outlet of the same kind and name, which stands for them all. */
    double potential; /* Of a well with a given pressure. */
    double inflow;    /* CONDITION_RATE */
};

/* A condition on a face, or a leak from a whole cell into an aquitard or a well. */
struct contact {
    int cell, face; /* The face is opposite that corner, or is WHOLE_CELL. */
    int outlet;     /* NO_OUTLET in a part of the mesh where nothing flows. */
    enum condition_law law;
    double outflow;      /* CONDITION_FLOW */
    double conductance;  /* CONDITION_LEAKY */
    double potential[4]; /* The given w at the cell's corners, if there is one. */
};

/* A resistance between two things: the density of the flow across it is proportional to the drop
 * in w. It leads from a cell or one of its faces to a contact's far side, or to the next cell. */
struct link {
    int cell, face;
    double conductance;
    const struct contact *contact; /* NULL for an inner face with a resistance. */
};

struct linear_problem {
    const struct mesh *mesh;
    int dim;
    struct matrix *mobility;          /* M, by cell. */
    double *source;                   /* By cell: the integral of f. */
    double anisotropy, heterogeneity; /* As in struct problem. */

    double noise; /* Given values of w that differ by less are equal but for round-off. */

    int first_well, first_source; /* Among the outlets. */
    int outlet_count, contact_count, link_count;
    struct outlet *outlets;
    struct contact *contacts;
    struct link *links;
};

/* From a problem on the whole of a mesh of simplices, with its pressures in cells. */
struct linear_problem *linear_problem_create(const struct job *job, const struct problem *problem);

/* Accepts NULL. */
void linear_problem_destroy(struct linear_problem *linear);

/* Whether any outlet of a flow has a given potential, directly or behind a leak. */
bool linear_problem_has_potential(const struct linear_problem *linear, int flow);

static inline bool contact_is_well(const struct linear_problem *linear,
                                   const struct contact *contact)
{
    return contact->outlet != NO_OUTLET && linear->outlets[contact->outlet].kind == OUTLET_WELL;
}

/* Whether a corner of a cell belongs to one of its faces, or to WHOLE_CELL. */
static inline bool face_has_corner(int face, int corner)
{
    return face != corner;
}

/* What the files of the hybrid scheme share. */
#pragma once

#include "discretization/hybrid/cell.h"
#include "discretization/perforation.h"

/* A cell, once its balance has been solved for its potential. */
struct cell_state {
    double potential;
    double mobility;       /* One over the relative viscosity. */
    double dlog_viscosity; /* d(log viscosity) / dp */
    /* The rise of the potential for each unit of extra inflow. 0 if the potential is held, by a
     * bound or by a source with a given pressure. */
    double compliance;
};

struct hybrid {
    struct scheme scheme;
    struct hybrid_cells cells;
    struct elements elements;

    /* For the x last evaluated. */
    struct cell_state *states;
    double *flux;           /* By side. */
    struct inflow *inflows; /* By perforation. */

    bool *held_in_matrix;     /* By cell. */
    double *unit_conductance; /* By unknown: scheme.conductance for a relative viscosity of 1. */
    double *scratch;          /* Room for two values for each face of any one cell. */
};

/* Where a cell's data are. */
struct cell_view {
    int index;
    int face_count, first_side;
    const double *numbers;
    const int *unknowns; /* Of its faces. */
    struct perforation_range perforations;
};

/* The kernels take the number of a cell's faces as `fixed`. For simplices that is a constant, and
 * their loops unroll. For whole cells it is 0, and the number is looked up. */
#define FOR_CELL_SHAPE(self, kernel, ...)                              \
    ((self)->cells.start                ? kernel(0, self, __VA_ARGS__) \
     : (self)->scheme.problem->dim == 2 ? kernel(3, self, __VA_ARGS__) \
                                        : kernel(4, self, __VA_ARGS__))

KERNEL struct cell_view view_cell(int fixed, const struct hybrid *self, int cell)
{
    const int *sides = self->scheme.problem->mesh->faces.start;
    int first_side = fixed ? cell * fixed : sides[cell];
    int n = fixed ? fixed : sides[cell + 1] - first_side;
    size_t first_number = fixed ? (size_t)cell * hybrid_cell_size(fixed) : self->cells.start[cell];
    return (struct cell_view){.index = cell,
                              .face_count = n,
                              .first_side = first_side,
                              .numbers = self->cells.numbers + first_number,
                              .unknowns = self->scheme.map.cell_unknowns + first_side,
                              .perforations =
                                  dof_map_perforations(&self->scheme.map, cell, first_side, n)};
}

/* The calls of struct scheme_calls that are in residual.c and jacobian.c. */
bool hybrid_evaluate(struct scheme *scheme, const double x[], double residual[]);
void hybrid_multiply(struct scheme *scheme, const double v[], double product[]);

/* The matrix of struct elements. */
void hybrid_element_matrix(const void *context, int cell, double *values);

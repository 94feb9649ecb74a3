/* Quadrature on simplices. */
#pragma once

struct quadrature_point {
    double weight; /* They sum to 1. */
    double at[4];  /* Barycentric coordinates. */
};

struct quadrature {
    int count;
    const struct quadrature_point *points;
};

enum { MAX_CELL_POINTS = 8 };

/* For the equations: exact to degree 4 on a triangle and 3 on a tetrahedron. */
struct quadrature quadrature_cell(int dim);

/* For boundary values and errors: exact to degree 5 in dimension 1, 2 or 3. */
struct quadrature quadrature_fine(int dim);

/* A point of a face's rule, in the coordinates of the cell. The face is opposite `corner`. */
void quadrature_on_face(int dim, const struct quadrature_point *point, int corner, double at[4]);

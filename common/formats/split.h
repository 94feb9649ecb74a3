/* The shapes of elements, and how each is cut into simplices that match its neighbours'. */
#pragma once

/* Corners are numbered as in Gmsh and VTK: around the base, then around the top or at the apex. */
enum element_shape {
    ELEMENT_POINT,
    ELEMENT_LINE,
    ELEMENT_TRIANGLE,
    ELEMENT_QUADRILATERAL,
    ELEMENT_TETRAHEDRON,
    ELEMENT_PYRAMID,
    ELEMENT_PRISM,
    ELEMENT_HEXAHEDRON,
    ELEMENT_POLYGON, /* These two have any number of corners. */
    ELEMENT_POLYHEDRON,
    ELEMENT_SHAPE_COUNT
};

enum { MAX_CORNERS = 8, MAX_PIECES = 12 };

extern const struct element_type {
    int dimension, corner_count, face_count;
    signed char faces[6][4]; /* Of a solid, anticlockwise from outside; -1 ends a triangle. */
} element_types[ELEMENT_SHAPE_COUNT];

/* Cuts a quadrilateral along the diagonal from its least node, which is a rule that the cells on
 * both sides can follow. Leaves out triangles with a repeated node; returns how many remain. */
int split_quadrilateral(const int corners[4], int triangles[2][3]);

/* Joins the node apex to the triangles of each face that does not hold it. With the solid's least
 * node as apex this needs no new node.
 * Corners may repeat, as in a pinched cell. The tetrahedra have
 * the orientation of the solid, unless it is too distorted for that apex. Returns their number. */
int split_solid(enum element_shape shape, const int corners[], int apex,
                int tetrahedra[MAX_PIECES][4]);

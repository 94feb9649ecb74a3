/* Local refinement of any mesh of triangles or tetrahedra, on one rank.
 *
 * Lengths are measured in the metric K^-1, scaled to a determinant of 1, in which the permeability
 * K is isotropic. So the cells grow long in the direction in which fluid moves easily. The nodes of
 * the coarse mesh stay where they are, and so do its boundary, its groups and its seams. */
#pragma once

#include "algebra/matrix.h"
#include "mesh/mesh.h"

/* What is asked of each cell of the coarse mesh. */
struct cell_request {
    struct matrix metric;
    int bisections;    /* How often to halve it. Neighbours are halved too, to stay conforming. */
    double least_edge; /* A cell whose longest edge is shorter is not halved for its own sake. */
};

/* A fine mesh, and where its parts come from. */
struct refinement {
    struct mesh *mesh;
    /* By cell: the coarse cell that holds it. After flips, it is one nearby that no seam separates
     * from it. */
    int *cell_parents;
    int *face_parents; /* By face: the coarse face that holds it, or -1. */
};

/* The metric of a permeability tensor. */
struct matrix refinement_metric(int dim, const struct matrix *permeability);

/* The length of a cell's longest edge in a metric. */
double refinement_longest_edge(const struct mesh *mesh, int cell, const struct matrix *metric);

/* In 2D, flips also make the mesh Delaunay in the metric. `is_seam` marks the coarse faces that
 * they must keep because the cells on the two sides differ; the faces of groups, those around
 * regions and those with a resistance need no mark. The fine mesh has the groups, the resistances
 * and the source cells of the coarse one, but not its arrays. */
struct refinement refinement_create(const struct mesh *coarse, const struct cell_request requests[],
                                    const bool is_seam[]);

/* Set the mesh to NULL first to keep it. */
void refinement_clear(struct refinement *refinement);

/* Carries values at the coarse nodes to the fine ones, linearly from each cell's parent. The caller
 * frees them. */
double *refinement_interpolate(const struct mesh *coarse, const struct refinement *refinement,
                               const double values[]);

/* Gives each cell of a refined 2D mesh the source cell that holds its centroid, which flips may
 * have moved out of its parent. `original` is the mesh before any refinement. */
void refinement_locate_sources(struct mesh *fine, const struct mesh *original);

/* Local changes to Gmsh's triangles. They take a 2D mesh in the frame's coordinates, whose groups
 * are its pieces, and keep the nodes on the pieces' rims.
 *
 * Gmsh has a mesher for a metric that varies, but version 4.8 keeps a strong anisotropy only along
 * the axes and diagonals: at 22 degrees it makes thirteen times the cells, and round ones. So Gmsh
 * makes a coarse mesh of the geometry, and the rest is done here.
 */
#pragma once

#include "meshing/sizing.h"

/* The size of that coarse mesh's cells, as a multiple of the final one. */
#define METRIC_COARSENESS 3

/* Remakes the mesh so that its edges have about the wanted size after the local stretch. */
void metric_fit(const struct sizing *sizing, struct mesh *plain);

/* Halves the edges along circles until none turns by more than `max_turn` radians, or the mesh has
 * `max_cells`. The new nodes lie on the circles. */
void metric_follow_circles(const struct sizing *sizing, double max_turn, int max_cells,
                           struct mesh *plain);

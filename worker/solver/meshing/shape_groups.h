/* The names of the shapes, put on the cells and faces that Gmsh made. */
#pragma once

#include "job/job.h"
#include "mesh/mesh.h"

/* Builds the faces of a mesh in world coordinates, and replaces its numbered pieces by named
 * regions and boundaries. A cell is in the last region that covers it. Fails, naming it, if a shape
 * has left no trace. */
int shape_groups_apply(const struct job_mesh *shapes, struct mesh *mesh, struct error *err);

/* For such a mesh, before any refinement: how far the faces that stand for a circle or a cylinder
 * lie within it, on average and as a share of its radius. Gives the worst shape, or 0 for none. */
double shape_groups_facet_error(const struct job_mesh *shapes, const struct mesh *mesh);

/* The names of the shapes, put on the cells and faces that Gmsh made. */
#pragma once

#include "job/job.h"
#include "mesh/mesh.h"

/* Replaces the numbered pieces of a mesh in world coordinates by named regions and boundaries. A
 * cell is in the last region that covers it. Fails, naming it, if a shape has left no trace. */
int shape_groups_apply(const struct job_mesh *shapes, struct mesh *mesh, struct error *err);

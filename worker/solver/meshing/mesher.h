/* The mesh of a job's shapes. One rank makes it, alone. The same job gives the same mesh. */
#pragma once

#include "job/job.h"
#include "mesh/mesh.h"

/* A mesh of about the job's number of cells, which the caller owns. With a target, it has no more
 * than max_cells if the shapes allow that, and in 2D it follows the circles closely enough for the
 * target. Keeps scratch files in `folder`. Returns NULL after adding the reason to findings. */
struct mesh *mesher_mesh(const struct job *job, const char *folder, struct findings *findings);

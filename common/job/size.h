/* How large a job is, judged before it runs: for choosing ranks and for packing jobs into pools. */
#pragma once

#include "job/job.h"

/* The most cells in one mesh, as it is solved. It keeps every index within an int. */
#define JOB_MAX_CELLS 100000000

struct job_size {
    int dimension;
    double cells;  /* As they are solved; with an accuracy target, the budget. */
    double memory; /* An estimate of the peak, in bytes over all ranks. */
    int ranks;     /* resources.ranks if given; otherwise the most that the problem can use well. */
};

/* file_dimension and file_cells describe the job's mesh file, as whole cells or as simplices to
 * suit the formulation. They are ignored for a box or a shape. Pass 0 for both if they are not
 * known: the job counts as small. Unless resources.ranks is given, callers run on the lesser of
 * `ranks` and the cores at hand. */
struct job_size job_size(const struct job *job, int file_dimension, double file_cells);

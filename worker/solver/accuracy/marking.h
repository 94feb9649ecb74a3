/* Which cells to refine, how far, and in what metric. */
#pragma once

#include "labels/labels.h"
#include "meshing/refinement.h"

struct marking {
    int cell_count;
    struct cell_request *requests; /* By cell. */
    /* The cells that hold some of the indicator and may still be cut, the worst first. */
    int ranked_count;
    struct ranked_cell *ranked;
    int wanted_count;   /* Of those, how many one step should refine. */
    double stuck_share; /* Of the indicator: what lies in cells too small to be cut. */
};

/* The labels give the wells' cells. No cell has a bisection yet. */
struct marking marking_create(const struct job *job, const struct model *model,
                              const struct labels *labels, const double indicator[]);
void marking_clear(struct marking *marking);

/* Asks for the first `count` ranked cells to be refined, and for no others. Each is halved until
 * its parts would no longer stand out. */
void marking_select(struct marking *marking, int dim, int count);

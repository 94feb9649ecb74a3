/* A model and its labels on one of the meshes that refinement goes through. For rank 0. */
#pragma once

#include "accuracy/estimate.h"

struct level {
    struct model *model;
    struct labels selections; /* Of the boundaries and the sources. */
    struct first_guesses guesses;
};

/* What the next mesh should do. */
struct level_request {
    const double *indicator; /* Where to refine, by cell. */
    double enough;           /* The most cells that are worth having. */
    bool has_stalled;        /* The latest meshes have hardly cut the error. */
};

/* Refuses what cannot be refined, in findings. */
void level_check(const struct job *job, const struct model *model, struct findings *findings);

/* Makes `fine`, or says why not. `labels` are all those of the coarse level, which is left as it is
 * but for what model_inherit takes over. */
enum stop_reason level_refine(const struct job *job, const struct level *coarse,
                              const struct labels *labels, const struct level_request *request,
                              struct level *fine);

void level_clear(struct level *level);

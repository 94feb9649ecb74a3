/* Whether a job meets the hypotheses of the proof in hypercircle.h, flow by flow. */
#pragma once

#include "accuracy/hypercircle.h"

/* By outlet: NULL if its bracket is proved to hold the true flow, and otherwise why not, as a
 * sentence for the user. The caller frees the array and its texts. */
char **hypotheses_check(const struct job *job, const struct model *model,
                        const struct problem *problem, const struct linear_problem *linear,
                        const struct hypercircle *hypercircle);

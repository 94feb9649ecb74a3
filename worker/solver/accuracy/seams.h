/* The faces that refinement must keep, because the model or the job differs across them. */
#pragma once

#include "labels/labels.h"

/* By face. The caller frees the array. */
bool *seams_find(const struct job *job, const struct model *model, const struct labels *labels);

/* The discrete equations on a patch, in uniform rock, with the exact solution's data on its edge.
 */
#pragma once

#include "wells/patch.h"

/* A piece of a well within the patch. */
struct patch_source {
    struct piece *piece;
    double strength;  /* Its flow for each metre. */
    double potential; /* What patch_solve finds at the piece. */
    double drift;     /* And what its cell's mean gradient adds over the perforation's offset. */
};

/* `lines` are the same sources, and their reflections. Returns false if the solver fails. */
bool patch_solve(const struct patch *patch, const struct lines *lines,
                 struct patch_source sources[], int source_count);

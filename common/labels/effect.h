/* Boundaries, sources and probes that are valid, but on this mesh cannot do what was meant. */
#pragma once

#include "labels/labels.h"

/* Each needs the labels of what it checks, and the last those of the perforations too. */
void effect_check_boundaries(const struct labels *labels, const struct job *job,
                             const struct mesh *mesh, struct findings *findings);
void effect_check_sources(const struct labels *labels, const struct job *job,
                          const struct mesh *mesh, struct findings *findings);
void effect_check_probes(const struct labels *labels, const struct job *job,
                         const struct mesh *mesh, struct findings *findings);

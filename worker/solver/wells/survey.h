/* Attaching a job to its mesh: the faces of each boundary, the cells of each source, probe and
 * well, and the parts that no given pressure reaches. Rank 0 does it alone, before the mesh is
 * divided. */
#pragma once

#include "mesh/faces.h"
#include "partition/subdomain.h"

struct survey {
    const struct job *job;
    const struct model *model;
    int *twins; /* From faces_match. */
    struct boundary_index boundary;
    int *entry; /* For each face in `boundary`: the job's entry for it, or -1. */
    struct labels labels;
};

/* Returns -1 after adding the mistakes to findings. Clear the survey either way. */
int survey_take(struct survey *survey, const struct job *job, const struct model *model,
                enum formulation formulation, struct findings *findings);
void survey_clear(struct survey *survey);

/* The rest are its steps. */

/* Whether a side is on a boundary with a given pressure. */
bool survey_is_pressure(const struct survey *survey, int side);

void survey_wells(struct survey *survey, enum formulation formulation, struct findings *findings);
void survey_closed_parts(struct survey *survey, struct findings *findings);

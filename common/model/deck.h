/* A model from an Eclipse deck: its grid, and the job that its fluid and wells complete. */
#pragma once

#include "formats/schedule/steps.h"
#include "model/model.h"

/* As model_load, for a job with a deck. Sets model->job. */
struct model *model_from_deck(const struct job *job, const struct inputs *inputs,
                              struct findings *findings);

/* As model_load, on the job's "mesh" and with no regard to its deck. It is in model.c. */
struct model *model_from_mesh(const struct job *job, const struct inputs *inputs,
                              struct findings *findings);

/* What the parts of a job are made from. */
struct deck_case {
    const struct job *job; /* The user's. */
    struct deck_sections sections;
    struct deck_fluid fluid;
    struct step_choice step;
    int size[3];
    /* Built on the deck's own grid; NULL before that, and if the job names another mesh. */
    const struct model *model;
};

/* The rise of a hydrostatic pressure with depth, in Pa/m, for the fluid and gravity of the job. */
double deck_pressure_gradient(const struct deck_case *deck);

/* Each of these adds keys to `keys`, a part of a job's document. Without a model they do what they
 * can. */

/* "fluid", "gravity" and "compressibility". */
void deck_add_fluid(const struct deck_case *deck, json_t *keys, struct findings *findings);

/* "wells", from a schedule that stands at the chosen step. */
int deck_add_wells(const struct deck_case *deck, struct schedule *schedule, json_t *keys,
                   struct findings *findings);

/* "mean_pressure", "pseudo_steady" and "initial". */
void deck_add_pressure(const struct deck_case *deck, const struct schedule *schedule, json_t *keys,
                       struct findings *findings);

/* The files that a run of the solver leaves in its output folder. */
#pragma once

#include "base/inputs.h"

/* The names of the folder's files in alphabetical order, without hidden or unfinished ones. The
 * caller owns the array, which is empty if the folder cannot be read. */
json_t *outputs_list(const char *folder);

/* A JSON file that the solver wrote, perhaps on another host; NULL if there is none. */
json_t *outputs_load(const char *folder, const char *name);

/* Removes what an earlier run wrote, so that none of it passes for the next run's. It spares the
 * user's other files, and any file that `document` names as found through `inputs`. The document is
 * a job or a study, or NULL. */
void outputs_remove(const char *folder, const json_t *document, const struct inputs *inputs);

/* The same for each run of an earlier study, in folder/runs. */
void outputs_remove_runs(const char *folder, const json_t *document, const struct inputs *inputs);

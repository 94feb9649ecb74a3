/* Messages that call an upload by its name, not by its hash. */
#pragma once

#include "base/findings.h"
#include "base/inputs.h"

/* In the errors and warnings, replaces each id of an upload, or path to one, by its name. `files`
 * is a list of {"id", "name"}. */
void upload_names_apply(const json_t *files, struct findings *findings);

/* Keeps such a list in a folder of uploads, for upload_names_recall. */
int upload_names_save(const json_t *files, const char *folder, struct error *err);

/* Applies the list that the inputs' folder holds, if they are uploads and it has one. */
void upload_names_recall(const struct inputs *inputs, struct findings *findings);

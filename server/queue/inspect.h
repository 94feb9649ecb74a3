/* Reading an upload in a process of its own, with caps on memory and time, so that no file can
 * exhaust or crash the server. */
#pragma once

#include "base/error.h"

/* The hidden command of porebound-server that leads to inspect_main. */
#define INSPECT_COMMAND "inspect"

/* arguments, ended by NULL, are {"summary", PATH, NAME} or {"preview", FOLDER, ID, INCLUDES,
 * OUTPUT}, as for formats/summary.h; {"check", FOLDER}, as for queue/model_checks.h; or
 * {"draw", FOLDER}, as for queue/previews.h. */
json_t *inspect_run(const char *const arguments[], struct error *err);

/* The child's side. argv[0] is the command. */
int inspect_main(int argc, char **argv);

struct queue;

/* As inspect_run, once fewer than the most inspections are running. */
json_t *inspect_in_turn(struct queue *queue, const char *const arguments[], struct error *err);

/* The readers find uploads by their hashes in a folder. This makes one that holds a job's document
 * and just these files, as the store gives them. */
char *inspect_make_folder(const struct queue *queue, const json_t *job, const json_t *files,
                          struct error *err);

/* Also frees the path. Accepts NULL. */
void inspect_remove_folder(char *folder);

/* In the child: the document that such a folder holds, for the caller to own. */
json_t *inspect_read_job(const char *folder, struct error *err);

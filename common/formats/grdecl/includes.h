/* Finding the file that an INCLUDE names. This is the only way in which a deck opens a file. */
#pragma once

#include "formats/mesh_file.h"

/* The path for a name, for the caller to free. The job's "includes" come first. In the service
 * nothing else is tried, so a deck can only reach uploads that its job lists. On the command line
 * the name is then looked for beside the deck, and beside the file at parent_path. aliases is
 * {name: folder} from PATHS. */
char *includes_find(const struct file_request *request, const json_t *aliases, const char *name,
                    const char *parent_path, struct error *err);

/* The name of the INIT file that goes with an EGRID, for the caller to free: one that the job's
 * "includes" list, or on the command line one beside it. NULL if there is none. */
char *includes_find_init(const struct file_request *request);

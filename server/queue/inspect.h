/* Reading an upload in a process of its own, with caps on memory and time, so that no file can
 * exhaust or crash the server. */
#pragma once

#include "base/error.h"

/* The hidden command of porebound-server that leads to inspect_main. */
#define INSPECT_COMMAND "inspect"

/* arguments, ended by NULL, are {"summary", PATH, NAME} or {"preview", FOLDER, ID, INCLUDES,
 * OUTPUT}, as for formats/summary.h; or {"check", FOLDER}, as for queue/model_checks.h. */
json_t *inspect_run(const char *const arguments[], struct error *err);

/* The child's side. argv[0] is the command. */
int inspect_main(int argc, char **argv);

/* Previews of jobs that are still being written. Each is made in a process of its own. */
#pragma once

#include "base/findings.h"
#include "queue/queue.h"

/* Returns a Preview of the API. Puts every mistake in findings, and the first in err. */
json_t *previews_make(const struct call *call, const json_t *document, struct findings *findings,
                      struct error *err);

/* The child process's side, for the job that a folder holds beside its uploads. Returns
 * {"preview"} or {"errors"}. */
json_t *previews_answer(const char *folder, struct error *err);

/* A small process between the caller and the solver, which sees to it that no rank is left.
 *
 * It adopts every orphan of the command. When the command ends, or is to be stopped, or the caller
 * dies, it kills them all.
 */
#pragma once

#include "launch/command.h"

#include <sys/types.h>

enum { SUPERVISOR_LOST = -1, SUPERVISOR_CANNOT_START = 127 };

struct supervisor {
    pid_t id;
    int control;        /* Becomes readable once every process has ended. */
    int output, errors; /* The command's; the caller reads and closes them. */
};

/* scratch_folder, unless NULL, is removed if the caller dies. */
int supervisor_start(struct supervisor *supervisor, const struct command *command,
                     const char *scratch_folder, struct error *err);

void supervisor_stop(const struct supervisor *supervisor);

/* Waits for the end. Returns the command's wait status, or SUPERVISOR_LOST if the supervisor was
 * killed. */
int supervisor_finish(struct supervisor *supervisor);

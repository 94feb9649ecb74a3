/* Telling the launcher of a crash. MPI's launchers merge the exit statuses of all ranks, so from
 * theirs a crash cannot be told from a kill, which is worth another try. */
#pragma once

#include <stdbool.h>

/* Whether a signal comes from a fault in the program itself. */
bool crash_is_signal(int number);

/* From now on such a signal prints {"event": "crash", "signal": N} on standard output, and then
 * takes its former course. Call it after MPI has started, which installs handlers of its own. */
void crash_report_install(void);

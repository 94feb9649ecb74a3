/* A run in time. */
#pragma once

#include "driver/run.h"

/* Collective. Fills the report with the state at the end and the series, and writes the fields of
 * each output as it goes. Returns -1 on every rank or on none. */
int transient_run(struct run *run, struct report *report);

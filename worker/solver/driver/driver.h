/* One job, from its files to its result files. The driver alone knows the order of things. */
#pragma once

#include "driver/run.h"

/* Collective. The caller fills the run's comm, job, inputs, output folder, progress and clock, and
 * leaves the rest zero. Rank 0 gets the mistakes, if it fails, in findings. */
void driver_run(struct run *run, struct findings *findings);

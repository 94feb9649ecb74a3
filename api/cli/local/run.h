/* What `porebound run` was asked to do, for a job and for a study alike. */
#pragma once

#include "console/console.h"
#include "console/spec.h"
#include "launch/launch.h"

struct run {
    struct console console;
    const char *path, *output;
    int ranks;                 /* 0 unless the command line gives them. */
    const char *petsc_options; /* NULL for none. */
    struct spec spec;
    int stop_descriptor; /* Becomes readable when the user interrupts. */
};

/* Makes the output folder. Refuses one where a result would replace the user's own document. */
int run_prepare_output(const struct run *run, struct error *err);

/* Says so if the ranks will have to share cores. */
void run_warn_of_crowding(int ranks, int cores);

enum status run_job(const struct run *run);
enum status run_study(const struct run *run);

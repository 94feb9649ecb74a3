/* Allocations as Slurm sees them: sbatch, squeue and scancel, and the files that a pool starts
 * from.
 *
 * Slurm's job is called "porebound-" and the allocation's name, and is found by that. So one whose
 * id never reached us, because sbatch timed out or the server died, is not lost.
 */
#pragma once

#include "slurm/slurm.h"

struct batch {
    struct slurm_options options;
    char *folder, *url, *ca_file; /* Those of the options, made whole. */
    int stop;                     /* A flag that cuts any command short. */
};

enum batch_state {
    BATCH_PENDING,
    BATCH_RUNNING,
    BATCH_COMPLETING, /* Slurm is cleaning up after it, which can hang on a faulty node. */
    BATCH_UNLISTED,   /* It ended long ago, or never existed, or squeue is wrong. */
    BATCH_COMPLETED,  /* The pool left by itself. */
    BATCH_FAILED,
    BATCH_ENDED /* In some other way. */
};

struct batch_status {
    enum batch_state state;
    char job[24], reason[128];
};

/* The caller clears the batch, after a failure too. */
int batch_prepare(struct batch *batch, const struct slurm_options *options,
                  const char *listening_url, int stop, struct error *err);
void batch_clear(struct batch *batch);

/* Whole minutes, as Slurm counts. */
double batch_time_limit(const struct slurm_options *options);

int batch_submit(const struct batch *batch, const char *name, const char *token,
                 struct batch_status *status, struct error *err);

/* The jobs of these allocations, an array of names, for batch_find to search and the caller to
 * free.
 */
char *batch_list(const struct batch *batch, const json_t *names, struct error *err);
void batch_find(const char *list, const char *name, struct batch_status *status);

/* Whether a job that is pending for this reason stays so until someone changes the request. */
bool batch_can_never_start(const char *reason);

int batch_cancel(const struct batch *batch, const char *name, const struct batch_status *status,
                 bool only_if_pending, struct error *err);

/* The pool's last line of output, and where the rest is. The caller frees it. */
char *batch_log_tail(const struct batch *batch, const char *name);

void batch_remove_files(const struct batch *batch, const char *name, bool keep_log);

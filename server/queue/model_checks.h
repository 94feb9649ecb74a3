/* Checking submitted jobs against their meshes and files, within a budget, and remembering which
 * passed. Private to this layer. */
#pragma once

#include "job/job.h"

struct admission;

/* What has passed, by the hash of its precheck_key. Safe from any thread. */
struct model_checks;

struct model_checks *model_checks_create(void);
void model_checks_destroy(struct model_checks *checks);

/* What one submission has spent on checks. Start from {0}. */
struct check_budget {
    double cost; /* As precheck_cost counts. */
    double seconds;
    bool has_failed; /* One mistake refuses the submission, so no more is spent. */
};

/* Adds the job's mistakes and warnings to findings. If it passes, returns its mesh's {"dimension",
 * "cells"}, for the caller to release. Returns NULL if it fails, or needs no check, or the budget
 * allows none. cell_count is an estimate, or 0. */
json_t *model_checks_run(struct admission *admission, const struct job *job, double cell_count,
                         struct findings *findings);

/* The child process's side: checks the job that a folder holds beside its uploads. */
json_t *model_checks_answer(const char *folder, struct error *err);

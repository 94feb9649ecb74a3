/* Finding the mistakes that only a job's mesh and files can show, before the job is solved. The
 * command line and the server both do so. Safe from any thread. */
#pragma once

#include "base/inputs.h"
#include "job/size.h"

/* Whether the job's mesh or any of its properties comes from a file. */
bool precheck_reads_files(const struct job *job);

/* Whether a check could find anything that job_read does not. Never for a mesh of shapes. */
bool precheck_is_useful(const struct job *job);

/* The cost of a check, as a number of cells: more for each formula that is evaluated on them. */
double precheck_cost(const struct job *job, double cell_count);

/* Jobs with the same key differ only in their numbers, such as pressures and rates, so one check
 * serves them all. Without `with_labels` only the mesh and its properties count. The caller frees
 * the key. */
char *precheck_key(const struct job *job, bool with_labels);

/* Loads the model, and with `with_labels` attaches the job's boundaries, sources, wells and probes.
 * Returns NULL after adding the mistakes to findings. Otherwise the caller owns
 *
 *     {"dimension", "cells": as they are solved, "nonconforming",
 *      "groups": [{"name", "tag", "dimension"}],
 *      "job": for a job with a deck, as that completes it} */
json_t *precheck_run(const struct job *job, const struct inputs *inputs, bool with_labels,
                     struct findings *findings);

/* The size of the job on a mesh that is described as precheck_run does, or is unknown if NULL. */
struct job_size precheck_size(const struct job *job, const json_t *mesh);

/* Adds the warning that the job, or some runs of a study, are too large or too many to check. */
void precheck_warn_of_skipping(struct findings *findings);

/* What the submission of jobs and of studies shares: the checks against uploads, and request keys.
 * Private to this layer. */
#pragma once

#include "job/job.h"
#include "job/size.h"
#include "queue/jobs.h"
#include "queue/model_checks.h"

/* The uploads that one submission names. */
struct admission {
    const struct call *call;
    json_t *files; /* By id, as the store gives them. */
    struct findings *findings;
    struct check_budget budget;
};

/* Looks up every file that a job or a study names, and adds a mistake for each that the caller
 * cannot use. */
struct admission admit_begin(const struct call *call, json_t *document, struct findings *findings);
void admit_end(struct admission *admission);

/* Checks a job against its mesh and its files, and sizes it. */
struct job_size admit_check(struct admission *admission, const struct job *job,
                            struct findings *findings);

struct needs admit_needs(const struct job *job, const struct job_size *size);

/* Warns if no pool could run a job with these needs. */
void admit_warn_of_size(const struct admission *admission, const struct needs *needs);

/* Fills err from the first mistake, if there is one. */
int admit_first_error(const struct findings *findings, struct error *err);

/* Stores a job and ties it to its files. */
int admit_store(const struct admission *admission, struct transaction *tx,
                const struct new_job *job, struct error *err);

/* Returns 1, and fills id, if the submission's key came before with the same body; 0 if it is new.
 * kind is "job" or "study". */
int admit_find_repeat(const struct call *call, struct transaction *tx,
                      const struct submission *submission, const char *kind, char id[ID_SIZE],
                      struct error *err);

/* Takes an answer, which may be NULL, and returns it with "warnings". */
json_t *admit_add_warnings(json_t *answer, const struct findings *findings);

/* Uploads and artifacts. */
#pragma once

#include "store/blobs.h"

/* Returns false if the owner has these bytes already. That upload is then renewed, and keeps its
 * own blob. */
bool store_file_add(struct transaction *tx, const char *id, const char *owner, const char *name,
                    const struct blob *blob, const json_t *summary);

/* For an upload whose blob has been lost or damaged. */
void store_file_replace_blob(struct transaction *tx, const char *id, const char *owner,
                             const struct blob *blob);

/* Gives an upload a new name, summary and date. Returns false if there is none. */
bool store_file_renew(struct transaction *tx, const char *id, const char *owner, const char *name,
                      const json_t *summary);

/* The size of the owner's largest upload of at most this many bytes; 0 if there is none. */
double store_file_largest(struct transaction *tx, const char *owner, double max_bytes);

/* {"id", "name", "size", "created", "owner", "blob", "summary"}. Where several users have the file,
 * that of `preferred` is chosen. */
json_t *store_file_get(struct transaction *tx, const char *viewer, const char *preferred,
                       const char *id);
json_t *store_file_list(struct transaction *tx, const char *viewer, struct page page);

/* The same for a file of a job that is running under a token. */
json_t *store_file_get_held(struct transaction *tx, int token, const char *id);

/* Returns false, and keeps the file, if a queued or running job names it. */
bool store_file_delete(struct transaction *tx, const char *owner, const char *id);

/* Deletes the uploads from before a time that no job names. Returns how many. */
int store_files_expire(struct transaction *tx, double before);

/* Records that a job names an owner's file. Returns false if that file is gone. */
bool store_file_link(struct transaction *tx, const char *job, const char *owner, const char *id);

/* [{"id", "size", "name"}] */
json_t *store_files_of_job(struct transaction *tx, const char *job);

/* The id of a deleted file that a queued job names, among a job or a study's runs; else NULL. */
json_t *store_file_missing(struct transaction *tx, const char *job_or_study);

/* Replaces any of that name. */
void store_artifact_add(struct transaction *tx, const char *job, const char *name,
                        const struct blob *blob);

/* [{"name", "size", "sha256", "blob"}] */
json_t *store_artifact_list(struct transaction *tx, const char *job);

/* One of those, or NULL. */
json_t *store_artifact_get(struct transaction *tx, const char *job, const char *name);

/* How many of the job's artifacts have another name. */
int store_artifact_count_others(struct transaction *tx, const char *job, const char *name);

/* Drops the artifacts of a job, or of a study's runs, unless they are running or have succeeded. */
void store_artifacts_discard(struct transaction *tx, const char *job_or_study);

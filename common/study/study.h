/* A study: one job with some of its values varied, and the one table of all the runs' results. */
#pragma once

#include "job/job.h"

enum { STUDY_MAX_RUNS = 100000 };

/* Read-only once made, so threads may share it. */
struct study;

/* Whether a document is meant as a study rather than as a job. */
bool study_is_meant(const json_t *document);

/* Further checks of one valid run, such as those against its files; it may also keep what it needs
 * of the job, such as its size. Pointers in findings are the job's; study_read moves them. */
typedef void study_run_check(int run, const struct job *job, void *context,
                             struct findings *findings);

/* Checks the study and every one of its runs, in order; check may be NULL. Returns NULL if it found
 * mistakes. Each points into the study: at the varied value that caused it, or under "/job". The
 * caller owns the study, which keeps a copy of the document. */
struct study *study_read(const json_t *document, study_run_check *check, void *context,
                         struct findings *findings);

/* Accepts NULL. */
void study_destroy(struct study *study);

/* Empty if it has none. */
const char *study_name(const struct study *study);

int study_run_count(const struct study *study);

/* A run's {POINTER: value}, and its job document. Runs count from 0; the caller owns the result. */
json_t *study_run_values(const struct study *study, int run);
json_t *study_run_job(const struct study *study, int run);

/* Whether this is a scaling study, whose runs are timed and so must each have a pool to themselves:
 * it says "exclusive": true, or varies /resources/ranks and does not say false. */
bool study_is_exclusive(const struct study *study);

/* The content of study.json, for the caller to own:
 *
 *     {"name", "runs", "table": {"columns": [NAME], "rows": [[value]]},
 *      "convergence": [..], "static_scaling": [..], "strong_scaling": [..]}
 *
 * runs is [{"values", "state", "result"}] in the study's order; "result" is null unless the run
 * succeeded, and other members, such as "id" and "error": {"detail"}, pass through. The report
 * shares that array. docs/studies.md describes the columns and the derived figures. */
json_t *study_report(const char *name, json_t *runs);

/* A report's table as RFC 4180 CSV in which no text can become a spreadsheet formula, and as
 * aligned columns free of control characters. The caller frees the text. */
char *study_report_csv(const json_t *report);
char *study_report_text(const json_t *report);

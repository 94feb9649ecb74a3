/* The parts of job_read. Private to this layer; the conventions are those of job/node.h. */
#pragma once

#include "job/job.h"
#include "job/node.h"
#include "job/units.h"

enum {
    JOB_MAX_ITEMS = 10000, /* Boundaries, sources, wells, probes, regions, points and so on. */
    JOB_MAX_SHAPES = 1000,
    JOB_MAX_OUTPUTS = 1000,
    JOB_MAX_SCHEDULE = 10000,
    JOB_MAX_PARTICLES = 100000,
};

/* read.c: job_read, also for a document that a deck has completed. */
struct job *job_read_document(const json_t *document, bool is_deck_applied,
                              struct findings *findings);

/* deck.c: the document that job_complete reads, for the caller to own. */
json_t *job_merge_deck(const struct job *job, const json_t *from_deck);

/* storage.c: zeroed memory and formulas that live as long as the job. */
struct job *job_new(void);
void *job_allocate(struct job *job, size_t count, size_t size) __attribute__((returns_nonnull));
char *job_keep_text(struct job *job, const char *text) __attribute__((returns_nonnull));
void job_keep_json(struct job *job, json_t *value);
struct formula *job_compile(struct job *job, const char *text, struct error *err);

/* Whether a deck may still add to the job. */
static inline bool job_awaits_deck(const struct job *job)
{
    return job_gives(job, "deck") && !job->deck.is_applied;
}

static inline bool job_has_gravity(const struct job *job)
{
    const double *gravity = job->gravity.at;
    return gravity[0] != 0 || gravity[1] != 0 || gravity[2] != 0;
}

/* combinations.c: keys that need, or rule out, one another. */
void check_combinations(const struct job *job, struct node root);

/* check.c: the checks that need a box's or a shape's own dimension and names. */
void check_built_mesh(const struct job *job, struct findings *findings);

/* geometry.c: whether a shape mesh's parts fit together. They must have the same dimension. */
void check_geometry(const struct job_mesh *mesh, struct findings *findings);

/* plausibility.c: values of a valid job that were probably meant in another unit. */
void warn_of_unlikely_values(const struct job *job, struct node root);

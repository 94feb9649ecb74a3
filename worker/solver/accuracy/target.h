/* Progress toward "accuracy.target", mesh by mesh. For rank 0.
 *
 * A mesh's error is the greatest of these, each as a share of the largest flow:
 *
 *   - the half-width of each proved interval, and how far the answer lies outside it;
 *   - the mass that the bounds add or remove;
 *   - what the quadrature misses of the sources;
 *   - the gap of each unproven flow; on a 2D shape, that of every flow.
 *
 * Three steps tell more and more of it, and cost more and more: the intervals, the answer, and the
 * estimate. They are noted in that order, and only the first is needed on every mesh. */
#pragma once

#include "accuracy/level.h"

struct target;

/* `start` is the time at which work on the first mesh began. */
struct target *target_create(const struct job *job, double start);

/* Accepts NULL. */
void target_destroy(struct target *target);

/* This begins a new mesh. It borrows both until the next. */
void target_note_intervals(struct target *target, const struct mesh *mesh,
                           const struct intervals *intervals);
bool target_wants_answer(const struct target *target);
void target_note_answer(struct target *target, const struct report *report);
/* In place of an answer: the job had no solution on this mesh. */
void target_note_failure(struct target *target);
bool target_wants_estimate(const struct target *target);
void target_note_estimate(struct target *target, const struct report *report);

/* These are about the latest mesh, as far as it is known. */
const struct history_entry *target_latest(const struct target *target);
bool target_is_met(const struct target *target);
struct level_request target_next_level(const struct target *target);

/* Puts the history into the report's estimate, and warns if the target was missed. */
void target_conclude(const struct target *target, enum stop_reason stop, struct report *report,
                     struct findings *findings);

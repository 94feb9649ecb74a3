/* The steps of problem_create, and what they share. Each is collective only where it says so. */
#pragma once

#include "problem/problem.h"

/* A field at a point in the mesh's coordinates. Fails if it is not finite, naming the field by the
 * pointer that `format` and `index` make. */
int evaluate_field(const struct mesh *mesh, const struct field *field, const double point[],
                   const char *format, int index, double *value, struct error *err);

/* Writes "(x, y)" or "(x, y, z)", and returns text. */
enum { POINT_TEXT_SIZE = 96 };
char *point_text(const struct mesh *mesh, const double point[], char text[POINT_TEXT_SIZE]);

/* One of the job's tensors at a point, as six entries. Fails unless it is positive definite. */
int evaluate_tensor(const struct job *job, const struct mesh *mesh, int index, const double point[],
                    double entries[6], struct error *err);

int evaluate_permeability(struct problem *problem, const struct job *job, struct error *err);

/* Collective. */
int evaluate_sources(struct problem *problem, const struct job *job, struct error *err);

/* Fills the weight too. */
int evaluate_force(struct problem *problem, const struct job *job, struct error *err);

/* Collective. Fills the conditions and the wells, and chooses the datum. */
int evaluate_boundary(struct problem *problem, const struct job *job, struct error *err);

/* Collective. Fills the closed parts, and fails if one gains or loses fluid. */
int evaluate_closed(struct problem *problem, const struct job *job, struct error *err);

int evaluate_bounds(struct problem *problem, const struct job *job, struct error *err);

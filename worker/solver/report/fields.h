/* The arrays of solution.vtu, gathered on rank 0 in the order of the whole mesh. */
#pragma once

#include "discretization/discretization.h"
#include "mesh/vtu_write.h"

enum { MAX_FIELDS = 32 };

/* Start from {0}. */
struct fields {
    int count;
    struct vtu_array arrays[MAX_FIELDS];
    bool is_alias[MAX_FIELDS]; /* Its values are an earlier array's. The others' are owned. */
};

/* What the fields come from. */
struct field_source {
    const struct job *job;
    const struct model *model; /* On rank 0; NULL on the others, which get no arrays. */
    const struct discretization *discretization;
    const struct problem *problem;
};

/* Collective. The answer's fields. `unconstrained` may be NULL, or the same as `final`. */
void fields_gather_solution(struct fields *fields, const struct field_source *source,
                            const struct solution *unconstrained, const struct solution *final);

/* Collective. The model's: its properties, regions and source cells. */
void fields_gather_model(struct fields *fields, const struct field_source *source);

/* Takes over the array's values. */
void fields_add(struct fields *fields, struct vtu_array array);

/* NULL if there is none of that name. */
const struct vtu_array *fields_find(const struct fields *fields, const char *name);

void fields_clear(struct fields *fields);

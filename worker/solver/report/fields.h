/* The arrays of solution.vtu, gathered on rank 0 in the order of the whole mesh. */
#pragma once

#include "discretization/solution.h"
#include "mesh/vtu_write.h"

enum { MAX_FIELDS = 16 };

struct fields {
    int count;
    struct vtu_array arrays[MAX_FIELDS]; /* Their values are owned. */
};

/* Collective; only rank 0 has the whole mesh, and gets arrays. `unconstrained` may be NULL. */
void fields_gather(struct fields *fields, const struct mesh *whole, const struct problem *problem,
                   const struct solution *unconstrained, const struct solution *final);

/* Takes over the array's values. */
void fields_add(struct fields *fields, struct vtu_array array);

/* NULL if there is none of that name. */
const struct vtu_array *fields_find(const struct fields *fields, const char *name);

void fields_clear(struct fields *fields);

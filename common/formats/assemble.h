/* One attempt at making a mesh from a raw mesh, with faces only where the cells share their nodes.
 */
#pragma once

#include "formats/raw.h"

/* Start from {0}. */
struct assembly {
    struct raw_mesh *raw;
    double scale;
    struct mesh *mesh; /* Owned, until it is taken. */
    int *original;     /* [element] the first element that has the same corners. */
    int *source;       /* [element] its place among the user's cells; -1 if it is not a cell. */
    int *first_cell;   /* [element + 1] where its cells start in the mesh. */
    int *node;         /* [point] its number in the mesh; -1 if no cell uses it. */
    struct side_index *sides; /* Only while whole cells get their groups. */
};

/* Makes the mesh, with its faces and groups but no arrays, in place of any earlier attempt. The
 * assembly has to be cleared even after a failure. */
int assembly_run(struct assembly *work, struct raw_mesh *raw, double scale, bool whole_cells,
                 struct error *err);

void assembly_clear(struct assembly *work);

static inline bool assembly_is_cell(const struct assembly *work, size_t element)
{
    return work->source[element] >= 0 && work->original[element] == (int)element;
}

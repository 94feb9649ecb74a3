/* Turning one element of a raw mesh into simplices of positive measure. */
#pragma once

#include "formats/raw.h"

struct pieces {
    int count;
    int nodes[MAX_PIECES][4];
};

/* axes are those of a 2D mesh's plane. An element that has collapsed gives no pieces. A distorted
 * solid may get a new point at its centre. Fails, naming the element, if it is flat or tangled. */
int cells_split(struct raw_mesh *raw, const struct raw_element *element, const int axes[3],
                struct pieces *pieces, struct error *err);

/* One of the user's cells as a well sees it: a block, whether the mesh keeps it whole or not. */
#pragma once

#include "model/model.h"

struct well_block {
    double center[3];   /* The mean of the corners. */
    double spans[3][3]; /* Along I, J and K: from the centre of one side to that of the opposite. */
};

/* For a whole quadrilateral or hexahedron, or any cell of a box or a reservoir grid. */
struct well_block well_block_of(const struct model *model, int cell);

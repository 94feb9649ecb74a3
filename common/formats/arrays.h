/* From the arrays of a raw mesh to values for each of the user's cells. */
#pragma once

#include "formats/assemble.h"

/* Gives each element the arithmetic mean of a point array's values at its corners, in place of
 * those values. It must come before points are merged, since the values at one place may differ. */
void arrays_average_points(struct raw_mesh *raw);

/* Gives the assembly's mesh its arrays. A cell that one does not mention gets NaN. A point array is
 * left out if a cell array has its name. */
void arrays_deliver(const struct assembly *work);

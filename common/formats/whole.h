/* The steps of an assembly that are special to whole cells. */
#pragma once

#include "formats/assemble.h"

/* Gives the mesh a cell for each element that is one and has not collapsed. Its corners are still
 * points of the raw mesh. */
int whole_add_cells(struct assembly *work, struct error *err);

/* Once the mesh has its nodes: makes each cell right-handed, and measures it. Fails, naming the
 * element, if one is flat or tangled. */
int whole_finish_cells(const struct assembly *work, struct error *err);

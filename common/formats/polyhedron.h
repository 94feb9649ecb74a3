/* The sides of a polyhedron in a raw mesh, which files list in any order and turning either way. */
#pragma once

#include "formats/limits.h"
#include "formats/raw.h"

/* Writes the number of sides and then, for each, the number of its points and those, anticlockwise
 * from outside. Collapsed edges and sides are left out. Returns the number of entries: 0 if the
 * cell has collapsed, and -1 if its sides do not close it. */
int polyhedron_sides(const struct raw_mesh *raw, const struct raw_element *element,
                     int entries[LIMIT_POLYHEDRON_ENTRIES]);

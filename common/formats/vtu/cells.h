/* Adding cells to a raw mesh as VTK's formats describe them. A cell's points count from the raw
 * mesh's point `first_point`, and are checked. Its id is its place among the elements. */
#pragma once

#include "formats/raw.h"

enum { VTK_POLYHEDRON = 42 };

/* Of any type but a polyhedron. */
int vtk_add_cell(struct raw_mesh *raw, double type, const double nodes[], size_t node_count,
                 size_t first_point, struct error *err);

/* The stream holds the number of faces and then, for each, the number of its points and those. */
int vtk_add_polyhedron(struct raw_mesh *raw, const double stream[], size_t length,
                       size_t first_point, struct error *err);

/* Says that a polyhedron is damaged, or with ERROR_TOO_LARGE past the limits, and returns -1. */
int vtk_refuse_polyhedron(size_t cell, enum error_code code, struct error *err);

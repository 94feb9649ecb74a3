/* Writing a mesh and its fields as one binary VTK XML file: appended, raw, little-endian. */
#pragma once

#include "mesh/mesh.h"

enum vtu_type { VTU_FLOAT64, VTU_INT32 };

struct vtu_array {
    const char *name;
    enum vtu_type type;
    bool on_nodes; /* Otherwise on cells. */
    int components;
    const void *values;
};

/* Points are written in world coordinates, and cells whole and in the mesh's order.
 * The order of a simplex's nodes is the mesh's. The file appears whole or not at all. */
int vtu_write(const char *path, const struct mesh *mesh, const struct vtu_array arrays[],
              int array_count, struct error *err);

struct vtu_lines {
    int point_count, line_count;
    const double *points; /* [point_count][3], in world coordinates. */
    const int *ends;      /* [line_count][2] */
};

/* The same for cells that are straight lines. */
int vtu_write_lines(const char *path, const struct vtu_lines *lines,
                    const struct vtu_array arrays[], int array_count, struct error *err);

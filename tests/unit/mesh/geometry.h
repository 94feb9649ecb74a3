/* What must hold of the cells and faces of any mesh. */
#pragma once

#include "mesh/mesh.h"
#include "mesh/vec3.h"
#include "unit.h"

#include <stdlib.h>

struct totals {
    double volume, outer_area, inner_area;
    double worst_opening; /* The largest sum of a cell's normals, over its area. */
    double worst_moment;  /* The same for sum(normal offset^T) - volume I, over area * radius. */
};

/* By the divergence theorem both are 0, the second if the faces are plane. */
static inline void add_cell_totals(const struct mesh *mesh, int cell, struct totals *totals)
{
    double sum[3] = {0}, moment[3][3] = {{0}}, area = 0, radius = 0, center[3];
    mesh_cell_centroid(mesh, cell, center);
    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        const int *cells = mesh->faces.cells[mesh->faces.of_cell[side]];
        assert_true(cells[0] == cell || cells[1] == cell);
        double normal[3], offset[3];
        mesh_side_geometry(mesh, cell, side, normal, offset);
        vec3_subtract(offset, offset, center);
        vec3_add(sum, 1, normal);
        for (int d = 0; d < 3; d++)
            vec3_add(moment[d], normal[d], offset);
        area += vec3_norm(normal);
        radius = fmax(radius, vec3_norm(offset));
        if (cells[1] < 0)
            totals->outer_area += vec3_norm(normal);
        else
            totals->inner_area += vec3_norm(normal) / 2;
    }

    double volume = mesh_cell_volume(mesh, cell);
    assert_true(volume > 0);
    totals->volume += volume;
    totals->worst_opening = fmax(totals->worst_opening, vec3_norm(sum) / area);
    for (int d = 0; d < 3 && d < mesh->dimension; d++) {
        moment[d][d] -= volume;
        totals->worst_moment = fmax(totals->worst_moment, vec3_norm(moment[d]) / (area * radius));
    }
}

static inline struct totals totals_of(const struct mesh *mesh)
{
    struct totals totals = {0};
    for (int c = 0; c < mesh->cell_count; c++)
        add_cell_totals(mesh, c, &totals);
    return totals;
}

static inline double group_area(const struct mesh *mesh, const char *name)
{
    const struct mesh_group *group = mesh_find_group(mesh, mesh->dimension - 1, name);
    double area = 0, normal[3], centroid[3];
    for (int i = 0; group && i < group->face_count; i++) {
        int cell = mesh->faces.cells[group->faces[i]][0];
        mesh_side_geometry(mesh, cell, mesh_side_of_face(mesh, cell, group->faces[i]), normal,
                           centroid);
        area += vec3_norm(normal);
    }
    return area;
}

static inline double random_between(unsigned short seed[3], double low, double high)
{
    return low + (high - low) * erand48(seed);
}

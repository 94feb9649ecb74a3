/* Which changes of rock, and which resistances, a patch takes as closed. It takes all the others as
 * if they were not there. */
#include "mesh/vec3.h"
#include "wells/patch.h"

/* Beds that differ by more than this ratio are closed to each other. An interface reflects the
 * share (k1 - k2) / (k1 + k2) of a source, which at 3 is halfway from open to closed. */
static const double CONTRAST = 3;

/* Within a bed, a change of rock is seldom a whole plane, and the flow passes around it. It is a
 * wall only if it is this many times tighter than the well's rock. */
static const double TIGHT = 10;

/* The greatest cosine between the normal of an upright face and the well, or the vertical. */
static const double UPRIGHT = 0.5;

double patch_mean_permeability(const struct patch *patch, int cell)
{
    struct matrix permeability, inverse;
    struct error err;
    if (well_field_permeability(patch->field, cell, &permeability, &err) < 0)
        return 0;
    int dim = patch->field->model->mesh->dimension;
    double determinant = matrix_invert(dim, &permeability, &inverse);
    return dim == 2 ? sqrt(determinant) : cbrt(determinant);
}

/* A cell's index along the axis of its grid. */
static int grid_index(const struct model *model, int cell, int axis)
{
    int index = mesh_source_cell(model->mesh, cell);
    for (int d = 0; d < axis; d++)
        index /= model->grid[d];
    return axis < 2 ? index % model->grid[axis] : index;
}

/* A connection factor is defined for flow in the completion's own layer, so its patch is too. */
static bool is_outside_layer(const struct patch *patch, int cell)
{
    const struct model *model = patch->field->model;
    const struct well_piece *seed = &patch->seed->path;
    if (!patch->seed->has_given_factor || model->mesh->dimension == 2)
        return false;
    int axis = seed->completion->direction;
    return grid_index(model, cell, axis) != grid_index(model, seed->cell, axis);
}

static bool are_alike(double permeability, double other)
{
    return permeability < CONTRAST * other && other < CONTRAST * permeability;
}

bool patch_is_like_seed(const struct patch *patch, int cell)
{
    if (cell == patch->seed->path.cell)
        return true;
    return !is_outside_layer(patch, cell) &&
           are_alike(patch_mean_permeability(patch, cell), patch->seed_permeability);
}

bool patch_is_tight(const struct patch *patch, int cell)
{
    return TIGHT * patch_mean_permeability(patch, cell) < patch->seed_permeability;
}

/* Whether a face stands beside the well and within a bed, rather than between two beds. */
static bool is_upright(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    if (mesh->dimension == 2)
        return true;
    double normal[3], centroid[3];
    mesh_side_geometry(mesh, cell, side, normal, centroid);
    double along_well = fabs(vec3_dot(normal, patch->seed->path.direction));
    return max(along_well, fabs(normal[2])) < UPRIGHT * vec3_norm(normal);
}

static bool changes_rock(const struct patch *patch, int cell, int side)
{
    int neighbor = mesh_neighbor(patch->field->model->mesh, cell, side);
    if (patch_is_like_seed(patch, cell) && patch_is_like_seed(patch, neighbor))
        return false;
    if (is_outside_layer(patch, neighbor) || patch_is_tight(patch, neighbor))
        return true;

    double own = patch_mean_permeability(patch, cell);
    double other = patch_mean_permeability(patch, neighbor);
    return !are_alike(own, other) && !is_upright(patch, cell, side);
}

/* A resistance acts as rock of some thickness. It reflects a source whose flow spreads over less.
 */
double patch_face_reflection(const struct patch *patch, int cell, int side)
{
    const struct mesh *mesh = patch->field->model->mesh;
    const double *resistances = mesh->faces.values[FACE_RESISTANCE];
    int face = mesh->faces.of_cell[side];
    if (face_is_sealed(mesh, face))
        return 1;
    if (!resistances || !(resistances[face] > 0) || face_is_connection(mesh, face))
        return 0;

    double normal[3], centroid[3];
    mesh_side_geometry(mesh, cell, side, normal, centroid);
    double mapped_area =
        sqrt(matrix_form(mesh->dimension, &patch->isotropy.permeability, normal, normal));
    double thickness = resistances[face] * patch->seed_permeability * mapped_area;
    double spread = mesh->dimension == 2 ? patch->width : sqrt(patch->width * patch->height);
    return thickness / (thickness + spread / 2);
}

bool patch_is_barrier(const struct patch *patch, int cell, int side)
{
    return patch_face_reflection(patch, cell, side) > 0.5 || changes_rock(patch, cell, side);
}

/* Permeability from the cell arrays of a mesh file. */
#include "model/sources.h"
#include "text/name_list.h"

#include <math.h>
#include <strings.h>

static bool can_convert(const struct mesh *mesh, int components)
{
    return components == 1 || components == 3 || components == 6 || components == 9 ||
           (mesh->dimension == 2 && (components == 2 || components == 4));
}

/* Takes a tensor to the mesh's axes. 2 and 4 components are in the plane of a 2D mesh; the others
 * are along x, y and z, and 6 are xx, yy, zz, xy, yz, xz. False if a matrix is not symmetric. */
static bool convert(const struct mesh *mesh, const double given[], int components,
                    double k[TENSOR_ENTRIES])
{
    static const int packed[3][3] = {{XX, XY, XZ}, {XY, YY, YZ}, {XZ, YZ, ZZ}};
    static const int own_axes[3] = {0, 1, 2};
    const int *axes = components == 2 || components == 4 ? own_axes : mesh->axes;
    int width = components == 4 ? 2 : 3;
    for (int i = 0; i < mesh->dimension; i++) {
        for (int j = 0; j <= i; j++) {
            int row = axes[i], column = axes[j];
            double *entry = &k[packed[i][j]];
            if (components <= 3) {
                *entry = i == j ? given[components == 1 ? 0 : row] : 0;
            } else if (components == 6) {
                *entry = given[packed[row][column]];
            } else {
                double below = given[row * width + column], above = given[column * width + row];
                *entry = (below + above) / 2;
                if (fabs(below - above) > 1e-5 * fmax(fabs(given[0]), fabs(given[width + 1])))
                    return false;
            }
        }
    }
    return true;
}

static const struct mesh_array *find_array(const struct mesh *mesh, const char *name)
{
    const struct mesh_array *similar = NULL;
    for (const struct mesh_array *a = mesh->arrays; a < mesh->arrays + mesh->array_count; a++) {
        if (strcmp(a->name, name) == 0)
            return a;
        if (strcasecmp(a->name, name) == 0)
            similar = a;
    }
    return similar;
}

static int refuse_missing(const struct mesh *mesh, const char *name, struct error *err)
{
    struct name_list known = {0};
    for (int a = 0; a < mesh->array_count; a++)
        name_list_add(&known, mesh->arrays[a].name);
    return error_set(err, ERROR_INVALID, "/permeability",
                     "The mesh has no cell array \"%.100s\"; it has %s. Name one as \"array\", or "
                     "give the permeability in the job or in a file.",
                     name, name_list_text(&known));
}

static int from_array(const struct mesh *mesh, const struct mesh_array *array,
                      struct source_permeability *given, struct error *err)
{
    if (!can_convert(mesh, array->components))
        return error_set(err, ERROR_INVALID, "/permeability/array",
                         "The array \"%s\" has %d components. A permeability has 1, 3, 6 or 9, or "
                         "in 2D also 2 or 4.",
                         array->name, array->components);
    for (int s = 0; s < mesh->source_count; s++)
        if (!convert(mesh, array->values + (size_t)s * array->components, array->components,
                     given->values[s]))
            return error_set(err, ERROR_INVALID, "/permeability/array",
                             "The permeability of cell %d (counting from 1) is not symmetric.",
                             s + 1);
    return 0;
}

void permeability_complete_grid(const double *permeability[3], const int axes[], int dimension,
                                struct findings *findings)
{
    for (int d = 0; d < dimension; d++) {
        if (permeability[axes[d]])
            continue;
        permeability[axes[d]] = permeability[0];
        findings_warn(findings, "permeability_assumed",
                      "PERM%c is not given, so it is taken to equal PERMX.", "XYZ"[axes[d]]);
    }
}

int permeability_from_mesh(const struct mesh *mesh, const char *name,
                           struct source_permeability *given, struct findings *findings,
                           struct error *err)
{
    const struct mesh_array *array = find_array(mesh, name ? name : "permeability");
    bool is_keyword = name ? strlen(name) == 5 && strncasecmp(name, "PERM", 4) == 0 : !array;
    given->unit = is_keyword ? MILLIDARCY : 0;
    if (array)
        return from_array(mesh, array, given, err);
    const double *permeability[3];
    for (int d = 0; d < 3; d++) {
        array = find_array(mesh, (const char *[]){"PERMX", "PERMY", "PERMZ"}[d]);
        permeability[d] = array && array->components == 1 ? array->values : NULL;
    }
    if (name || !permeability[0])
        return refuse_missing(mesh, name ? name : "PERMX", err);
    permeability_complete_grid(permeability, mesh->axes, mesh->dimension, findings);
    for (int s = 0; s < mesh->source_count; s++)
        for (int d = 0; d < mesh->dimension; d++)
            given->values[s][d] = permeability[mesh->axes[d]][s];
    return 0;
}

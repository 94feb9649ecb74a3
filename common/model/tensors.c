/* Permeability that the job itself describes: one tensor everywhere, or one for each region. */
#include "base/memory.h"
#include "model/permeability.h"
#include "text/name_list.h"

void cell_centroid(const struct mesh *mesh, int cell, double centroid[3])
{
    int dimension = mesh->dimension;
    const int *nodes = mesh->cells + (size_t)cell * (dimension + 1);
    double mean[3] = {0};
    for (int i = 0; i <= dimension; i++)
        for (int d = 0; d < dimension; d++)
            mean[d] += mesh->nodes[(size_t)nodes[i] * dimension + d] / (dimension + 1);
    mesh_to_world(mesh, mean, centroid);
}

static bool is_permeable(const struct tensor *tensor, const struct mesh *mesh, int cell)
{
    for (int d = 0; d < (tensor->kind == TENSOR_ISOTROPIC ? 1 : mesh->dimension); d++) {
        const struct field *entry = &tensor->entries[d][d];
        double centroid[3] = {0};
        if (entry->formula)
            cell_centroid(mesh, cell, centroid);
        if (field_at(entry, centroid) != 0)
            return true;
    }
    return false;
}

static int refuse_uncovered(const struct model *model, int cell, struct error *err)
{
    const struct mesh *mesh = model->mesh;
    struct name_list missing = {0};
    for (const struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        bool is_missing = false;
        for (int i = 0; g->dimension == mesh->dimension && i < g->count; i++)
            is_missing |= model->cell_tensor[g->members[i]] < 0;
        char number[16];
        snprintf(number, sizeof number, "%d", g->tag);
        if (is_missing)
            name_list_add(&missing, g->name ? g->name : number);
    }
    if (missing.length)
        return error_set(err, ERROR_INVALID, "/permeability/regions",
                         "No permeability is given for %s. Give every region one; 0 makes it "
                         "inactive.",
                         missing.text);
    double at[3];
    cell_centroid(mesh, cell, at);
    return error_set(err, ERROR_INVALID, "/permeability/regions",
                     "Cell %d, at (%g, %g, %g), is in no region, so it has no permeability. Put "
                     "every cell of the mesh in a region.",
                     source_of(mesh, cell) + 1, at[0], at[1], at[2]);
}

int permeability_from_tensors(const struct job *job, struct model *model, bool is_active[],
                              struct error *err)
{
    const struct permeability *given = &job->permeability;
    const struct mesh *mesh = model->mesh;
    int *tensor = model->cell_tensor = NEW(int, mesh->cell_count);
    if (given->regions)
        memset(tensor, 0xff, mesh->cell_count * sizeof *tensor);
    for (int t = 0; given->regions && t < given->count; t++) {
        const struct mesh_group *region = mesh_find_group(mesh, mesh->dimension, given->regions[t]);
        for (int i = 0; region && i < region->count; i++)
            tensor[region->members[i]] = t;
    }
    for (int c = 0; c < mesh->cell_count; c++) {
        if (tensor[c] < 0)
            return refuse_uncovered(model, c, err);
        is_active[c] = is_permeable(&given->tensors[tensor[c]], mesh, c);
    }
    return 0;
}

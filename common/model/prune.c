/* Leaving the inactive cells out of a model. */
#include "base/memory.h"
#include "model/permeability.h"

#include <string.h>

/* Moves the kept items of an array to its front. */
static void keep_items(void *items, size_t size, int count, const int new_index[])
{
    for (int i = 0; items && i < count; i++)
        if (new_index[i] >= 0)
            memmove((char *)items + new_index[i] * size, (char *)items + i * size, size);
}

/* A member is `width` indices, and stays if all of them do. */
static void keep_members(struct mesh_group *group, size_t width, const int new_index[])
{
    int *kept = group->members;
    for (size_t m = 0; m < (size_t)group->count; m++) {
        bool stays = true;
        for (size_t i = 0; i < width; i++) {
            kept[i] = new_index[group->members[m * width + i]];
            stays &= kept[i] >= 0;
        }
        kept += stays ? width : 0;
    }
    group->count = (int)((size_t)(kept - group->members) / width);
}

/* Returns the new index of each node, or -1. */
static int *keep_used_nodes(struct mesh *mesh)
{
    int *new_index = NEW(int, mesh->node_count), count = 0;
    size_t entries = (size_t)mesh->cell_count * (mesh->dimension + 1);
    for (size_t i = 0; i < entries; i++)
        new_index[mesh->cells[i]] = 1;
    for (int n = 0; n < mesh->node_count; n++)
        new_index[n] = new_index[n] ? count++ : -1;
    for (size_t i = 0; i < entries; i++)
        mesh->cells[i] = new_index[mesh->cells[i]];
    keep_items(mesh->nodes, mesh->dimension * sizeof(double), mesh->node_count, new_index);
    mesh->node_count = count;
    return new_index;
}

void model_keep_cells(struct model *model, const bool is_active[])
{
    struct mesh *mesh = model->mesh;
    int total = mesh->cell_count, *new_cell = NEW(int, total), *source_cell = NEW(int, total);
    mesh->cell_count = 0;
    for (int c = 0; c < total; c++) {
        source_cell[mesh->cell_count] = source_of(mesh, c);
        new_cell[c] = is_active[c] ? mesh->cell_count++ : -1;
    }
    free(mesh->source_cell);
    mesh->source_cell = source_cell;
    keep_items(mesh->cells, (mesh->dimension + 1) * sizeof(int), total, new_cell);
    keep_items(model->cell_tensor, sizeof(int), total, new_cell);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        keep_items(model->values[p], cell_properties[p].components * sizeof(double), total,
                   new_cell);
    int *new_node = keep_used_nodes(mesh);
    for (struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        if (g->dimension == mesh->dimension)
            keep_members(g, 1, new_cell);
        else
            keep_members(g, (size_t)mesh->dimension, new_node);
    }
    free(new_cell);
    free(new_node);
}

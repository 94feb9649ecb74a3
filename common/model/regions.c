/* Which of a property's regions each cell belongs to. */
#include "base/memory.h"
#include "model/cells.h"
#include "model/fill.h"
#include "text/name_list.h"

/* The names of the mesh's regions in which some active cell has no value. */
static struct name_list list_uncovered(const struct model_filling *filling, const int entries[])
{
    const struct mesh *mesh = filling->model->mesh;
    struct name_list uncovered = {0};
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        if (group->dimension != mesh->dimension)
            continue;

        bool is_uncovered = false;
        for (int i = 0; i < group->count; i++) {
            int cell = group->members[i];
            is_uncovered |= filling->is_active[cell] && entries[cell] == NO_REGION;
        }
        char number[16];
        snprintf(number, sizeof number, "%d", group->tag);
        if (is_uncovered)
            name_list_add(&uncovered, group->name ? group->name : number);
    }
    return uncovered;
}

static void refuse_uncovered(const struct model_filling *filling, const struct property_kind *kind,
                             const int entries[], int cell, struct error *err)
{
    char pointer[sizeof err->pointer];
    snprintf(pointer, sizeof pointer, "%s/regions", kind->pointer);
    struct name_list uncovered = list_uncovered(filling, entries);
    char name[CELL_NAME_SIZE];

    if (uncovered.length)
        error_fill(err, ERROR_INVALID, pointer, "No %s is given for %s. Give every region one%s.",
                   kind->noun, uncovered.text, kind->components > 1 ? "; 0 makes it inactive" : "");
    else
        error_fill(err, ERROR_INVALID, pointer,
                   "The %s, is in no region, so it has no %s. Put every cell of the mesh in a "
                   "region.",
                   cell_name(filling->model->mesh, filling->model->grid, cell, name), kind->noun);
}

int *model_region_entries(const struct permeability *given, const struct mesh *mesh)
{
    int *entries = NEW(int, mesh->cell_count);
    if (!given->regions)
        return entries;

    for (int c = 0; c < mesh->cell_count; c++)
        entries[c] = NO_REGION;
    for (int entry = 0; entry < given->count; entry++) {
        const struct mesh_group *region =
            mesh_find_group(mesh, mesh->dimension, given->regions[entry]);
        for (int i = 0; region && i < region->count; i++)
            entries[region->members[i]] = entry;
    }
    return entries;
}

int *fill_regions(const struct model_filling *filling, const struct property_kind *kind,
                  const struct permeability *given, struct error *err)
{
    const struct mesh *mesh = filling->model->mesh;
    int *entries = model_region_entries(given, mesh);
    for (int c = 0; c < mesh->cell_count; c++) {
        if (filling->is_active[c] && entries[c] == NO_REGION) {
            refuse_uncovered(filling, kind, entries, c, err);
            free(entries);
            return NULL;
        }
    }
    return entries;
}

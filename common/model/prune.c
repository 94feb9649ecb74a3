/* Leaving the inactive cells out of a model. */
#include "model/permeability.h"

#include <string.h>

/* Moves the kept items of an array, which may be NULL, to its front. */
static void keep_items(void *items, size_t size, int count, const bool keep[])
{
    for (size_t i = 0, kept = 0; items && i < (size_t)count; i++)
        if (keep[i])
            memmove((char *)items + kept++ * size, (char *)items + i * size, size);
}

void model_keep_cells(struct model *model, const bool is_active[])
{
    int count = model->mesh->cell_count;
    keep_items(model->cell_tensor, sizeof(int), count, is_active);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        keep_items(model->values[p], cell_properties[p].components * sizeof(double), count,
                   is_active);
    mesh_keep_cells(model->mesh, is_active);
}

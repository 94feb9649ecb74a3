/* A lake or a river that is given as cells at a fixed pressure. The pressure holds at their
 * centres, so for a well on the shore the water is half a cell further away than it should be. */
#include "base/memory.h"
#include "labels/conditions.h"
#include "wells/well.h"

static bool has_marked_corner(const struct mesh *mesh, int cell, const bool is_marked[])
{
    for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++)
        if (is_marked[mesh->cells[k]])
            return true;
    return false;
}

void wells_find_held_cells(const struct well_field *field, const struct labels *labels)
{
    const struct mesh *mesh = field->model->mesh;
    bool *is_held = NEW(bool, mesh->node_count);
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &field->job->sources[label->source];
        if (source_types[source->kind].law != CONDITION_POTENTIAL || source->is_drain)
            continue;
        int end = mesh_first_corner(mesh, label->cell + 1);
        for (int k = mesh_first_corner(mesh, label->cell); k < end; k++)
            is_held[mesh->cells[k]] = true;
    }

    for (int w = 0; w < field->job->well_count; w++) {
        struct screen *screen = &field->screens[w];
        for (int p = 0; p < screen->piece_count; p++)
            if (has_marked_corner(mesh, screen->pieces[p].path.cell, is_held))
                screen->doubts[DOUBT_HELD] = true;
    }
    free(is_held);
}

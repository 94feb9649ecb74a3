/* The selections of a job, carried to a refined mesh. A "where" is not tested again, since it would
 * pick other places at the centroids of smaller cells. */
#include "base/memory.h"
#include "labels/labels.h"

static void inherit_boundaries(struct labels *labels, const struct labels *coarse_labels,
                               const struct mesh *coarse, const struct mesh *fine,
                               const int face_parents[])
{
    const struct boundary_label **of_face = NEW(const struct boundary_label *, coarse->faces.count);
    FOR_LABELS (boundary_label, label, coarse_labels, LABEL_BOUNDARY)
        of_face[coarse->faces.of_cell[mesh_first_side(coarse, label->cell) + label->face]] = label;

    for (int face = 0; face < fine->faces.count; face++) {
        if (face_parents[face] < 0 || !of_face[face_parents[face]])
            continue;
        struct boundary_label label = *of_face[face_parents[face]];
        for (int k = 0; k < (label.is_inner ? 2 : 1); k++) {
            label.cell = fine->faces.cells[face][k];
            label.face =
                mesh_side_of_face(fine, label.cell, face) - mesh_first_side(fine, label.cell);
            labels_add(labels, LABEL_BOUNDARY, &label);
        }
    }
    free(of_face);
}

static void inherit_sources(struct labels *labels, const struct labels *coarse_labels,
                            const struct mesh *coarse, const struct mesh *fine,
                            const int cell_parents[])
{
    /* Linked lists of each coarse cell's children, which count from 1. */
    int *first_child = NEW(int, coarse->cell_count), *next_child = NEW(int, fine->cell_count + 1);
    for (int child = fine->cell_count; child > 0; child--) {
        next_child[child] = first_child[cell_parents[child - 1]];
        first_child[cell_parents[child - 1]] = child;
    }
    FOR_LABELS (source_label, label, coarse_labels, LABEL_SOURCE)
        for (int child = first_child[label->cell]; child > 0; child = next_child[child])
            labels_add(labels, LABEL_SOURCE,
                       &(struct source_label){.cell = child - 1, .source = label->source});
    free(first_child);
    free(next_child);
}

struct labels labels_inherit(const struct labels *coarse_labels, const struct mesh *coarse,
                             const struct mesh *fine, const int cell_parents[],
                             const int face_parents[])
{
    struct labels labels = {0};
    inherit_boundaries(&labels, coarse_labels, coarse, fine, face_parents);
    inherit_sources(&labels, coarse_labels, coarse, fine, cell_parents);
    return labels;
}

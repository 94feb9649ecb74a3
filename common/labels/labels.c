/* Lists of labels, and the check of a whole job against its mesh. */
#include "labels/labels.h"

#include "base/memory.h"
#include "labels/locate.h"
#include "labels/well_path.h"

#include <string.h>

const size_t label_size[LABEL_KIND_COUNT] = {
    [LABEL_BOUNDARY] = sizeof(struct boundary_label),
    [LABEL_SOURCE] = sizeof(struct source_label),
    [LABEL_PROBE] = sizeof(struct probe_label),
    [LABEL_PERFORATION] = sizeof(struct perforation),
    [LABEL_COMPONENT] = sizeof(struct component_label),
};

void *labels_add(struct labels *labels, enum label_kind kind, const void *label)
{
    struct label_list *list = &labels->of[kind];
    size_t position = list->count++;
    list->items = memory_reserve(list->items, &list->capacity, position + 1, label_size[kind]);
    return memcpy((char *)list->items + position * label_size[kind], label, label_size[kind]);
}

struct labels labels_copy(const struct labels *labels)
{
    struct labels copy = *labels;
    for (int kind = 0; kind < LABEL_KIND_COUNT; kind++) {
        struct label_list *list = &copy.of[kind];
        list->capacity = list->count;
        list->items = list->count ? memory_copy(list->items, list->count, label_size[kind]) : NULL;
    }
    if (labels->well_reference)
        copy.well_reference =
            memory_copy(labels->well_reference, labels->well_count, sizeof *copy.well_reference);
    return copy;
}

void labels_clear(struct labels *labels)
{
    for (int kind = 0; kind < LABEL_KIND_COUNT; kind++)
        free(labels->of[kind].items);
    free(labels->well_reference);
    *labels = (struct labels){0};
}

/* Which parts of the model a well joins does not depend on its index. */
static void perforate_without_index(struct labels *labels, const struct job *job,
                                    struct locator *locator, struct findings *findings)
{
    for (int w = 0; w < job->well_count && !findings_are_full(findings); w++) {
        struct well_path path = well_path_create(job, w, locator, findings);
        for (int p = 0; p < path.piece_count; p++) {
            struct perforation perforation = {.cell = path.pieces[p].cell, .well = w, .index = 1};
            labels_add(labels, LABEL_PERFORATION, &perforation);
        }
        well_path_clear(&path);
    }
}

int labels_check(const struct job *job, const struct model *model, struct findings *findings)
{
    struct labels labels = {0};
    struct locator locator = {.model = model};
    labels_select_boundaries(&labels, job, model, findings);
    labels_select_sources(&labels, job, model, findings);
    labels_locate_probes(&labels, job, &locator, findings);
    locator_check_particles(&locator, job, findings);
    perforate_without_index(&labels, job, &locator, findings);
    if (!findings_failed(findings))
        labels_find_components(&labels, job, model, model->formulation == FORMULATION_VMS,
                               findings);

    locator_clear(&locator);
    labels_clear(&labels);
    return findings_failed(findings) ? -1 : 0;
}

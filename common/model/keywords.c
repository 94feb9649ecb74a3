/* Permeability from the PERMX, PERMY and PERMZ of a GRDECL file that is not the mesh. */
#include "formats/grdecl/deck.h"
#include "model/sources.h"

#include <string.h>

static int find_arrays(struct deck *deck, const double *permeability[3], size_t *count,
                       struct error *err)
{
    for (int d = 0; d < 3; d++) {
        const struct deck_array *array =
            deck_find(deck, (const char *[]){"PERMX", "PERMY", "PERMZ"}[d]);
        if (d == 0 && !array)
            return error_set(err, ERROR_INVALID, "", "The file has no PERMX.");
        if (d > 0 && array && array->count != *count)
            return error_set(err, ERROR_INVALID, "", "PERMX has %zu values, but %s has %zu.",
                             *count, array->name, array->count);
        *count = array ? array->count : *count;
        permeability[d] = array ? array->values : NULL;
    }
    return 0;
}

/* Finds where the mesh's cells start among the file's. */
static int find_start(const struct mesh *mesh, const int layers[2], size_t count, size_t *start,
                      struct error *err)
{
    size_t cells = (size_t)mesh->source_count;
    size_t layer = layers[0] ? cells / (size_t)(layers[1] - layers[0] + 1) : 0;
    *start = count == cells || !layer ? 0 : layer * (size_t)(layers[0] - 1);
    if (count == cells || (layer && count % layer == 0 && layer * (size_t)layers[1] <= count &&
                           *start + cells == layer * (size_t)layers[1]))
        return 0;
    return error_set(err, ERROR_INVALID, "",
                     "PERMX has %zu values, which %s fit the mesh's %zu cells. Give one value for "
                     "each cell, or choose the \"layers\" that the mesh stands for.",
                     count, layers[0] ? "with these layers do not" : "do not", cells);
}

/* A grid's layers run downward, and a box's rows upward. */
static size_t find_file_index(const struct mesh *mesh, const struct layout *layout, bool is_section,
                              int cell)
{
    if (mesh->grid[0] || !layout->size[0] || (mesh->dimension == 2 && !is_section))
        return (size_t)cell;
    int layers = layout->size[mesh->dimension - 1], layer = mesh->source_count / layers;
    return (size_t)(layers - 1 - cell / layer) * layer + cell % layer;
}

static int copy_values(const struct mesh *mesh, const struct layout *layout, struct deck *deck,
                       const int layers[2], struct source_permeability *given,
                       struct findings *findings, struct error *err)
{
    const double *permeability[3];
    size_t count = 0, start;
    if (find_arrays(deck, permeability, &count, err) ||
        find_start(mesh, layers, count, &start, err))
        return -1;
    bool is_section = mesh->dimension == 2 && deck->size[1] == 1 && deck->size[2] > 1;
    if (deck->size[0] && layout->size[0] &&
        (deck->size[0] != layout->size[0] || (!is_section && deck->size[1] != layout->size[1])))
        return error_set(err, ERROR_INVALID, "",
                         "The file's layers have %d x %d cells, but the mesh's have %d x %d.",
                         deck->size[0], deck->size[1], layout->size[0], layout->size[1]);
    const int *axes = is_section ? (const int[]){0, 2, 1} : mesh->axes;
    permeability_complete_grid(permeability, axes, mesh->dimension, findings);
    const struct deck_array *active = deck_find(deck, "ACTNUM");
    for (int s = 0; s < mesh->source_count; s++) {
        size_t place = start + find_file_index(mesh, layout, is_section, s);
        bool is_active = !active || active->count != count || active->values[place] != 0;
        for (int d = 0; is_active && d < mesh->dimension; d++)
            given->values[s][d] = permeability[axes[d]][place];
    }
    given->unit = MILLIDARCY;
    return 0;
}

int permeability_from_keywords(const struct mesh *mesh, const struct layout *layout,
                               const struct document *document, const struct file_request *request,
                               struct source_permeability *given, struct findings *findings,
                               struct error *err)
{
    struct deck deck = {0};
    if (mesh->grid[0] || (mesh->dimension == 3 && !request->layers[0]))
        memcpy(deck.size, layout->size, sizeof deck.size);
    int status = deck_read(&deck, document, request, findings, err);
    if (!status)
        status = copy_values(mesh, layout, &deck, request->layers, given, findings, err);
    deck_clear(&deck);
    return status;
}

/* A property from the keywords of a GRDECL file that is not the mesh. */
#include "formats/grdecl/deck.h"
#include "model/property.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* The file's values for each world axis. A scalar has only the first. */
struct keyword_values {
    char name[WORD_SIZE]; /* Of the first. */
    const double *axes[3];
    size_t count;
};

static int find_keywords(const struct property_reading *reading, struct deck *deck,
                         const char *keyword, struct keyword_values *found, struct error *err)
{
    const char *wanted = keyword ? keyword : reading->kind->keyword;
    if (!wanted)
        return error_set(err, ERROR_INVALID, "",
                         "A GRDECL file has no keyword for a %s. Give a CSV or .npy file%s.",
                         reading->kind->noun,
                         property_is_tensor(reading) ? ", or give its PERMX as \"permeability\""
                                                     : "");
    for (size_t i = 0; wanted[i] && i + 1 < sizeof found->name; i++)
        found->name[i] = (char)toupper((unsigned char)wanted[i]);

    const struct deck_array *first = deck_find(deck, found->name);
    if (!first)
        return error_set(err, ERROR_INVALID, "", "The file has no %s.", found->name);
    found->count = first->count;
    for (int d = 0; d < 3; d++)
        found->axes[d] = first->values;
    if (keyword || !property_is_tensor(reading))
        return 0;

    for (int d = 1; d < 3; d++) {
        const struct deck_array *array = deck_find(deck, d == 1 ? "PERMY" : "PERMZ");
        if (array && array->count != found->count)
            return error_set(err, ERROR_INVALID, "", "PERMX has %zu values, but %s has %zu.",
                             found->count, array->name, array->count);
        found->axes[d] = array ? array->values : NULL;
    }
    return 0;
}

/* Finds where the mesh's cells start among the file's. */
static int find_start(const struct mesh *mesh, const int layers[2],
                      const struct keyword_values *found, size_t *start, struct error *err)
{
    size_t cells = (size_t)mesh->source_count;
    *start = 0;
    if (found->count == cells)
        return 0;

    size_t layer_count = (size_t)layers[1] - (size_t)layers[0] + 1;
    size_t layer_cells = layers[0] && cells % layer_count == 0 ? cells / layer_count : 0;
    if (layer_cells && found->count % layer_cells == 0 && layer_cells * layers[1] <= found->count) {
        *start = layer_cells * (size_t)(layers[0] - 1);
        return 0;
    }
    return error_set(err, ERROR_INVALID, "",
                     "%s has %zu values, which %s fit the mesh's %zu cells. Give one value for "
                     "each cell, or choose the \"layers\" that the mesh stands for.",
                     found->name, found->count, layers[0] ? "with these layers do not" : "do not",
                     cells);
}

static int check_layer_size(const struct layout *layout, const struct deck *deck, bool is_section,
                            struct error *err)
{
    if (!deck->size[0] || !layout->size[0])
        return 0;
    if (deck->size[0] == layout->size[0] && (is_section || deck->size[1] == layout->size[1]))
        return 0;
    return error_set(err, ERROR_INVALID, "",
                     "The file's layers have %d x %d cells, but the mesh's have %d x %d.",
                     deck->size[0], deck->size[1], layout->size[0], layout->size[1]);
}

/* The file's layers run downward, and a box's upward. */
static size_t find_file_index(const struct property_reading *reading, bool is_section, int source)
{
    const struct mesh *mesh = reading->mesh;
    if (!reading->layout.is_box || (mesh->dimension == 2 && !is_section))
        return (size_t)source;
    int layer_count = reading->layout.size[mesh->dimension - 1];
    int layer_cells = mesh->source_count / layer_count;
    int layer_from_top = layer_count - 1 - source / layer_cells;
    return (size_t)layer_from_top * layer_cells + source % layer_cells;
}

static double unit_of(const struct property_reading *reading, const struct deck *deck)
{
    if (reading->kind->quantity == QUANTITY_PERMEABILITY)
        return MILLIDARCY;
    return reading->kind->quantity == QUANTITY_LENGTH ? deck->unit : 0;
}

static int copy_values(struct property_reading *reading, struct deck *deck, const int layers[2],
                       const char *keyword, struct error *err)
{
    const struct mesh *mesh = reading->mesh;
    bool is_section = mesh->dimension == 2 && deck->size[1] == 1 && deck->size[2] > 1;
    struct keyword_values found = {0};
    size_t start;
    if (find_keywords(reading, deck, keyword, &found, err) ||
        find_start(mesh, layers, &found, &start, err) ||
        check_layer_size(&reading->layout, deck, is_section, err))
        return -1;

    static const int section_axes[3] = {0, 2, 1};
    const int *axes = is_section ? section_axes : mesh->axes;
    permeability_complete_grid(found.axes, axes, mesh->dimension, reading->findings);
    const struct deck_array *active = deck_find(deck, "ACTNUM");
    bool has_actnum = active && active->count == found.count;

    for (int source = 0; source < mesh->source_count; source++) {
        size_t index = start + find_file_index(reading, is_section, source);
        reading->is_inactive[source] = has_actnum && active->values[index] == 0;
        double *value = property_of_cell(reading, source);
        for (int i = 0; i < reading->kind->components; i++)
            value[i] = i < mesh->dimension ? found.axes[axes[i]][index] : 0;
    }
    reading->unit = unit_of(reading, deck);
    reading->follows_grid = property_is_tensor(reading);
    if (property_is_tensor(reading))
        deck_warn_of_unused(deck, reading->findings);
    return 0;
}

int values_from_keywords(struct property_reading *reading, const struct document *document,
                         const struct file_request *request, const char *keyword, struct error *err)
{
    const struct mesh *mesh = reading->mesh;
    struct deck deck = {0};
    if (mesh->grid[0] || (mesh->dimension == 3 && !request->layers[0]))
        memcpy(deck.size, reading->layout.size, sizeof deck.size);

    int status = deck_read(&deck, document, request, reading->findings, err);
    if (!status)
        status = copy_values(reading, &deck, request->layers, keyword, err);
    deck_clear(&deck);
    return status;
}

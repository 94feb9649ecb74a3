/* Averaging point data, and ordering values by the user's cells. */
#include "formats/arrays.h"

#include "base/memory.h"
#include "mesh/shapes.h"

#include <math.h>
#include <string.h>

/* Spreads an array's values over `count` rows, which are NaN where it has none. row_of maps its
 * elements or points to rows, with -1 for none; NULL keeps their numbers. */
static double *spread(const struct raw_array *array, size_t count, const int *row_of)
{
    size_t width = (size_t)array->components;
    double *values = memory_new(count * width, sizeof *values);
    for (size_t i = 0; i < count * width; i++)
        values[i] = NAN;
    for (size_t i = 0; i < array->count; i++) {
        int item = array->elements ? array->elements[i] : (int)i;
        int row = item >= 0 && row_of ? row_of[item] : item;
        if (row >= 0)
            memcpy(values + width * (size_t)row, array->values + width * i, width * sizeof *values);
    }
    return values;
}

/* A corner that a collapsed element repeats counts once. */
static void average_corners(const int corners[], int count, const double values[], size_t width,
                            double mean[])
{
    int distinct = 0;
    for (int i = 0; i < count; i++) {
        if (shape_nodes_include(corners, i, &corners[i], 1))
            continue;
        distinct++;
        for (size_t k = 0; k < width; k++)
            mean[k] += (values[corners[i] * width + k] - mean[k]) / distinct;
    }
}

void arrays_average_points(struct raw_mesh *raw)
{
    for (size_t a = 0; a < raw->array_count; a++) {
        struct raw_array *array = &raw->arrays[a];
        if (!array->is_on_points)
            continue;
        size_t width = (size_t)array->components;
        double *at_points = spread(array, raw->point_count, NULL);
        free(array->elements);
        free(array->values);
        array->elements = NULL;
        array->values = memory_new(raw->element_count * width, sizeof(double));
        array->count = raw->element_count;
        for (size_t e = 0; e < raw->element_count; e++)
            average_corners(raw->corners + raw->elements[e].first, raw->elements[e].corner_count,
                            at_points, width, array->values + e * width);
        free(at_points);
    }
}

void arrays_deliver(const struct assembly *work)
{
    struct mesh *mesh = work->mesh;
    mesh->arrays = NEW(struct mesh_array, work->raw->array_count);
    for (size_t a = 0; a < work->raw->array_count; a++) {
        const struct raw_array *given = &work->raw->arrays[a];
        if (given->is_on_points && raw_find_array(work->raw, given->name))
            continue;
        mesh->arrays[mesh->array_count++] =
            (struct mesh_array){.name = memory_copy_text(given->name),
                                .components = given->components,
                                .values = spread(given, (size_t)mesh->source_count, work->source),
                                .is_from_points = given->is_on_points};
    }
}

/* Describing a user's file as JSON. */
#include "formats/summary.h"

#include "base/json.h"
#include "base/memory.h"
#include "formats/csv/table.h"
#include "formats/grdecl/grid.h"
#include "formats/npy/npy.h"
#include "formats/schedule/overview.h"
#include "formats/schedule/sections.h"

#include <math.h>

/* A larger grid is described from its keywords alone: a few bytes can ask for gigabytes. */
enum { LARGEST_GRID_TO_BUILD = 2000000 };

static json_t *describe_extent(const struct mesh *mesh)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t n = 0; n < (size_t)mesh->node_count; n++) {
        double world[3];
        mesh_to_world(mesh, mesh->nodes + n * mesh->dimension, world);
        for (int d = 0; d < 3; d++) {
            low[d] = fmin(low[d], world[d]);
            high[d] = fmax(high[d], world[d]);
        }
    }
    return json_pack("{s[fff]s[fff]}", "min", low[0], low[1], low[2], "max", high[0], high[1],
                     high[2]);
}

static json_t *describe_groups(const struct mesh *mesh, int dimension)
{
    json_t *groups = json_array();
    for (const struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        if (g->dimension != dimension)
            continue;
        json_t *name = g->name ? json_text(g->name) : json_sprintf("%d", g->tag);
        int count = dimension == mesh->dimension ? g->count : g->face_count + g->stray_count;
        json_array_append_new(groups,
                              json_pack("{sosisi}", "name", name, "tag", g->tag, "count", count));
    }
    return groups;
}

static json_t *describe_arrays(const struct mesh *mesh)
{
    json_t *arrays = json_array();
    for (const struct mesh_array *a = mesh->arrays; a < mesh->arrays + mesh->array_count; a++) {
        json_t *array =
            json_pack("{sosi}", "name", json_text(a->name), "components", a->components);
        if (a->is_from_points)
            json_object_set_new(array, "on_points", json_true());
        json_array_append_new(arrays, array);
    }
    return arrays;
}

static void describe_mesh(const struct mesh *mesh, json_t *summary)
{
    json_object_update_new(summary,
                           json_pack("{sisisisisosososo}", "dimension", mesh->dimension, "cells",
                                     mesh->source_count, "simplices", mesh->cell_count, "nodes",
                                     mesh->node_count, "extent", describe_extent(mesh), "regions",
                                     describe_groups(mesh, mesh->dimension), "boundaries",
                                     describe_groups(mesh, mesh->dimension - 1), "arrays",
                                     describe_arrays(mesh)));
    if (mesh->is_nonconforming)
        json_object_set_new(summary, "nonconforming", json_true());
}

json_t *summary_of_mesh(const struct mesh *mesh)
{
    json_t *summary = json_object();
    describe_mesh(mesh, summary);
    return summary;
}

static int describe_mesh_file(struct document *document, json_t *summary, struct findings *findings,
                              struct error *err)
{
    struct mesh *mesh = mesh_file_read(document, &(struct file_request){0}, findings, err);
    if (!mesh)
        return -1;
    describe_mesh(mesh, summary);
    mesh_destroy(mesh);
    return 0;
}

static void describe_keywords(const struct deck *deck, json_t *summary)
{
    json_t *arrays = json_array(), *includes = json_array(), *path;
    const char *name;
    json_object_foreach (deck->includes, name, path)
        json_array_append_new(includes, json_string(name));
    for (const struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++)
        if (deck_is_property(a->name))
            json_array_append_new(arrays, json_pack("{sssi}", "name", a->name, "components", 1));
    json_object_update_new(summary, json_pack("{soso}", "arrays", arrays, "includes", includes));
    if (deck_find(deck, "ZCORN") || deck_find(deck, "DX") || deck_find(deck, "DXV"))
        json_object_set_new(summary, "geometry", json_true());
    int cells = (int)deck_cells(deck);
    if (!cells)
        return;
    json_t *sides = json_array();
    for (int s = 0; s < 6; s++)
        json_array_append_new(sides,
                              json_pack("{sosisi}", "name",
                                        json_sprintf("%c%s", "xyz"[s / 2], s % 2 ? "max" : "min"),
                                        "tag", 0, "count", 2 * cells / deck->size[s / 2]));
    json_object_update_new(summary, json_pack("{sisisis[iii]so}", "dimension", 3, "cells", cells,
                                              "simplices", 6 * cells, "grid", deck->size[0],
                                              deck->size[1], deck->size[2], "boundaries", sides));
}

static int describe_deck(struct document *document, json_t *summary, struct findings *findings,
                         struct error *err)
{
    if (sections_recognise(document->bytes))
        json_object_set_new(summary, "deck", overview_of_deck(document));

    struct file_request request = {0};
    struct deck deck = {0};
    int status = deck_read(&deck, document, &request, findings, err);
    bool is_whole = !deck.has_gaps;
    describe_keywords(&deck, summary);
    if (!status && is_whole && deck_cells(&deck) <= LARGEST_GRID_TO_BUILD) {
        struct mesh *mesh = grid_to_mesh(&deck, &request, NULL, findings, err);
        status = mesh ? 0 : -1;
        if (mesh)
            describe_mesh(mesh, summary);
        mesh_destroy(mesh);
    }
    deck_clear(&deck);
    if (status && is_whole)
        json_object_set_new(summary, "problem", json_text(err->message));
    return status && err->code == ERROR_TOO_LARGE ? -1 : 0;
}

static int describe_table(struct document *document, json_t *summary, struct findings *findings,
                          struct error *err)
{
    (void)findings;
    struct table table = {0};
    int status = table_read(&table, document->bytes, err);
    if (status) {
        json_object_set_new(summary, "kind", json_string("unknown"));
    } else {
        json_t *columns = json_array();
        for (int c = 0; table.names && c < table.column_count; c++)
            json_array_append_new(columns, json_text(table.names[c]));
        json_object_update_new(
            summary, json_pack("{sIso}", "rows", (json_int_t)table.row_count, "columns", columns));
    }
    table_clear(&table);
    return 0;
}

static int describe_array(struct document *document, json_t *summary, struct findings *findings,
                          struct error *err)
{
    (void)findings;
    struct npy_array array;
    if (npy_open(&array, document->bytes, document->size, err))
        return -1;
    json_t *shape = json_array();
    for (int axis = 0; axis < array.rank; axis++)
        json_array_append_new(shape, json_integer((json_int_t)array.shape[axis]));
    json_object_update_new(summary, json_pack("{soss}", "shape", shape, "dtype", array.dtype));
    return 0;
}

static const struct describer {
    const char *kind;
    int (*describe)(struct document *, json_t *summary, struct findings *, struct error *);
} describers[] = {
    [FORMAT_UNKNOWN] = {"unknown"},
    [FORMAT_GMSH] = {"gmsh", describe_mesh_file},
    [FORMAT_VTU] = {"vtu", describe_mesh_file},
    [FORMAT_VTK] = {"vtk", describe_mesh_file},
    [FORMAT_GRDECL] = {"grdecl", describe_deck},
    [FORMAT_CSV] = {"csv", describe_table},
    [FORMAT_NPY] = {"npy", describe_array},
};

json_t *summary_of_file(const char *path, const char *name, struct error *err)
{
    struct document document = {0};
    json_t *summary = NULL;
    int status = document_open(&document, path, err);
    if (!status) {
        const struct describer *describer = &describers[document.format];
        summary = json_pack("{ss}", "kind", describer->kind);
        const char *advice = document_advice(&document);
        if (advice)
            json_object_set_new(summary, "problem", json_string(advice));
        struct findings findings = {0};
        status = describer->describe ? describer->describe(&document, summary, &findings, err) : 0;
        json_object_set_new(summary, "warnings",
                            findings.warnings ? json_incref(findings.warnings) : json_array());
        findings_clear(&findings);
    }
    document_close(&document);
    if (!status)
        return summary;
    document_blame(err, "", name);
    json_decref(summary);
    return NULL;
}

json_t *summary_find_includes(const char *path, struct error *err)
{
    struct document document;
    if (document_open(&document, path, err))
        return NULL;
    struct file_request request = {&(struct inputs){"."}, path};
    struct findings findings = {0};
    struct deck deck = {0};
    json_t *includes = NULL;
    if (document.format != FORMAT_GRDECL)
        includes = json_object();
    else if (deck_read(&deck, &document, &request, &findings, err) == 0)
        includes = json_incref(deck.includes);
    deck_clear(&deck);
    findings_clear(&findings);
    document_close(&document);
    return includes;
}

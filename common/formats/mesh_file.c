/* Choosing the reader for a mesh file. */
#include "formats/mesh_file.h"

#include "base/memory.h"
#include "formats/gmsh/gmsh.h"
#include "formats/grdecl/grid.h"
#include "formats/index.h"
#include "formats/vtk/vtk.h"
#include "formats/vtu/vtu.h"
#include "text/name_list.h"

#include <math.h>

int file_request_open(const struct file_request *request, struct document *document,
                      struct error *err)
{
    char *path = inputs_path(request->inputs, request->reference, err);
    int status = path ? document_open(document, path, err) : -1;
    free(path);
    return status;
}

/* The arrays in which other programs keep their regions, in the order of preference. */
static const char *const usual_region_arrays[] = {"region",        "MaterialIDs", "gmsh:physical",
                                                  "CellEntityIds", "medit:ref",   "SATNUM"};

static int refuse_array(const struct raw_mesh *raw, const char *name, struct error *err)
{
    struct name_list known = {0};
    for (size_t a = 0; a < raw->array_count; a++)
        if (!raw->arrays[a].is_on_points)
            name_list_add(&known, raw->arrays[a].name);
    return error_set(err, ERROR_INVALID, "/mesh/regions",
                     "There is no cell array \"%.100s\" to take regions from. The file has: %s.",
                     name, name_list_text(&known));
}

static int make_regions(struct raw_mesh *raw, const char *name, bool has_own, struct error *err)
{
    if (name) {
        const struct raw_array *array = raw_find_array(raw, name);
        return array ? raw_group_by(raw, array, err) : refuse_array(raw, name, err);
    }
    for (size_t i = 0; !has_own && i < COUNT_OF(usual_region_arrays); i++) {
        const struct raw_array *array = raw_find_array(raw, usual_region_arrays[i]);
        if (array && raw_group_by(raw, array, err) == 0)
            break;
    }
    return 0;
}

static void warn_of_empty_groups(const struct raw_mesh *raw, struct findings *findings)
{
    struct index filled = {0}; /* By tag alone, since version 2.0 names a tag in every dimension. */
    struct name_list empty = {0};
    for (size_t g = 0; g < raw->group_count; g++)
        if (raw->groups[g].count)
            index_add(&filled, raw->groups[g].tag, (int)g);
    for (size_t g = 0; g < raw->group_count; g++) {
        const struct raw_group *group = &raw->groups[g];
        int other = index_find(&filled, group->tag);
        const char *used = other >= 0 && raw->groups[other].name ? raw->groups[other].name : "";
        if (group->name && !group->count && strcmp(group->name, used) != 0)
            name_list_add(&empty, group->name);
    }
    index_clear(&filled);
    if (empty.length)
        findings_warn(
            findings, "empty_groups",
            "The mesh declares groups that have no elements, so a job cannot use them: %s. "
            "Check their entities' numbers in Gmsh; Boolean operations change them.",
            empty.text);
}

static int read_raw(const struct document *document, struct raw_mesh *raw, struct error *err)
{
    if (document->format == FORMAT_GMSH)
        return gmsh_read(document->bytes, document->size, raw, err);
    if (document->format == FORMAT_VTK)
        return vtk_read(document->bytes, document->size, raw, err);
    return vtu_read(document->bytes, document->size, raw, err);
}

static struct mesh *read_elements(struct document *document, const struct file_request *request,
                                  struct findings *findings, struct error *err)
{
    struct raw_mesh raw = {.whole_cells = request->whole_cells};
    bool is_gmsh = document->format == FORMAT_GMSH;
    int status = read_raw(document, &raw, err);
    document_close(document);
    warn_of_empty_groups(&raw, findings);
    struct mesh *mesh = NULL;
    if (!status && !make_regions(&raw, request->regions, is_gmsh, err))
        mesh = raw_to_mesh(&raw, request->unit ? request->unit : 1, findings, err);
    raw_clear(&raw);
    return mesh;
}

static struct mesh *read_grid(struct document *document, const struct file_request *request,
                              struct findings *findings, struct error *err)
{
    struct deck deck = {0};
    int status = deck_read(&deck, document, request, findings, err);
    document_close(document);
    struct mesh *mesh = status ? NULL : grid_to_mesh(&deck, request, NULL, findings, err);
    deck_clear(&deck);
    return mesh;
}

static int check_request(const struct document *document, const struct file_request *request,
                         struct error *err)
{
    const char *advice = document_advice(document);
    if (advice)
        return error_set(err, ERROR_INVALID, "", "%s", advice);
    if (document->format != FORMAT_GMSH && document->format != FORMAT_VTU &&
        document->format != FORMAT_VTK)
        return error_set(
            err, ERROR_INVALID, "",
            "This is not a mesh. Give a Gmsh (.msh), VTK (.vtu, .vtk) or GRDECL file.");
    if (request->layers[0])
        return error_set(err, ERROR_INVALID, "/mesh/layers", "Only a reservoir grid has layers.");
    return 0;
}

struct mesh *mesh_file_read(struct document *document, const struct file_request *request,
                            struct findings *findings, struct error *err)
{
    if (document->format == FORMAT_GRDECL)
        return read_grid(document, request, findings, err);
    if (check_request(document, request, err) == 0)
        return read_elements(document, request, findings, err);
    document_close(document);
    return NULL;
}

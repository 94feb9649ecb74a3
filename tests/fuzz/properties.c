/* The properties that the fuzz targets share. */
#include "properties.h"

#include "base/memory.h"
#include "model/property.h"

#include <assert.h>
#include <math.h>
#include <string.h>

char *fuzz_text(const uint8_t *data, size_t size)
{
    return memcpy(NEW(char, size + 1), data, size);
}

void fuzz_check_error(const struct error *err)
{
    assert(err->code == ERROR_INVALID || err->code == ERROR_TOO_LARGE);
    assert(strlen(err->message) > 10);
}

bool fuzz_document(const uint8_t *data, size_t size, enum format format, struct document *document)
{
    struct error err = {0};
    if (document_take(document, fuzz_text(data, size), size, &err)) {
        fuzz_check_error(&err);
        return false;
    }
    /* What was kept as binary has not been decoded, so it never reaches a reader of text. */
    if (document->format != FORMAT_GMSH && document->format != FORMAT_VTU &&
        document->format != FORMAT_VTK && document->format != FORMAT_NPY &&
        document->format != FORMAT_GRDECL)
        document->format = format;
    if (document->format == format)
        return true;
    document_close(document);
    return false;
}

static void check_simplex(const struct mesh *mesh, int cell)
{
    int dimension = mesh->dimension;
    const int *nodes = mesh->cells + (size_t)cell * (dimension + 1);
    long double e[3][3] = {[2][2] = 1};
    for (int i = 1; i <= dimension; i++) {
        for (int d = 0; d < dimension; d++)
            e[i - 1][d] = (long double)mesh->nodes[nodes[i] * dimension + d] -
                          mesh->nodes[nodes[0] * dimension + d];
    }
    long double volume = 0, size = 0;
    for (int d = 0; d < 3; d++) {
        long double plus = e[0][d] * e[1][(d + 1) % 3] * e[2][(d + 2) % 3];
        long double minus = e[0][d] * e[1][(d + 2) % 3] * e[2][(d + 1) % 3];
        volume += plus - minus;
        size += fabsl(plus) + fabsl(minus);
    }
    assert(volume > 1e-16 * size);
}

/* A whole cell has a volume, and lists only faces that list it. */
static void check_whole_cell(const struct mesh *mesh, int cell)
{
    assert(mesh->volumes[cell] > 0 && isfinite(mesh->volumes[cell]));
    for (int d = 0; d < 3; d++)
        assert(isfinite(mesh->centroids[cell][d]));

    for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++) {
        int face = mesh->faces.of_cell[side];
        assert(face >= 0 && face < mesh->faces.count);
        const int *cells = mesh->faces.cells[face];
        assert((cells[0] == cell) != (cells[1] == cell));
        for (int d = 0; d < 3; d++)
            assert(isfinite(mesh->faces.normal[face][d] + mesh->faces.centroid[face][d]));
    }
}

static void check_cell(const struct mesh *mesh, int cell, bool is_used[])
{
    for (int i = mesh_first_corner(mesh, cell); i < mesh_first_corner(mesh, cell + 1); i++) {
        assert(mesh->cells[i] >= 0 && mesh->cells[i] < mesh->node_count);
        is_used[mesh->cells[i]] = true;
    }
    if (mesh_is_simplicial(mesh))
        check_simplex(mesh, cell);
    else
        check_whole_cell(mesh, cell);

    int source = mesh->source_cell ? mesh->source_cell[cell] : cell;
    assert(source >= 0 && source < mesh->source_count);
}

static void check_group(const struct mesh *mesh, const struct mesh_group *group)
{
    bool is_region = group->dimension == mesh->dimension;
    assert(is_region || group->dimension == mesh->dimension - 1);
    assert(group->name || group->tag);
    for (int i = 0; i < group->count * (is_region ? 1 : mesh->dimension); i++)
        assert(group->members[i] >= 0 &&
               group->members[i] < (is_region ? mesh->cell_count : mesh->node_count));
    for (int i = 0; i < group->face_count; i++)
        assert(group->faces[i] >= 0 && group->faces[i] < mesh->faces.count);
}

static void check_promises(const struct mesh *mesh)
{
    assert((mesh->dimension == 2 || mesh->dimension == 3) && mesh->cell_count > 0);
    bool *is_used = NEW(bool, mesh->node_count);
    for (int c = 0; c < mesh->cell_count; c++)
        check_cell(mesh, c, is_used);
    for (int i = 0; i < mesh->node_count * mesh->dimension; i++)
        assert(is_used[i / mesh->dimension] && isfinite(mesh->nodes[i]));
    for (int g = 0; g < mesh->group_count; g++)
        check_group(mesh, &mesh->groups[g]);
    free(is_used);
}

void fuzz_check_mesh(const uint8_t *data, size_t size, enum format format,
                     const struct file_request *request)
{
    struct file_request either_form = *request;
    either_form.whole_cells = size % 5 < 2;
    struct document document;
    if (!fuzz_document(data, size, format, &document))
        return;
    struct findings findings = {0};
    struct error err = {0};
    struct mesh *mesh = mesh_file_read(&document, &either_form, &findings, &err);
    if (mesh)
        check_promises(mesh);
    else
        fuzz_check_error(&err);
    mesh_destroy(mesh);
    findings_clear(&findings);
}

static int read_property(struct property_reading *reading, struct document *document,
                         const struct file_request *request, struct error *err)
{
    if (document->format == FORMAT_CSV)
        return values_from_table(reading, document->bytes, NULL, err);
    if (document->format == FORMAT_NPY)
        return values_from_npy(reading, document, err);
    return values_from_keywords(reading, document, request, NULL, err);
}

void fuzz_check_property(const uint8_t *data, size_t size, enum format format,
                         const struct file_request *request)
{
    struct document document;
    if (!fuzz_document(data, size, format, &document))
        return;
    int dimension = size % 2 ? 3 : 2;
    struct job job = {.mesh.kind = size % 5 ? MESH_BOX : MESH_FILE};
    struct model model = {.grid = {2, 2, size % 4 == 3 ? 2 : 1}};
    model.mesh = mesh_box(dimension, (double[3]){0}, (double[]){2, 2, 2}, model.grid, false);
    if (job.mesh.kind == MESH_FILE)
        memset(model.grid, 0, sizeof model.grid);

    struct findings findings = {0};
    struct error err = {0};
    enum property_key key = size % 7 ? KEY_PERMEABILITY : KEY_POROSITY;
    struct property_reading reading = property_begin(key, &job, &model, &findings);
    if (read_property(&reading, &document, request, &err))
        fuzz_check_error(&err);
    property_clear(&reading);
    findings_clear(&findings);
    mesh_destroy(model.mesh);
    document_close(&document);
}

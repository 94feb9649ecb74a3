/* The GRDECL reader, for a mesh and for permeability, with one upload that it may include. */
#include "base/memory.h"
#include "model/sources.h"
#include "properties.h"

#define UPLOAD "sha256:0000000000000000000000000000000000000000000000000000000000000000"

static void read_as_permeability(const uint8_t *data, size_t size,
                                 const struct file_request *request)
{
    struct document document;
    if (!fuzz_document(data, size, FORMAT_GRDECL, &document))
        return;
    struct layout layout = {{2, 2, size % 2 ? 2 : 1}, 0, size % 2 ? 8 : 4};
    struct mesh *mesh =
        mesh_box(size % 2 ? 3 : 2, (double[3]){0}, (double[]){1, 1, 1}, layout.size, false);
    struct source_permeability given = {memory_new((size_t)layout.count, sizeof *given.values)};
    struct findings findings = {0};
    struct error err = {0};
    if (permeability_from_keywords(mesh, &layout, &document, request, &given, &findings, &err))
        fuzz_check_error(&err);
    findings_clear(&findings);
    free(given.values);
    mesh_destroy(mesh);
    document_close(&document);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *includes = json_pack("{ss}", "PART.INC", UPLOAD);
    int layer = size % 3 ? 0 : 2;
    struct file_request request = {&(struct inputs){FUZZ_SEEDS "/uploads", true}, UPLOAD, includes,
                                   .layers = {layer, layer}};
    fuzz_check_mesh(data, size, FORMAT_GRDECL, &request);
    read_as_permeability(data, size, &request);
    json_decref(includes);
    return 0;
}

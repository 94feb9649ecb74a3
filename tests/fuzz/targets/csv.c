/* The CSV reader, for a box of 2 x 2 or 2 x 2 x 1 cells. */
#include "base/memory.h"
#include "model/sources.h"
#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct document document;
    if (!fuzz_document(data, size, FORMAT_CSV, &document))
        return 0;
    struct layout layout = {{2, 2, 1}, 0, 4};
    struct mesh *mesh =
        mesh_box(size % 2 ? 3 : 2, (double[3]){0}, (double[]){1, 1, 1}, layout.size, false);
    struct source_permeability given = {memory_new((size_t)layout.count, sizeof *given.values)};
    struct findings findings = {0};
    struct error err = {0};
    if (permeability_from_table(mesh, &layout, document.bytes, &given, &findings, &err))
        fuzz_check_error(&err);
    findings_clear(&findings);
    free(given.values);
    mesh_destroy(mesh);
    document_close(&document);
    return 0;
}

/* The GRDECL reader, for a mesh and for permeability, with one upload that it may include. */
#include "properties.h"

#define UPLOAD "sha256:0000000000000000000000000000000000000000000000000000000000000000"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *includes = json_pack("{ss}", "PART.INC", UPLOAD);
    int layer = size % 3 ? 0 : 2;
    struct file_request request = {&(struct inputs){FUZZ_SEEDS "/uploads", true}, UPLOAD, includes,
                                   .layers = {layer, layer}};
    fuzz_check_mesh(data, size, FORMAT_GRDECL, &request);
    fuzz_check_property(data, size, FORMAT_GRDECL, &request);
    json_decref(includes);
    return 0;
}

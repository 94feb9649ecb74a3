/* The reader of legacy VTK files. */
#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_check_mesh(data, size, FORMAT_VTK, &(struct file_request){.whole_cells = size % 2});
    return 0;
}

/* The reader of NumPy arrays. */
#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_check_property(data, size, FORMAT_NPY, NULL);
    return 0;
}

/* The CSV reader, and the placing of its rows. */
#include "properties.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_check_property(data, size, FORMAT_CSV, NULL);
    return 0;
}

/* Finding coincident points by a hash of their coordinates. */
#include "formats/duplicates.h"

#include "base/memory.h"
#include "formats/index.h"

#include <string.h>

int *duplicates_find(const double points[], int dimension, size_t count, size_t *repeats)
{
    struct index places = {0};
    int *first = NEW(int, count);
    index_reserve(&places, count);
    *repeats = 0;
    for (size_t p = 0; p < count; p++) {
        const double *point = points + p * dimension;
        uint64_t key = 0, bits;
        for (int d = 0; d < dimension; d++) {
            memcpy(&bits, &(double){point[d] + 0.0}, sizeof bits); /* No negative zero. */
            key = index_hash(key + bits + 1);
        }
        first[p] = index_add(&places, (int64_t)key, (int)p);
        const double *known = points + (size_t)first[p] * dimension;
        for (int d = 0; d < dimension; d++)
            first[p] = known[d] == point[d] ? first[p] : (int)p;
        *repeats += (size_t)first[p] != p;
    }
    index_clear(&places);
    return first;
}

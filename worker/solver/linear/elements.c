/* Summing elements into compressed rows. */
#include "linear/elements.h"

#include "base/memory.h"
#include "partition/bisect.h"

struct element_buffer element_buffer_create(const struct elements *elements)
{
    int capacity = elements->max_size > 0 ? elements->max_size : MAX_ELEMENT_SIZE;
    return (struct element_buffer){.capacity = capacity,
                                   .values = NEW(double, capacity *(size_t)capacity),
                                   .rows = NEW(int, capacity)};
}

void element_buffer_clear(struct element_buffer *buffer)
{
    free(buffer->values);
    free(buffer->rows);
}

struct pattern elements_pattern(const struct elements *elements)
{
    return pattern_create(elements->halo->size, elements->count, elements->start, 0,
                          elements->unknowns);
}

struct csr_matrix elements_assemble(const struct elements *elements, const struct pattern *pattern)
{
    int rows = elements->halo->size;
    int entries = pattern->start[rows];
    struct csr_matrix sum = {.pattern.start = memory_copy(pattern->start, rows + 1, sizeof(int)),
                             .pattern.columns = memory_copy(pattern->columns, entries, sizeof(int)),
                             .values = NEW(double, entries)};

    struct element_buffer buffer = element_buffer_create(elements);
    for (int e = 0; e < elements->count; e++) {
        const int *unknowns = elements->unknowns + elements->start[e];
        int size = elements_load(elements, e, &buffer);
        for (int i = 0; i < size; i++) {
            if (unknowns[i] < 0)
                continue;
            for (int j = 0; j < size; j++)
                if (unknowns[j] >= 0)
                    *csr_entry(&sum, unknowns[i], unknowns[j]) += buffer.values[i * size + j];
        }
    }
    element_buffer_clear(&buffer);
    return sum;
}

int elements_separator_size(const struct elements *elements)
{
    int middle = elements->start[bisect_start(elements->count, 1, 1)];
    int end = elements->start[elements->count];
    bool *in_first_half = NEW(bool, elements->halo->size);
    int count = 0;
    for (int i = 0; i < end; i++) {
        int unknown = elements->unknowns[i];
        assert(unknown < elements->halo->size);
        if (unknown < 0)
            continue;
        if (i < middle) {
            in_first_half[unknown] = true;
        } else if (in_first_half[unknown]) {
            in_first_half[unknown] = false; /* So that it counts once. */
            count++;
        }
    }
    free(in_first_half);
    return count;
}

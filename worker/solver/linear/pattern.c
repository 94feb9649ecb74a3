/* Builds a symmetric pattern column by column, so that every row comes out sorted. */
#include "linear/pattern.h"

#include "base/memory.h"

#include <string.h>

struct incidence {
    const int *start, *unknowns;
    int width;
    int *first, *elements; /* The elements of unknown u start at elements[first[u]]. */
};

static int element_start(const struct incidence *in, int element)
{
    return in->start ? in->start[element] : element * in->width;
}

/* A counting sort. Counts go two entries ahead, so that filling leaves `first` as the offsets. */
static void list_elements(struct incidence *in, int size, int count)
{
    int total = element_start(in, count);
    in->first = NEW(int, (size_t)size + 2);
    in->elements = NEW(int, total);
    for (int i = 0; i < total; i++) {
        assert(in->unknowns[i] < size);
        if (in->unknowns[i] >= 0)
            in->first[in->unknowns[i] + 2]++;
    }
    for (int u = 0; u < size; u++)
        in->first[u + 2] += in->first[u + 1];
    for (int e = 0; e < count; e++)
        for (int i = element_start(in, e); i < element_start(in, e + 1); i++)
            if (in->unknowns[i] >= 0)
                in->elements[in->first[in->unknowns[i] + 1]++] = e;
}

/* Advances next[row] for each entry, and writes its column there if there are columns. */
static void visit_entries(const struct incidence *in, int size, int next[], int columns[])
{
    int *last_seen = NEW(int, size); /* By row: one more than its latest column. */
    for (int column = 0; column < size; column++) {
        if (columns)
            columns[next[column]] = column;
        next[column]++;
        last_seen[column] = column + 1;
        for (int k = in->first[column]; k < in->first[column + 1]; k++) {
            int end = element_start(in, in->elements[k] + 1);
            for (int i = element_start(in, in->elements[k]); i < end; i++) {
                int row = in->unknowns[i];
                if (row < 0 || last_seen[row] == column + 1)
                    continue;
                last_seen[row] = column + 1;
                if (columns)
                    columns[next[row]] = column;
                next[row]++;
            }
        }
    }
    free(last_seen);
}

struct pattern pattern_create(int size, int count, const int start[], int width,
                              const int unknowns[])
{
    struct incidence in = {start, unknowns, width};
    list_elements(&in, size, count);
    struct pattern pattern = {NEW(int, (size_t)size + 2)};
    visit_entries(&in, size, pattern.start + 2, NULL);
    for (int u = 0; u < size; u++)
        pattern.start[u + 2] += pattern.start[u + 1];
    pattern.columns = NEW(int, pattern.start[size + 1]);
    visit_entries(&in, size, pattern.start + 1, pattern.columns);
    free(in.first);
    free(in.elements);
    return pattern;
}

void pattern_clear(struct pattern *pattern)
{
    free(pattern->start);
    free(pattern->columns);
}

void csr_clear(struct csr_matrix *matrix)
{
    pattern_clear(&matrix->pattern);
    free(matrix->values);
}

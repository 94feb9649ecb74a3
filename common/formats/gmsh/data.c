/* The arrays of an MSH file: $ElementData and $NodeData. */
#include "base/memory.h"
#include "formats/gmsh/sections.h"

static const struct index *index_elements(struct msh *msh)
{
    for (; msh->indexed_count < msh->raw->element_count; msh->indexed_count++)
        index_add(&msh->elements, msh->raw->elements[msh->indexed_count].id,
                  (int)msh->indexed_count);
    return &msh->elements;
}

/* Further time steps and partitions add to the array, and later values win. */
static void read_values(struct msh *msh, struct raw_array *array, size_t count)
{
    size_t width = (size_t)array->components, total = array->count + count;
    const struct index *tags = array->is_on_points ? &msh->points : index_elements(msh);
    raw_array_reserve(array, count);
    for (; array->count < total; array->count++) {
        array->elements[array->count] = index_find(tags, scan_int(&msh->scan));
        for (size_t c = 0; c < width; c++)
            array->values[array->count * width + c] = scan_real(&msh->scan);
        if (msh->scan.has_failed)
            break;
    }
}

static void read_array(struct msh *msh, bool is_on_points)
{
    struct scan *scan = &msh->scan, header = *scan;
    header.is_binary = false;
    size_t names = scan_count(&header, scan_text_integer(&header), 1);
    char *name = names ? scan_name(&header) : memory_copy_text("");
    for (size_t i = 1; i < names; i++)
        free(scan_name(&header));
    for (size_t i = scan_count(&header, scan_text_integer(&header), 1); i; i--)
        scan_skip_reals(&header, 1);
    int64_t integers[4] = {0}; /* The time step, components and elements; then any others. */
    for (size_t i = 0, count = scan_count(&header, scan_text_integer(&header), 1); i < count; i++)
        integers[i < 3 ? i : 3] = scan_text_integer(&header);
    scan_end_line(&header);
    scan->at = header.at;
    if (integers[1] < 1 || integers[1] > 9)
        scan_fail(&header, "An array must have from 1 to 9 components.");

    struct raw_array *array = NULL;
    if (!header.has_failed && is_on_points)
        array = raw_claim_point_array(msh->raw, name, (int)integers[1], scan->err);
    else if (!header.has_failed)
        array = raw_claim_array(msh->raw, name, (int)integers[1], scan->err);
    if (scan_check(scan, array) && array)
        read_values(msh, array, scan_count(scan, integers[2], 1 + array->components));
    free(name);
}

/* Such sections often hold another program's results, with NaN and worse. They must not make the
 * mesh unusable, so the values after a flaw are left out: a job that needs them is told so. */
static void read_section(struct msh *msh, bool is_on_points)
{
    struct scan before = msh->scan;
    struct error ignored;
    msh->scan.err = &ignored;
    msh->scan.start = before.at; /* So that no flaw counts the lines of the whole file. */
    read_array(msh, is_on_points);
    msh->scan = before;
    scan_skip_to(&msh->scan, is_on_points ? "$EndNodeData" : "$EndElementData");
}

void msh_read_element_data(struct msh *msh)
{
    read_section(msh, false);
}

void msh_read_node_data(struct msh *msh)
{
    read_section(msh, true);
}

/* The elements of an MSH file, and the values that it holds for them. */
#include "base/memory.h"
#include "formats/gmsh/sections.h"

struct kind {
    enum element_shape shape;
    int node_count; /* The corners come first. */
};

/* For each shape, pairs of Gmsh's type number and its number of nodes. */
static const short gmsh_types[ELEMENT_SHAPE_COUNT][40] = {
    [ELEMENT_POINT] = {15, 1},
    [ELEMENT_LINE] = {1, 2, 8, 3, 26, 4, 27, 5, 28, 6, 62, 7, 63, 8, 64, 9, 65, 10, 66, 11},
    [ELEMENT_TRIANGLE] = {2,  3,  9,  6,  20, 9,  21, 10, 22, 12, 23, 15, 24,
                          15, 25, 21, 42, 28, 43, 36, 44, 45, 45, 55, 46, 66},
    [ELEMENT_QUADRILATERAL] = {3,  4,  10, 9,  16, 8,  36, 16, 37, 25, 38, 36,
                               39, 12, 40, 16, 41, 20, 47, 49, 48, 64, 49, 81},
    [ELEMENT_TETRAHEDRON] = {4,  4,  11, 10, 29, 20, 30,  35, 31,  56,  32,
                             22, 33, 28, 71, 84, 72, 120, 73, 165, 137, 16},
    [ELEMENT_PYRAMID] = {7, 5, 14, 14, 19, 13, 118, 30, 119, 55, 120, 91, 125, 21},
    [ELEMENT_PRISM] = {6, 6, 13, 18, 18, 15, 90, 40, 91, 75, 106, 126, 111, 24},
    [ELEMENT_HEXAHEDRON] = {5, 8, 12, 27, 17, 20, 92, 64, 93, 125, 94, 216, 99, 32},
};

static struct kind find_kind(struct msh *msh, int64_t type)
{
    for (int pair = 0; pair < (int)COUNT_OF(*gmsh_types); pair += 2)
        for (int shape = 0; shape < ELEMENT_SHAPE_COUNT; shape++)
            if (type && gmsh_types[shape][pair] == type)
                return (struct kind){shape, gmsh_types[shape][pair + 1]};
    scan_fail(&msh->scan,
              "Elements of Gmsh's type %lld are not supported. Mesh with triangles, "
              "quadrilaterals, tetrahedra, hexahedra, prisms or pyramids.",
              (long long)type);
    return (struct kind){ELEMENT_POINT, 1};
}

static size_t reserve(struct msh *msh, int64_t announced, struct kind kind)
{
    size_t count = scan_count(&msh->scan, announced, kind.node_count);
    size_t corners = (size_t)element_types[kind.shape].corner_count;
    msh->raw->is_curved |= count && (size_t)kind.node_count > corners;
    int status = raw_reserve_elements(msh->raw, count, count * corners, msh->scan.err);
    return scan_check(&msh->scan, !status) ? count : 0;
}

static inline int64_t read_tag(struct msh *msh)
{
    return msh->version == 41 ? scan_size(&msh->scan) : scan_int(&msh->scan);
}

static void read_corners(struct msh *msh, struct kind kind, int64_t id)
{
    int *corners = raw_add_element(msh->raw, kind.shape, id);
    int corner_count = element_types[kind.shape].corner_count;
    for (int i = 0; i < kind.node_count; i++) {
        int64_t tag = read_tag(msh);
        if (i < corner_count && (corners[i] = index_find(&msh->points, tag)) < 0)
            scan_fail(&msh->scan,
                      "Element %lld uses node %lld, which the file does not define. Save the "
                      "whole mesh in one file.",
                      (long long)id, (long long)tag);
    }
}

/* Version 2: the first of an element's own tags is its physical group. */
static void read_tagged_element(struct msh *msh, struct kind kind, int64_t id, int64_t tag_count)
{
    struct scan *scan = &msh->scan;
    int group = -1;
    for (size_t i = 0, count = scan_count(scan, tag_count, 1); i < count; i++) {
        int64_t tag = scan_int(scan);
        if (i == 0)
            group = msh_group(msh, element_types[kind.shape].dimension, tag);
    }
    if (!reserve(msh, 1, kind))
        return;
    read_corners(msh, kind, id);
    if (group >= 0)
        raw_group_add(&msh->raw->groups[group], msh->raw->element_count - 1, 1);
}

static void read_list(struct msh *msh)
{
    struct scan *scan = &msh->scan;
    size_t total = scan_count(scan, scan_text_integer(scan), 2);
    scan_end_line(scan);
    for (size_t done = 0; done < total && !scan->has_failed;) {
        int64_t id = scan->is_binary ? 0 : scan_int(scan);
        struct kind kind = find_kind(msh, scan_int(scan));
        size_t count = scan->is_binary ? scan_count(scan, scan_int(scan), 2) : 1;
        int64_t tag_count = scan_int(scan);
        for (size_t i = 0; i < count && !scan->has_failed; i++, done++)
            read_tagged_element(msh, kind, scan->is_binary ? scan_int(scan) : id, tag_count);
    }
}

static void read_block(struct msh *msh)
{
    struct scan *scan = &msh->scan;
    int64_t first = scan_int(scan), second = scan_int(scan);
    struct kind kind = find_kind(msh, scan_int(scan));
    size_t count = reserve(msh, scan_size(scan), kind), start = msh->raw->element_count;
    for (size_t i = 0; i < count && !scan->has_failed; i++)
        read_corners(msh, kind, read_tag(msh));
    const int *group = msh_entity_groups(msh, element_types[kind.shape].dimension,
                                         msh->version == 40 ? first : second);
    for (; *group >= 0 && !scan->has_failed; group++)
        raw_group_add(&msh->raw->groups[*group], start, count);
}

void msh_read_elements(struct msh *msh)
{
    struct scan *scan = &msh->scan;
    if (msh->version == 20) {
        read_list(msh);
        return;
    }
    size_t blocks = scan_count(scan, scan_size(scan), 4);
    for (int i = 0; i < (msh->version == 41 ? 3 : 1); i++)
        scan_size(scan); /* The total, and the least and the greatest tag. */
    for (size_t b = 0; b < blocks && !scan->has_failed; b++)
        read_block(msh);
}

/* An MSH file's header, and the walk through its sections. */
#include "formats/gmsh/gmsh.h"

#include "base/memory.h"
#include "formats/gmsh/sections.h"

#include <stdio.h>
#include <string.h>

enum { NAME_SIZE = 64 };

static void read_format(struct msh *msh)
{
    struct scan *scan = &msh->scan;
    scan->is_binary = false;
    double version = scan_real(scan);
    bool is_binary = scan_text_integer(scan) != 0;
    int64_t data_size = scan_text_integer(scan);
    msh->version = version < 3 ? 20 : version < 4.05 ? 40 : 41;
    scan->size_bytes = msh->version == 41 && data_size == 4 ? 4 : 8;
    if (version < 2 || (version >= 3 && version < 4) || version > 4.15)
        scan_fail(scan, "MSH version %g is not supported. Save the mesh as version 4.1 or 2.2.",
                  version);
    if (!is_binary)
        return;
    if (data_size != scan->size_bytes)
        scan_fail(scan, "A data size of %lld is not supported. Save the mesh as text.",
                  (long long)data_size);
    scan_end_line(scan);
    scan->is_binary = true;
    scan->is_swapped = false;
    int64_t one = scan_binary(scan, 4);
    scan->is_swapped = one != 1;
    if (one != 1 && one != 1 << 24)
        scan_fail(scan, "The binary header is damaged. Copy the file again, as binary.");
}

static void refuse_version_1(struct msh *msh)
{
    scan_fail(&msh->scan, "MSH version 1.0 ($NOD) is not supported. Convert the mesh with "
                          "`gmsh FILE -save -format msh41 -o NEW.msh`.");
}

static const struct section {
    const char *name;
    void (*read)(struct msh *);
} sections[] = {
    {"MeshFormat", read_format},      {"PhysicalNames", msh_read_names},
    {"Entities", msh_read_entities},  {"PartitionedEntities", msh_read_partitioned_entities},
    {"Nodes", msh_read_nodes},        {"ParametricNodes", msh_read_parametric_nodes},
    {"Elements", msh_read_elements},  {"ElementData", msh_read_element_data},
    {"NodeData", msh_read_node_data}, {"NOD", refuse_version_1},
};

static void read_section(struct msh *msh, const char *name)
{
    struct scan *scan = &msh->scan;
    char closing[NAME_SIZE + 4];
    snprintf(closing, sizeof closing, "$End%s", name);
    const struct section *section = NULL;
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (strcmp(sections[i].name, name) == 0)
            section = &sections[i];
    if (!section) {
        scan_skip_to(scan, closing);
        return;
    }
    if (!msh->version && section->read != read_format && section->read != refuse_version_1)
        scan_fail(scan, "$%s comes before $MeshFormat. Save the mesh again.", name);
    section->read(msh);
    scan_skip_space(scan);
    if (strncmp(scan->at, "$End", 4) != 0)
        scan_expected(scan, closing);
}

int gmsh_read(const char *bytes, size_t size, struct raw_mesh *raw, struct error *err)
{
    struct msh msh = {.scan = {bytes, bytes, bytes + size, .err = err}, .raw = raw};
    struct scan *scan = &msh.scan;
    raw->keeps_cracks = true;
    for (scan_skip_space(scan); scan->at < scan->end; scan_skip_space(scan)) {
        char name[NAME_SIZE] = "";
        size_t length = strcspn(scan->at, " \t\r\n");
        if (*scan->at == '$' && length < NAME_SIZE && strncmp(scan->at, "$End", 4) != 0)
            memcpy(name, scan->at + 1, length - 1);
        scan_end_line(scan);
        if (*name)
            read_section(&msh, name);
    }
    index_clear(&msh.points);
    index_clear(&msh.groups);
    index_clear(&msh.entities);
    index_clear(&msh.elements);
    free(msh.entity_groups);
    return scan->has_failed ? -1 : 0;
}

bool gmsh_is_binary(const char *bytes, size_t size)
{
    static const char opening[] = "$MeshFormat";
    const char *header = memmem(bytes, size < 4096 ? size : 4096, opening, strlen(opening));
    if (!header)
        return false;
    struct error ignored;
    struct scan scan = {bytes, header + strlen(opening), bytes + size, .err = &ignored};
    scan_real(&scan);
    return scan_text_integer(&scan) != 0;
}

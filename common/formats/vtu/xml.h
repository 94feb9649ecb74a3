/* The outline of a VTU file: its pieces, and where the data of each array lies. */
#pragma once

#include "formats/unpack.h"

#include <stdint.h>

enum vtu_place { PLACE_OTHER, PLACE_POINTS, PLACE_CELLS, PLACE_CELL_DATA, PLACE_POINT_DATA };
enum vtu_format { VTU_ASCII, VTU_BASE64, VTU_APPENDED };

struct vtu_entry {
    char *name;
    enum vtu_place place;
    enum vtu_format format;
    char kind; /* 'F' floating, 'I' signed, 'U' unsigned. */
    int width; /* Bytes in a value. */
    int components;
    int64_t offset;
    char *text; /* What the element holds, followed by a NUL; may be NULL. */
    size_t length, capacity;
};

struct vtu_piece {
    int64_t point_count, cell_count;
    struct vtu_entry *entries;
    size_t entry_count, entry_capacity;
    size_t point_data_count; /* Among the entries. */
};

struct vtu_file {
    bool is_big_endian, is_appended_base64;
    int header_width;
    enum packing packing;
    const char *appended, *end;
    struct vtu_piece *pieces;
    size_t piece_count, piece_capacity;
    size_t unpacked; /* Bytes so far. */
};

/* Start from {0}. The file has to be cleared even after a failure. */
int vtu_parse(struct vtu_file *file, const char *bytes, size_t size, struct error *err);
void vtu_clear(struct vtu_file *file);

/* The entry's values, of which there must be count, for the caller to free. */
double *vtu_values(struct vtu_file *file, const struct vtu_entry *entry, size_t count,
                   struct error *err);

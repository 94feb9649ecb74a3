/* The limits on users' files. docs/meshes.md states them. */
#pragma once

#include <stddef.h>

#define LIMIT_FILE_BYTES ((size_t)4 << 30) /* One file, or a deck with all its includes. */

/* A few bytes can ask for this much. A fuzzer would spend its time on nothing else. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define LIMIT_SCALE 10000
#else
#define LIMIT_SCALE 1
#endif

/* All that one compressed file unpacks to. */
#define LIMIT_UNPACKED_BYTES (((size_t)1 << 30) / LIMIT_SCALE)

enum {
    LIMIT_GRID_CELLS = 16000000 / LIMIT_SCALE,   /* In a reservoir grid; also bounds N*value. */
    LIMIT_GRID_VALUES = 500000000 / LIMIT_SCALE, /* All that a deck sets, counting each edit. */
    LIMIT_GRID_FACES = 100000000 / LIMIT_SCALE,  /* Of its whole cells, cut up by faults. */
    LIMIT_CELLS = 100000000,         /* Elements in a file, and simplices after splitting. */
    LIMIT_ARRAY_VALUES = 1000000000, /* In a .npy file, or in an array of a legacy VTK file. */
    LIMIT_NODES = 100000000,
    LIMIT_POLYGON_CORNERS = 255, /* Also of a polyhedron's side. */
    LIMIT_POLYHEDRON_SIDES = 255,
    LIMIT_POLYHEDRON_ENTRIES = 2048, /* Its sides, and the corners of each, added up. */
    LIMIT_CORNERS = 1000000000,      /* Of all elements, with those entries. */
    LIMIT_GROUPS = 10000,
    LIMIT_GROUPS_PER_ELEMENT = 64,
    LIMIT_ARRAYS = 256,
    LIMIT_NAME = 255, /* Bytes in the name of a group, an array or a column. */
    LIMIT_COLUMNS = 16384,
    LIMIT_INCLUDES = 1000,
    LIMIT_INCLUDE_DEPTH = 16,
    LIMIT_XML_DEPTH = 32,
};

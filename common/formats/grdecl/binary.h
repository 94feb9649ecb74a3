/* Eclipse's files of named arrays, such as EGRID and INIT.
 *
 * Unformatted, they are big-endian Fortran records: one with an array's name, length and type, and
 * then as many as its values need. Formatted, the same three items and the values are text. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* The bytes must be followed by a NUL. */
struct binary_file {
    const char *at, *end;
    bool is_formatted;
};

struct binary_array {
    char name[9];
    size_t count;
    double *values;     /* For the caller to free. NULL unless the array holds numbers. */
    char first_word[9]; /* Of an array of text. */
};

bool binary_recognise(const char *bytes, size_t size);

/* For bytes that binary_recognise accepts. */
struct binary_file binary_open(const char *bytes, size_t size);

/* Returns 1 after reading the next array, 0 at the end of the file, and -1 for a damaged one. */
int binary_next(struct binary_file *file, struct binary_array *array, struct error *err);

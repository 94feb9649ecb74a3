/* Numbers as binary files store them, in either byte order. Safe from any thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum binary_kind { BINARY_SIGNED, BINARY_UNSIGNED, BINARY_FLOAT };

struct binary_type {
    enum binary_kind kind;
    int width; /* In bytes: 1, 2, 4 or 8. A float is IEEE 754, and has at least 2. */
    bool is_big_endian;
};

/* The number that starts at `bytes`, which need not be aligned. */
double binary_number(const char *bytes, struct binary_type type);

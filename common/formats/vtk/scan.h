/* The words and arrays of a legacy VTK file. Keywords are text even in a binary file, whose arrays
 * are big-endian and start on the line after their keyword. */
#pragma once

#include "base/error.h"
#include "formats/limits.h"

#include <stdbool.h>

struct vtk_scanner {
    const char *start, *at, *end; /* A NUL follows the end. */
    bool is_binary;
    char word[LIMIT_NAME + 1]; /* The latest that was taken. */
    struct error *err;
};

/* Takes the next word, with "%20" and the like decoded. It is empty at the end of the file. */
const char *vtk_scan_word(struct vtk_scanner *scanner);

/* Takes the next word only if it is this keyword, in any case. */
bool vtk_scan_keyword(struct vtk_scanner *scanner, const char *keyword);

/* Whether the current line has another word. */
bool vtk_scan_line_continues(const struct vtk_scanner *scanner);

void vtk_scan_skip_line(struct vtk_scanner *scanner);

int vtk_scan_count(struct vtk_scanner *scanner, size_t *count);

/* Numbers that are text in either kind of file. */
int vtk_scan_text_numbers(struct vtk_scanner *scanner, size_t count, double values[]);

/* An array of the named type, and the METADATA after it. The caller frees the values. */
double *vtk_scan_array(struct vtk_scanner *scanner, const char *type, size_t tuples,
                       size_t components);

/* Passes over an array, which may also be one of strings. */
int vtk_scan_skip_array(struct vtk_scanner *scanner, const char *type, size_t tuples,
                        size_t components);

bool vtk_type_is_text(const char *type);

/* Fills the scanner's error with the line or byte that it has reached, and returns -1. */
int vtk_scan_refuse(const struct vtk_scanner *scanner, const char *expected);

/* A user's file in memory: unpacked, decoded, and recognised by its content, never by its name. */
#pragma once

#include "base/error.h"

/* Any text that is in no other format counts as CSV. */
enum format {
    FORMAT_UNKNOWN,
    FORMAT_GMSH,
    FORMAT_VTU,
    FORMAT_VTK,
    FORMAT_GRDECL,
    FORMAT_CSV,
    FORMAT_NPY
};

struct document {
    char *bytes; /* Followed by a NUL. A text format is UTF-8, with "\n" for each line end. */
    size_t size;
    enum format format;
};

int document_open(struct document *document, const char *path, struct error *err);

/* Takes over the bytes, which a NUL must follow. After a failure there is nothing to close. */
int document_take(struct document *document, char *bytes, size_t size, struct error *err);

/* If the text looks like another program's mesh: which, and how to convert it. Otherwise NULL. A
 * binary file in a format that is not read fails to open, with such advice. */
const char *document_advice(const struct document *document);

void document_close(struct document *document);

/* Puts the file's name before the message, and sets the pointer if there is none yet. */
void document_blame(struct error *err, const char *pointer, const char *name);

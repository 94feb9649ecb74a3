/* The files that a job or a study names, found in its document so that they can be uploaded,
 * fetched or checked. The document need not be valid. */
#pragma once

#include "base/error.h"

enum file_role {
    FILE_MESH,
    FILE_PERMEABILITY, /* Or a conductivity. */
    FILE_INCLUDE,
    FILE_DECK,
    FILE_PROPERTY /* Porosity, thickness or specific storage. */
};

struct file_mention {
    enum file_role role;
    const char *pointer; /* Of the reference, in the document. */
    json_t *reference;   /* A string in the document; json_string_set replaces it. */
    /* The object whose "includes" serves this file. NULL for FILE_INCLUDE, and for a study that
     * varies a "file" in an object that its job lacks. */
    json_t *owner;
};

/* Returns 0 to go on. It may replace the reference and set the owner's "includes". */
typedef int file_visitor(const struct file_mention *mention, void *context);

/* Visits each mention in a job, or in a study's job, "vary" and "runs". A file is visited before
 * its includes, so those that the visitor adds are visited too. Returns the first result that is
 * not 0, or else 0. */
int job_visit_files(json_t *document, file_visitor *visit, void *context);

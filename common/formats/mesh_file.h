/* Reading a mesh from a file of any supported format. Safe from any thread. */
#pragma once

#include "base/inputs.h"
#include "formats/document.h"
#include "mesh/mesh.h"

/* A file, and how a job wants it read. */
struct file_request {
    const struct inputs *inputs; /* NULL if no other file may be opened. */
    const char *reference;
    const json_t *includes; /* {name as the file writes it: reference}, or NULL. */
    double unit;            /* The SI size of its values' unit; 0 if the job does not say. */
    int layers[2];          /* The first and last layer of a reservoir grid, from 1; 0 for all. */
    const char *regions;    /* The cell array whose values become the regions, or NULL. */
    /* Keeps the cells whole. Otherwise they are split into simplices, if those can conform. */
    bool whole_cells;
};

int file_request_open(const struct file_request *request, struct document *document,
                      struct error *err);

/* Closes the document, as soon as it can. Adds only warnings to findings. */
struct mesh *mesh_file_read(struct document *document, const struct file_request *request,
                            struct findings *findings, struct error *err);

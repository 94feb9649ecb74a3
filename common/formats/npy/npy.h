/* An array as numpy.save writes it, in versions 1.0 to 3.0 of the format. Safe from any thread. */
#pragma once

#include "base/error.h"
#include "formats/binary.h"

enum { NPY_MAX_RANK = 8, NPY_SHAPE_TEXT_SIZE = 128 };

struct npy_array {
    int rank;
    size_t shape[NPY_MAX_RANK];
    size_t count;  /* The product of the shape. */
    char dtype[8]; /* As the file writes it, such as "<f8". */
    struct binary_type type;
    bool is_fortran_order;
    const char *data; /* Points into the file's bytes. */
};

bool npy_recognise(const char *bytes, size_t size);

/* Reads the header, and checks that the file holds all the values that it promises. */
int npy_open(struct npy_array *array, const char *bytes, size_t size, struct error *err);

/* The values, with the last index running fastest whatever the file's order. The caller frees
 * them. */
double *npy_values(const struct npy_array *array);

/* Writes a shape as Python does, such as "(3, 4)" or "(12,)", and returns text. */
const char *npy_shape_text(const size_t shape[], int rank, char text[NPY_SHAPE_TEXT_SIZE]);

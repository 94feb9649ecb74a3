/* What must hold whatever a reader is given. A breach aborts, so that any driver sees it. */
#pragma once

#include "formats/mesh_file.h"

#include <stdint.h>

/* Each file in targets/ defines this, by libFuzzer's name. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A copy with a NUL after it, for the caller to free. */
char *fuzz_text(const uint8_t *data, size_t size);

/* Decodes the data as an upload would be, but reads it as that format whatever it looks like. */
bool fuzz_document(const uint8_t *data, size_t size, enum format format, struct document *document);

/* A refusal blames the input, and says something. */
void fuzz_check_error(const struct error *err);

/* The data either is refused, or gives a mesh that keeps every promise of mesh/mesh.h. */
void fuzz_check_mesh(const uint8_t *data, size_t size, enum format format,
                     const struct file_request *request);

/* The data either is refused, or gives values for a small box whose size follows from the data's.
 */
void fuzz_check_property(const uint8_t *data, size_t size, enum format format,
                         const struct file_request *request);

/* VTK's XML unstructured grids: as text, base64 or appended raw data, compressed or not. */
#pragma once

#include "formats/raw.h"

/* A NUL must follow the bytes. On failure, raw still has to be cleared. */
int vtu_read(const char *bytes, size_t size, struct raw_mesh *raw, struct error *err);

/* Reading a legacy VTK file, in text or binary, of versions 2.0 to 5.1. Safe from any thread. */
#pragma once

#include "formats/raw.h"

/* Whether the text starts as such a file does. */
bool vtk_recognise(const char *text);

/* Whether it is one whose arrays are binary, and so must not be decoded as text. */
bool vtk_is_binary(const char *bytes);

/* A NUL must follow the bytes. The raw mesh has to be cleared even after a failure. */
int vtk_read(const char *bytes, size_t size, struct raw_mesh *raw, struct error *err);

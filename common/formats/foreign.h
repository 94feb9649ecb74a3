/* Formats that Porebound does not read, known by their content. Each call returns a text that names
 * the format and says how to convert it, or NULL if it is none of them. */
#pragma once

#include <stddef.h>

const char *foreign_binary_advice(const char *bytes, size_t size);
const char *foreign_text_advice(const char *text);

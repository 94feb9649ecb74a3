/* The SHA-256 of a file, by which uploads are known. */
#pragma once

#include "base/error.h"

enum { FILE_HASH_SIZE = 65 }; /* Hex digits and a NUL. */

int file_hash(const char *path, char hash[FILE_HASH_SIZE], struct error *err);

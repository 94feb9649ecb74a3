/* Keeping other accounts out of the data folder. Private to the store. */
#pragma once

#include "base/error.h"

/* Refuses a folder that another account owns or has put files in, and takes away the permissions
 * that others have on one of our own. The path must be absolute, without links. */
int ownership_enforce(const char *folder, struct error *err);

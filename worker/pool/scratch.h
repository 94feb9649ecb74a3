/* The pool's private folder, which holds a folder for each attempt and the cache of uploads. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <sys/types.h>

struct scratch {
    char *path;
    int lock;     /* Held for as long as the folder is in use. */
    int lifeline; /* When this closes, however the pool ends, the cleaner removes the folder. */
    pid_t cleaner;
};

/* Also removes what pools on this host left in parent when they died with their cleaners. Forks, so
 * call it before starting any thread. */
int scratch_create(struct scratch *scratch, const char *parent, struct error *err);

void scratch_destroy(struct scratch *scratch);

/* Tries a real write. Any failure is ERROR_STORAGE. Safe from any thread. */
int scratch_check(const struct scratch *scratch, struct error *err);

double scratch_free_bytes(const struct scratch *scratch);

/* Whether other files have left so little room that most jobs would not fit. */
bool scratch_is_nearly_full(const struct scratch *scratch);

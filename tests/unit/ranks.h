/* For a test program that CTest also starts on several ranks, with their number as its argument. */
#pragma once

#include "unit.h"

#include "parallel/comm.h"

#include <stdlib.h>

static struct comm ranks;

static inline void ranks_start(int argc, char **argv)
{
    struct error err;
    int size = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 1;
    if (comm_initialize(&ranks, size, &err) < 0)
        abort();
    /* A rank that went on to the next test would leave the others waiting in this one. */
    if (size > 1)
        setenv("CMOCKA_TEST_ABORT", "1", true);
}

static inline int ranks_finish(int failures)
{
    comm_finalize();
    return failures;
}

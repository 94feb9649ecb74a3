/* The stops of a run in time: the times at which a step must end. */
#pragma once

#include "driver/run.h"

struct stop {
    double time;
    bool is_output;
    bool is_jump; /* The data jump just after it. */
};

struct stops {
    struct stop *list; /* By rising time, up to the last output. The caller frees it. */
    int count;
    size_t capacity;
    double longest_step; /* Infinite unless a formula uses t. */
};

/* Collective. The same on every rank. */
struct stops stops_find(const struct run *run);

/* Union-find on the numbers from 0, as an array of parents. A set's root is its least member. */
#pragma once

#include "base/memory.h"

/* Each number starts in a set of its own. Release with free(). */
static inline int *disjoint_sets_create(int count)
{
    int *parents = NEW(int, count);
    for (int member = 0; member < count; member++)
        parents[member] = member;
    return parents;
}

/* Returns the root, and halves the path to it. */
static inline int disjoint_sets_find(int parents[], int member)
{
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

static inline void disjoint_sets_join(int parents[], int first, int second)
{
    first = disjoint_sets_find(parents, first);
    second = disjoint_sets_find(parents, second);
    if (first < second)
        parents[second] = first;
    else
        parents[first] = second;
}

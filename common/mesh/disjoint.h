/* Disjoint sets (union-find), as an array of parents. A set's root is its least item. */
#pragma once

#include "base/memory.h"

/* Each item starts alone. Release with free(). */
static inline int *disjoint_create(int count)
{
    int *parent = NEW(int, count);
    for (int i = 0; i < count; i++)
        parent[i] = i;
    return parent;
}

static inline int disjoint_find(int parent[], int item)
{
    while (parent[item] != item) {
        parent[item] = parent[parent[item]];
        item = parent[item];
    }
    return item;
}

static inline void disjoint_join(int parent[], int a, int b)
{
    int root_a = disjoint_find(parent, a), root_b = disjoint_find(parent, b);
    if (root_a < root_b)
        parent[root_b] = root_a;
    else
        parent[root_a] = root_b;
}

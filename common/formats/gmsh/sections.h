/* What the readers of an MSH file's sections share. Each starts after the section's first line. */
#pragma once

#include "formats/gmsh/scan.h"
#include "formats/index.h"
#include "formats/raw.h"

struct msh {
    struct scan scan;
    struct raw_mesh *raw;
    int version; /* 20 for any 2.x, 40 or 41. */

    struct index points;   /* From a node's tag. */
    struct index groups;   /* From msh_key of a physical group. */
    struct index entities; /* From msh_key of an entity, to its list in entity_groups. */
    int *entity_groups;    /* Lists of groups, each ended by -1. */
    size_t entity_group_count, entity_group_capacity;

    struct index elements; /* From an element's tag; filled only for $ElementData. */
    size_t indexed_count;
};

static inline int64_t msh_key(int64_t dimension, int64_t tag)
{
    return (int64_t)((uint64_t)tag << 2 | ((uint64_t)dimension & 3));
}

/* The position in raw->groups of that physical group, which is added if new; -1 for tag 0. */
int msh_group(struct msh *msh, int64_t dimension, int64_t tag);

/* The groups of an entity, ended by -1. */
const int *msh_entity_groups(const struct msh *msh, int64_t dimension, int64_t tag);

void msh_read_names(struct msh *msh);
void msh_read_entities(struct msh *msh);
void msh_read_partitioned_entities(struct msh *msh);
void msh_read_nodes(struct msh *msh);
void msh_read_parametric_nodes(struct msh *msh);
void msh_read_elements(struct msh *msh);
void msh_read_element_data(struct msh *msh);
void msh_read_node_data(struct msh *msh);

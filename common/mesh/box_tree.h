/* A bounding volume hierarchy over the boxes of any items. Queries are safe from any thread. */
#pragma once

#include <stddef.h>

struct bounding_box {
    double low[3], high[3];
};

/* Start from {0}, and release `items` with free(). */
struct item_list {
    int count;
    size_t capacity;
    int *items;
};

void item_list_add(struct item_list *list, int item);

/* The tree stores no item's box, but asks for it again. */
typedef void box_of_item(const void *context, int item, struct bounding_box *box);

struct box_tree;

/* The context must outlive the tree. */
struct box_tree *box_tree_create(int count, box_of_item *box_of, const void *context);

/* Accepts NULL. */
void box_tree_destroy(struct box_tree *tree);

/* Each fills the list, in place of what it held, with the items whose boxes meet the box, or come
 * within `reach` of the segment along every axis. They are in rising order. */
void box_tree_find(const struct box_tree *tree, const struct bounding_box *box,
                   struct item_list *found);
void box_tree_find_along(const struct box_tree *tree, const double from[3], const double to[3],
                         double reach, struct item_list *found);

/* A box that holds nothing yet. */
static inline struct bounding_box bounding_box_empty(void)
{
    return (struct bounding_box){{1e300, 1e300, 1e300}, {-1e300, -1e300, -1e300}};
}

static inline void bounding_box_include(struct bounding_box *box, const double point[3])
{
    for (int d = 0; d < 3; d++) {
        box->low[d] = point[d] < box->low[d] ? point[d] : box->low[d];
        box->high[d] = point[d] > box->high[d] ? point[d] : box->high[d];
    }
}

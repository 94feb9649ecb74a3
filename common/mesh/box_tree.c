/* A packed tree: the items are sorted along a Morton curve, and each node bounds a run of FANOUT
 * items or nodes of the level below (Kamel and Faloutsos 1993, with the simpler curve). */
#include "mesh/box_tree.h"

#include "base/memory.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

enum { FANOUT = 8, MAX_LEVELS = 12, AXIS_BITS = 16, DIGIT_BITS = 12 };

struct box_tree {
    box_of_item *box_of;
    const void *context;
    int *order; /* The items along the curve, which are level 0. */
    int top;    /* The level that has one node. */
    int counts[MAX_LEVELS + 1];
    struct bounding_box *boxes[MAX_LEVELS + 1]; /* From level 1. */
};

void item_list_add(struct item_list *list, int item)
{
    if ((size_t)list->count == list->capacity)
        list->items = memory_reserve(list->items, &list->capacity, list->count + 1, sizeof(int));
    list->items[list->count++] = item;
}

/* Moves bit k of a number of AXIS_BITS to bit 3 k. */
static uint64_t spread_bits(uint64_t bits)
{
    bits = (bits | bits << 16) & 0x0000ff0000ff;
    bits = (bits | bits << 8) & 0x00f00f00f00f;
    bits = (bits | bits << 4) & 0x0c30c30c30c3;
    return (bits | bits << 2) & 0x249249249249;
}

static uint64_t *make_keys(const struct box_tree *tree)
{
    int count = tree->counts[0];
    double(*centers)[3] = memory_new(count, sizeof *centers);
    struct bounding_box all = bounding_box_empty(), box;
    for (int i = 0; i < count; i++) {
        tree->box_of(tree->context, i, &box);
        for (int d = 0; d < 3; d++)
            centers[i][d] = (box.low[d] + box.high[d]) / 2;
        bounding_box_include(&all, centers[i]);
    }

    uint64_t *keys = NEW(uint64_t, count);
    for (int d = 0; d < 3; d++) {
        double extent = all.high[d] - all.low[d];
        for (int i = 0; extent > 0 && i < count; i++) {
            double position = (centers[i][d] - all.low[d]) / extent * ((1 << AXIS_BITS) - 1);
            keys[i] |= spread_bits((uint64_t)position) << d;
        }
    }
    free(centers);
    return keys;
}

/* Returns the items in the order of their keys, by a radix sort. */
static int *sort_by_keys(const uint64_t keys[], int count)
{
    enum { DIGITS = 1 << DIGIT_BITS };
    int *order = NEW(int, count), *sorted = NEW(int, count);
    for (int i = 0; i < count; i++)
        order[i] = i;
    for (int shift = 0; shift < 3 * AXIS_BITS; shift += DIGIT_BITS) {
        int start[DIGITS + 1] = {0};
        for (int i = 0; i < count; i++)
            start[(keys[i] >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            start[digit + 1] += start[digit];
        for (int i = 0; i < count; i++)
            sorted[start[(keys[order[i]] >> shift) % DIGITS]++] = order[i];

        int *spare = order;
        order = sorted;
        sorted = spare;
    }
    free(sorted);
    return order;
}

/* The box of a node, or at level 0 of an item, for which `room` is used. */
static const struct bounding_box *box_at(const struct box_tree *tree, int level, int index,
                                         struct bounding_box *room)
{
    if (level > 0)
        return &tree->boxes[level][index];
    tree->box_of(tree->context, tree->order[index], room);
    return room;
}

static void add_level(struct box_tree *tree)
{
    int below = tree->top++, count = (tree->counts[below] + FANOUT - 1) / FANOUT;
    struct bounding_box *boxes = NEW(struct bounding_box, count), room;
    for (int i = 0; i < tree->counts[below]; i++) {
        const struct bounding_box *child = box_at(tree, below, i, &room);
        if (i % FANOUT == 0)
            boxes[i / FANOUT] = *child;
        bounding_box_include(&boxes[i / FANOUT], child->low);
        bounding_box_include(&boxes[i / FANOUT], child->high);
    }
    tree->counts[tree->top] = count;
    tree->boxes[tree->top] = boxes;
}

struct box_tree *box_tree_create(int count, box_of_item *box_of, const void *context)
{
    struct box_tree *tree = NEW(struct box_tree, 1);
    *tree = (struct box_tree){.box_of = box_of, .context = context, .counts = {count}};
    uint64_t *keys = make_keys(tree);
    tree->order = sort_by_keys(keys, count);
    free(keys);
    while (tree->counts[tree->top] > 1)
        add_level(tree);
    return tree;
}

void box_tree_destroy(struct box_tree *tree)
{
    if (!tree)
        return;
    for (int level = 1; level <= tree->top; level++)
        free(tree->boxes[level]);
    free(tree->order);
    free(tree);
}

struct query {
    struct bounding_box box;
    const double *from, *to; /* A segment within the box, or NULL. */
    double reach;
};

/* Clips the segment's parameter to the slab of each axis in turn. */
static bool segment_meets(const struct query *query, const struct bounding_box *box)
{
    double enter = 0, leave = 1;
    for (int d = 0; d < 3; d++) {
        double run = query->to[d] - query->from[d];
        if (run == 0)
            continue;
        double at_low = (box->low[d] - query->reach - query->from[d]) / run;
        double at_high = (box->high[d] + query->reach - query->from[d]) / run;
        enter = fmax(enter, fmin(at_low, at_high));
        leave = fmin(leave, fmax(at_low, at_high));
    }
    return enter <= leave + 1e-12;
}

static bool meets(const struct query *query, const struct bounding_box *box)
{
    for (int d = 0; d < 3; d++)
        if (box->low[d] > query->box.high[d] || box->high[d] < query->box.low[d])
            return false;
    return !query->from || segment_meets(query, box);
}

/* Searches the nodes of a level from `first`, as far as they have the same parent. */
static void descend(const struct box_tree *tree, const struct query *query, int level, int first,
                    struct item_list *found)
{
    struct bounding_box room;
    for (int i = first; i < first + FANOUT && i < tree->counts[level]; i++) {
        if (!meets(query, box_at(tree, level, i, &room)))
            continue;
        if (level == 0)
            item_list_add(found, tree->order[i]);
        else
            descend(tree, query, level - 1, i * FANOUT, found);
    }
}

static int compare_items(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

static void find(const struct box_tree *tree, const struct query *query, struct item_list *found)
{
    found->count = 0;
    descend(tree, query, tree->top, 0, found);
    if (found->count > 1)
        qsort(found->items, found->count, sizeof(int), compare_items);
}

void box_tree_find(const struct box_tree *tree, const struct bounding_box *box,
                   struct item_list *found)
{
    find(tree, &(struct query){.box = *box}, found);
}

void box_tree_find_along(const struct box_tree *tree, const double from[3], const double to[3],
                         double reach, struct item_list *found)
{
    struct query query = {.from = from, .to = to, .reach = reach};
    for (int d = 0; d < 3; d++) {
        query.box.low[d] = fmin(from[d], to[d]) - reach;
        query.box.high[d] = fmax(from[d], to[d]) + reach;
    }
    find(tree, &query, found);
}

/* Symbolic factorisation on the tree of halved elements. */
#include "linear/dissection.h"

#include "base/memory.h"
#include "linear/dense.h"
#include "partition/bisect.h"

#include <limits.h>

struct builder {
    const struct elements *elements;
    struct dissection *plan;
    int depth;
    /* By vertex of the tree, which is numbered as a heap from 1. Vertex 0 is the root's border. */
    int *pivots, *first;
    size_t row_count, row_capacity, parent_capacity;
};

/* Of two vertices on one level of the heap: what their numbers share before they differ. */
static int common_ancestor(int a, int b)
{
    while (a != b) {
        a >>= 1;
        b >>= 1;
    }
    return a;
}

/* The vertex at which each unknown is eliminated: the common ancestor of its first and last leaves.
 * It is 0 for a shared unknown, and -1 for one in no element. */
static int *find_vertices(const struct builder *builder, const bool shared[])
{
    const struct elements *elements = builder->elements;
    int leaves = 1 << builder->depth;
    int size = elements->halo->size;
    int *first_leaf = NEW(int, size);
    int *last_leaf = NEW(int, size);
    for (int leaf = 0; leaf < leaves; leaf++) {
        int from = elements->start[bisect_start(elements->count, builder->depth, leaf)];
        int to = elements->start[bisect_start(elements->count, builder->depth, leaf + 1)];
        for (int i = from; i < to; i++) {
            int unknown = elements->unknowns[i];
            if (unknown < 0)
                continue;
            last_leaf[unknown] = leaves + leaf;
            if (!first_leaf[unknown])
                first_leaf[unknown] = leaves + leaf;
        }
    }

    int *vertex = last_leaf; /* In place. */
    for (int u = 0; u < size; u++) {
        if (!first_leaf[u])
            vertex[u] = -1;
        else
            vertex[u] = shared[u] ? 0 : common_ancestor(first_leaf[u], last_leaf[u]);
    }
    free(first_leaf);
    return vertex;
}

/* Gives positions from `next` on to a subtree's pivots, children first. Returns the next one. */
static int number_vertices(struct builder *builder, int vertex, int next)
{
    bool has_children = vertex < 1 << builder->depth;
    if (has_children) {
        next = number_vertices(builder, 2 * vertex, next);
        next = number_vertices(builder, 2 * vertex + 1, next);
    }
    builder->first[vertex] = next;
    return next + builder->pivots[vertex];
}

static void order_unknowns(struct builder *builder, const bool shared[])
{
    int size = builder->elements->halo->size;
    int *vertex = find_vertices(builder, shared);
    for (int u = 0; u < size; u++)
        if (vertex[u] >= 0)
            builder->pivots[vertex[u]]++;
    builder->first[0] = number_vertices(builder, 1, 0);
    builder->plan->ordered_count = builder->first[0] + builder->pivots[0];

    int *next = memory_copy(builder->first, 2 << builder->depth, sizeof *next);
    int *permutation = vertex; /* In place. */
    for (int u = 0; u < size; u++)
        if (vertex[u] >= 0)
            permutation[u] = next[vertex[u]]++;
    builder->plan->permutation = permutation;
    free(next);
}

static int *reserve_rows(struct builder *builder, size_t more)
{
    struct dissection *plan = builder->plan;
    size_t needed = builder->row_count + more + 1;
    plan->border_rows =
        memory_reserve(plan->border_rows, &builder->row_capacity, needed, sizeof(int));
    plan->in_parent =
        memory_reserve(plan->in_parent, &builder->parent_capacity, needed, sizeof(int));
    return plan->border_rows + builder->row_count;
}

/* Adds a value to a rising list, unless it is there. Returns the list's new length. */
static int insert_once(int list[], int length, int value)
{
    int at = length;
    while (at > 0 && list[at - 1] > value)
        at--;
    if (at > 0 && list[at - 1] == value)
        return length;
    for (int i = length; i > at; i--)
        list[i] = list[i - 1];
    list[at] = value;
    return length + 1;
}

/* A leaf's border is the unknowns of its elements that are eliminated later. */
static void find_leaf_border(struct builder *builder, struct front *front)
{
    const struct elements *elements = builder->elements;
    int from = elements->start[front->first_element];
    int to = elements->start[front->last_element];
    int *rows = reserve_rows(builder, to - from);
    for (int i = from; i < to; i++) {
        if (elements->unknowns[i] < 0)
            continue;
        int position = builder->plan->permutation[elements->unknowns[i]];
        if (position >= front->first + front->pivots)
            front->border = insert_once(rows, front->border, position);
    }
}

/* A parent's border is the union of its children's, less its own pivots. The merge also notes the
 * parent's row for each row of a child. */
static void merge_borders(struct builder *builder, struct front *front, const struct front *left,
                          const struct front *right)
{
    int *rows = reserve_rows(builder, (size_t)left->border + right->border);
    const int *positions = builder->plan->border_rows;
    size_t a = left->rows;
    size_t b = right->rows;
    size_t a_end = a + left->border;
    size_t b_end = b + right->border;
    while (a < a_end || b < b_end) {
        int from_a = a < a_end ? positions[a] : INT_MAX;
        int from_b = b < b_end ? positions[b] : INT_MAX;
        int position = from_a < from_b ? from_a : from_b;
        assert(position >= front->first);

        int row = position - front->first;
        if (row >= front->pivots) {
            row = front->pivots + front->border;
            rows[front->border++] = position;
        }
        if (from_a == position)
            builder->plan->in_parent[a++] = row;
        if (from_b == position)
            builder->plan->in_parent[b++] = row;
    }
}

/* Adds the fronts of a subtree, and returns the index of its root's. Eliminating p pivots with a
 * border of b takes p^3 / 3 + p^2 b + p b^2 operations. */
static int add_fronts(struct builder *builder, int vertex, int level)
{
    struct dissection *plan = builder->plan;
    int count = builder->elements->count;
    int index = vertex - (1 << level);
    struct front front = {.first = builder->first[vertex],
                          .pivots = builder->pivots[vertex],
                          .left = -1,
                          .first_element = bisect_start(count, level, index),
                          .last_element = bisect_start(count, level, index + 1)};
    if (level < builder->depth) {
        front.left = add_fronts(builder, 2 * vertex, level + 1);
        int right = add_fronts(builder, 2 * vertex + 1, level + 1);
        merge_borders(builder, &front, &plan->fronts[front.left], &plan->fronts[right]);
    } else {
        find_leaf_border(builder, &front);
    }
    int size = front.pivots + front.border;
    front.rows = builder->row_count;
    front.factor = plan->factor_size;
    front.complement = plan->complement_size;
    builder->row_count += front.border;
    plan->factor_size += dense_packed_size(size, front.pivots);
    plan->complement_size += dense_packed_size(front.border, front.border);
    plan->operations +=
        front.pivots * ((double)size * front.border + front.pivots / 3.0 * front.pivots);
    plan->max_front_size = size > plan->max_front_size ? size : plan->max_front_size;
    plan->fronts[plan->front_count] = front;
    return plan->front_count++;
}

struct dissection *dissection_create(const struct elements *elements, const bool shared[])
{
    int depth = bisect_depth(elements->count, BISECT_LEAF);
    int vertices = 2 << depth;
    struct dissection *plan = NEW(struct dissection, 1);
    plan->fronts = NEW(struct front, vertices);
    struct builder builder = {elements, plan, depth, NEW(int, vertices), NEW(int, vertices)};
    order_unknowns(&builder, shared);
    add_fronts(&builder, 1, 0);
    free(builder.pivots);
    free(builder.first);
    return plan;
}

void dissection_destroy(struct dissection *plan)
{
    if (!plan)
        return;
    free(plan->fronts);
    free(plan->permutation);
    free(plan->border_rows);
    free(plan->in_parent);
    free(plan);
}

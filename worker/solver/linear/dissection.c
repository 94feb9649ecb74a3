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
    size_t row_count, capacity[2];
};

/* The vertex at which each unknown is eliminated: the common ancestor of its leaves. */
static int *find_vertices(const struct builder *builder, const bool shared[])
{
    const struct elements *elements = builder->elements;
    int leaves = 1 << builder->depth, size = elements->halo->size;
    int *lowest = NEW(int, size), *vertex = NEW(int, size);
    for (int leaf = 0; leaf < leaves; leaf++) {
        int from = elements->start[bisect_start(elements->count, builder->depth, leaf)];
        int to = elements->start[bisect_start(elements->count, builder->depth, leaf + 1)];
        for (const int *u = &elements->unknowns[from]; u < &elements->unknowns[to]; u++)
            if (*u >= 0) {
                vertex[*u] = leaves + leaf;
                if (!lowest[*u])
                    lowest[*u] = leaves + leaf;
            }
    }
    for (int u = 0; u < size; u++) {
        for (int apart = lowest[u] ^ vertex[u]; apart; apart >>= 1)
            vertex[u] >>= 1;
        vertex[u] = !lowest[u] ? -1 : shared[u] ? 0 : vertex[u];
    }
    free(lowest);
    return vertex;
}

static int number_vertices(struct builder *builder, int vertex, int next)
{
    if (vertex < 1 << builder->depth)
        next = number_vertices(builder, 2 * vertex + 1, number_vertices(builder, 2 * vertex, next));
    builder->first[vertex] = next;
    return next + builder->pivots[vertex];
}

static void order_unknowns(struct builder *builder, const bool shared[])
{
    int size = builder->elements->halo->size, vertices = 2 << builder->depth;
    int *permutation = builder->plan->permutation = find_vertices(builder, shared);
    for (int u = 0; u < size; u++)
        if (permutation[u] >= 0)
            builder->pivots[permutation[u]]++;
    builder->first[0] = number_vertices(builder, 1, 0);
    builder->plan->ordered_count = builder->first[0] + builder->pivots[0];
    int *next = memory_copy(builder->first, vertices, sizeof *next);
    for (int u = 0; u < size; u++)
        if (permutation[u] >= 0)
            permutation[u] = next[permutation[u]]++;
    free(next);
}

static int *reserve_rows(struct builder *builder, size_t more)
{
    struct dissection *plan = builder->plan;
    size_t needed = builder->row_count + more + 1;
    plan->border_rows =
        memory_reserve(plan->border_rows, &builder->capacity[0], needed, sizeof(int));
    plan->in_parent = memory_reserve(plan->in_parent, &builder->capacity[1], needed, sizeof(int));
    return plan->border_rows + builder->row_count;
}

static void find_leaf_border(struct builder *builder, struct front *front)
{
    const struct elements *elements = builder->elements;
    int from = elements->start[front->first_element], to = elements->start[front->last_element];
    int *rows = reserve_rows(builder, to - from);
    for (const int *u = &elements->unknowns[from]; u < &elements->unknowns[to]; u++) {
        int position = *u < 0 ? -1 : builder->plan->permutation[*u], at = front->border;
        if (position < front->first + front->pivots)
            continue;
        while (at > 0 && rows[at - 1] > position)
            at--;
        if (at > 0 && rows[at - 1] == position)
            continue;
        for (int i = front->border++; i > at; i--)
            rows[i] = rows[i - 1];
        rows[at] = position;
    }
}

static void merge_borders(struct builder *builder, struct front *front, const struct front *left,
                          const struct front *right)
{
    int *rows = reserve_rows(builder, (size_t)left->border + right->border);
    const int *border_rows = builder->plan->border_rows;
    size_t a = left->rows, a_end = a + left->border, b = right->rows, b_end = b + right->border;
    while (a < a_end || b < b_end) {
        int from_a = a < a_end ? border_rows[a] : INT_MAX,
            from_b = b < b_end ? border_rows[b] : INT_MAX;
        int position = from_a < from_b ? from_a : from_b, row = position - front->first;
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

/* Returns the index of the vertex's front. */
static int add_fronts(struct builder *builder, int vertex, int level)
{
    struct dissection *plan = builder->plan;
    int count = builder->elements->count, index = vertex - (1 << level);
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
    int depth = bisect_depth(elements->count, BISECT_LEAF), vertices = 2 << depth;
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

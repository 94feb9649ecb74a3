/* The multifrontal method (Duff and Reid 1983, ACM Trans. Math. Softw. 9; Liu 1992, SIAM Rev. 34).
 *
 * A leaf's front is the sum of its elements, and any other's is the sum of its two children's Schur
 * complements. With its pivots first, each is factored as
 *
 *     | F11  F21' |   | L11  0 | | I  0 | | L11'  L21' |
 *     | F21  F22  | = | L21  I | | 0  S | |  0     I   |,     S = F22 - L21 L21'.
 *
 * The roots' complements, summed over the ranks, make the interface system.
 */
#include "linear/cholesky.h"

#include "base/memory.h"
#include "linear/dense.h"
#include "linear/dissection.h"
#include "parallel/vector.h"

#include <math.h>

/* The processor does not predict memory that is read backward in pieces. So backward substitution
 * prefetches the start of the factor a few fronts ahead, a cache line of doubles at a time. */
enum { PREFETCH_FRONTS = 4, PREFETCH_DOUBLES = 512, LINE_DOUBLES = 8 };

struct cholesky {
    const struct elements *elements;
    struct dissection *plan;
    double *factor, *complement, *work;
    double *ordered; /* A vector in the elimination order. */
    int *row_of;     /* By position: its row in the leaf being assembled. */
    bool *stale;     /* By front. */
    /* By unknown: this is the first rank that has it in an element, and so brings in its right-hand
     * side and hands out its solution. The owner may not: a well can lie in another's cells. */
    bool *carries;
    struct element_buffer buffer;
    struct {
        int size;
        int *row; /* Of each unknown in the root's border. */
        double *factor, *vector;
    } interface;
};

static const struct front *root_of(const struct cholesky *cholesky)
{
    return &cholesky->plan->fronts[cholesky->plan->front_count - 1];
}

static void number_interface(struct cholesky *cholesky, const bool shared[])
{
    const struct halo *halo = cholesky->elements->halo;
    const struct front *root = root_of(cholesky);
    struct numbering numbering = halo_number(halo, shared);
    cholesky->interface.size = numbering.total;
    cholesky->interface.row = NEW(int, root->border);
    for (int u = 0; u < halo->size; u++) {
        int position = cholesky->plan->permutation[u];
        if (!shared[u] || position < 0)
            continue;
        int in_border = position - (root->first + root->pivots);
        assert(in_border >= 0 && in_border < root->border);
        cholesky->interface.row[in_border] = numbering.of[u];
    }
    free(numbering.of);
}

static bool *find_carriers(const struct halo *halo, const int permutation[])
{
    double own_claim = halo->comm.size - halo->comm.rank;
    double *claim = NEW(double, halo->size);
    for (int u = 0; u < halo->size; u++)
        claim[u] = permutation[u] >= 0 ? own_claim : 0;
    halo_max(halo, claim);

    bool *carries = NEW(bool, halo->size);
    for (int u = 0; u < halo->size; u++)
        carries[u] = claim[u] == own_claim;
    free(claim);
    return carries;
}

/* The rows of the largest dense matrix. */
static size_t work_size(const struct cholesky *cholesky)
{
    return (size_t)max(cholesky->plan->max_front_size, cholesky->interface.size);
}

static struct cholesky_cost find_cost(const struct cholesky *cholesky)
{
    const struct dissection *plan = cholesky->plan;
    double interface = cholesky->interface.size;
    double work = (double)work_size(cholesky);
    double doubles =
        plan->factor_size + plan->complement_size + work * work + interface * interface / 2;
    double worst[] = {plan->operations + pow(interface, 3) / 3, doubles * sizeof(double)};
    comm_max(cholesky->elements->halo->comm, worst, COUNT_OF(worst));
    return (struct cholesky_cost){.operations = worst[0], .bytes = worst[1]};
}

struct cholesky *cholesky_create(const struct elements *elements, struct cholesky_cost *cost)
{
    struct cholesky *cholesky = NEW(struct cholesky, 1);
    bool *shared = halo_shared(elements->halo);
    cholesky->elements = elements;
    cholesky->plan = dissection_create(elements, shared);
    cholesky->carries = find_carriers(elements->halo, cholesky->plan->permutation);
    if (elements->halo->comm.size > 1)
        number_interface(cholesky, shared);
    free(shared);
    *cost = find_cost(cholesky);
    return cholesky;
}

void cholesky_destroy(struct cholesky *cholesky)
{
    if (!cholesky)
        return;
    dissection_destroy(cholesky->plan);
    free(cholesky->factor);
    free(cholesky->complement);
    free(cholesky->work);
    free(cholesky->ordered);
    free(cholesky->row_of);
    free(cholesky->stale);
    free(cholesky->carries);
    element_buffer_clear(&cholesky->buffer);
    free(cholesky->interface.row);
    free(cholesky->interface.factor);
    free(cholesky->interface.vector);
    free(cholesky);
}

static void allocate_factor(struct cholesky *cholesky)
{
    const struct dissection *plan = cholesky->plan;
    size_t stride = dense_stride(work_size(cholesky));
    cholesky->factor = NEW(double, plan->factor_size + DENSE_MARGIN);
    cholesky->complement = NEW(double, plan->complement_size);
    cholesky->work = memory_new(stride * stride, sizeof(double));
    cholesky->ordered = NEW(double, plan->ordered_count);
    cholesky->row_of = NEW(int, plan->ordered_count);
    cholesky->stale = NEW(bool, plan->front_count);
    cholesky->buffer = element_buffer_create(cholesky->elements);

    size_t interface = cholesky->interface.size;
    cholesky->interface.factor =
        NEW(double, dense_packed_size(interface, interface) + DENSE_MARGIN);
    cholesky->interface.vector = NEW(double, interface + DENSE_MARGIN);
}

/* Adds the entries that fall in the front's lower triangle. Both of a pair do if they join an
 * unknown to itself. */
static void add_element(struct cholesky *cholesky, int element, struct dense matrix)
{
    const struct elements *elements = cholesky->elements;
    const int *unknowns = elements->unknowns + elements->start[element];
    const double *values = cholesky->buffer.values;
    int *rows = cholesky->buffer.rows;
    int size = elements_load(elements, element, &cholesky->buffer);
    for (int i = 0; i < size; i++)
        rows[i] = unknowns[i] < 0 ? -1 : cholesky->row_of[cholesky->plan->permutation[unknowns[i]]];

    for (int j = 0; j < size; j++) {
        if (rows[j] < 0)
            continue;
        dense_column(matrix, rows[j])[rows[j]] += values[j * size + j];
        for (int i = 0; i < j; i++) {
            int column = rows[i] < rows[j] ? rows[i] : rows[j];
            int row = rows[i] < rows[j] ? rows[j] : rows[i];
            if (column >= 0)
                dense_column(matrix, column)[row] += (row == column ? 2 : 1) * values[j * size + i];
        }
    }
}

static void add_elements(struct cholesky *cholesky, const struct front *leaf, struct dense matrix)
{
    for (int j = 0; j < leaf->pivots; j++)
        cholesky->row_of[leaf->first + j] = j;
    for (int j = 0; j < leaf->border; j++)
        cholesky->row_of[cholesky->plan->border_rows[leaf->rows + j]] = leaf->pivots + j;
    for (int e = leaf->first_element; e < leaf->last_element; e++)
        add_element(cholesky, e, matrix);
}

/* The extend-add operation. */
static void add_complement(struct cholesky *cholesky, const struct front *child,
                           struct dense matrix)
{
    const double *value = cholesky->complement + child->complement;
    const int *row = cholesky->plan->in_parent + child->rows;
    for (int j = 0; j < child->border; j++) {
        double *column = dense_column(matrix, row[j]);
        for (int i = j; i < child->border; i++)
            column[row[i]] += *value++;
    }
}

static void factor_front(struct cholesky *cholesky, const struct front *front)
{
    struct dense matrix = dense_zero(front->pivots + front->border, cholesky->work);
    if (front->left < 0) {
        add_elements(cholesky, front, matrix);
    } else {
        add_complement(cholesky, &cholesky->plan->fronts[front->left], matrix);
        add_complement(cholesky, front - 1, matrix);
    }
    dense_eliminate(matrix, front->pivots, cholesky->factor + front->factor,
                    cholesky->complement + front->complement);
}

static void factor_interface(struct cholesky *cholesky)
{
    const struct front *root = root_of(cholesky);
    const double *value = cholesky->complement + root->complement;
    const int *row = cholesky->interface.row;
    size_t size = cholesky->interface.size;
    size_t packed_size = dense_packed_size(size, size);
    double *packed = cholesky->interface.factor;
    vector_zero(packed_size, packed);
    for (int j = 0; j < root->border; j++)
        for (int i = j; i < root->border; i++) {
            int low = row[i] < row[j] ? row[i] : row[j];
            packed[dense_packed_size(size, low) + abs(row[i] - row[j])] = *value++;
        }
    comm_sum(cholesky->elements->halo->comm, packed, packed_size);
    struct dense matrix = dense_zero((int)size, cholesky->work);
    for (size_t j = 0; j < size; j++)
        vector_copy(size - j, dense_column(matrix, j) + j, packed + dense_packed_size(size, j));
    dense_eliminate(matrix, (int)size, packed, NULL);
}

void cholesky_factor(struct cholesky *cholesky, const bool changed[])
{
    if (!cholesky->factor) {
        allocate_factor(cholesky);
        changed = NULL;
    }
    bool *stale = cholesky->stale;
    for (int f = 0; f < cholesky->plan->front_count; f++) {
        const struct front *front = &cholesky->plan->fronts[f];
        int element_count = front->last_element - front->first_element;
        if (front->left >= 0)
            stale[f] = stale[front->left] || stale[f - 1];
        else
            stale[f] = !changed || memchr(changed + front->first_element, true, element_count);
        if (stale[f])
            factor_front(cholesky, front);
    }
    if (cholesky->interface.size == 0)
        return;
    bool root_changed = stale[cholesky->plan->front_count - 1];
    if (comm_max_of(cholesky->elements->halo->comm, root_changed) > 0)
        factor_interface(cholesky);
}

static void solve_interface(struct cholesky *cholesky)
{
    const struct front *root = root_of(cholesky);
    double *border = cholesky->ordered + root->first + root->pivots;
    double *vector = cholesky->interface.vector;
    int size = cholesky->interface.size;
    vector_zero(size + DENSE_MARGIN, vector);
    for (int i = 0; i < root->border; i++)
        vector[cholesky->interface.row[i]] = border[i];
    comm_sum(cholesky->elements->halo->comm, vector, size);
    dense_forward(size, size, cholesky->interface.factor, vector);
    dense_backward(size, size, cholesky->interface.factor, vector);
    for (int i = 0; i < root->border; i++)
        border[i] = vector[cholesky->interface.row[i]];
}

/* Copies a front's rows of the ordered vector to the work array, and returns that. */
static double *gather_front(const struct cholesky *cholesky, const struct front *front)
{
    const int *border = cholesky->plan->border_rows + front->rows;
    double *x = cholesky->work;
    for (int j = 0; j < front->pivots; j++)
        x[j] = cholesky->ordered[front->first + j];
    for (int i = 0; i < front->border; i++)
        x[front->pivots + i] = cholesky->ordered[border[i]];
    return x;
}

/* x1 = L11^-1 x1, and x2 -= L21 x1. */
static void substitute_forward(struct cholesky *cholesky, const struct front *front)
{
    const int *border = cholesky->plan->border_rows + front->rows;
    double *x = gather_front(cholesky, front);
    dense_forward(front->pivots + front->border, front->pivots, cholesky->factor + front->factor,
                  x);
    for (int j = 0; j < front->pivots; j++)
        cholesky->ordered[front->first + j] = x[j];
    for (int i = 0; i < front->border; i++)
        cholesky->ordered[border[i]] = x[front->pivots + i];
}

/* x1 = L11'^-1 (x1 - L21' x2). */
static void substitute_backward(struct cholesky *cholesky, const struct front *front)
{
    double *x = gather_front(cholesky, front);
    dense_backward(front->pivots + front->border, front->pivots, cholesky->factor + front->factor,
                   x);
    for (int j = 0; j < front->pivots; j++)
        cholesky->ordered[front->first + j] = x[j];
}

/* Always inlined, since a compiler may drop a call to a function that only prefetches. */
KERNEL void prefetch_factor(const struct cholesky *cholesky, const struct front *front)
{
    size_t end = front[1].factor;
    if (end > front->factor + PREFETCH_DOUBLES)
        end = front->factor + PREFETCH_DOUBLES;
    for (size_t at = front->factor; at < end; at += LINE_DOUBLES)
        __builtin_prefetch(cholesky->factor + at);
}

void cholesky_solve(struct cholesky *cholesky, const double rhs[], double solution[])
{
    assert(cholesky->factor);
    const struct halo *halo = cholesky->elements->halo;
    const struct dissection *plan = cholesky->plan;
    for (int u = 0; u < halo->size; u++)
        if (plan->permutation[u] >= 0)
            cholesky->ordered[plan->permutation[u]] = cholesky->carries[u] ? rhs[u] : 0;

    for (int f = 0; f < plan->front_count; f++)
        substitute_forward(cholesky, &plan->fronts[f]);
    if (cholesky->interface.size > 0)
        solve_interface(cholesky);
    for (int f = plan->front_count - 1; f >= 0; f--) {
        if (f >= PREFETCH_FRONTS)
            prefetch_factor(cholesky, &plan->fronts[f - PREFETCH_FRONTS]);
        substitute_backward(cholesky, &plan->fronts[f]);
    }

    for (int u = 0; u < halo->size; u++)
        solution[u] = cholesky->carries[u] ? cholesky->ordered[plan->permutation[u]] : 0;
    halo_add(halo, solution);
}

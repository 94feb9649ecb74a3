/* Numerical multifrontal factorisation, and substitution. */
#include "linear/cholesky.h"

#include "base/memory.h"
#include "linear/dense.h"
#include "linear/dissection.h"
#include "parallel/vector.h"

struct cholesky {
    const struct elements *elements;
    struct dissection *plan;
    double *factor, *complement, *work;
    double *ordered; /* A vector in the elimination order. */
    int *row_of;     /* By place: its row in the leaf being assembled. */
    bool *stale;     /* By front. */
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
    for (int u = 0; u < halo->size; u++)
        if (shared[u] && cholesky->plan->permutation[u] >= 0)
            cholesky->interface.row[cholesky->plan->permutation[u] - root->first - root->pivots] =
                numbering.of[u];
    free(numbering.of);
}

struct cholesky *cholesky_create(const struct elements *elements, struct cholesky_cost *cost)
{
    struct cholesky *cholesky = NEW(struct cholesky, 1);
    bool *shared = halo_shared(elements->halo);
    cholesky->elements = elements;
    const struct dissection *plan = cholesky->plan = dissection_create(elements, shared);
    if (elements->halo->comm.size > 1)
        number_interface(cholesky, shared);
    free(shared);
    double m = cholesky->interface.size, max_front_size = max(plan->max_front_size, m);
    double worst[] = {plan->operations + m * m * m / 3,
                      8 * (plan->factor_size + plan->complement_size +
                           max_front_size * max_front_size + m * m / 2)};
    comm_max(elements->halo->comm, worst, 2);
    *cost = (struct cholesky_cost){worst[0], worst[1]};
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
    element_buffer_clear(&cholesky->buffer);
    free(cholesky->interface.row);
    free(cholesky->interface.factor);
    free(cholesky->interface.vector);
    free(cholesky);
}

static void allocate_factor(struct cholesky *cholesky)
{
    const struct dissection *plan = cholesky->plan;
    size_t m = cholesky->interface.size,
           max_front_size = m > (size_t)plan->max_front_size ? m : (size_t)plan->max_front_size;
    cholesky->factor = NEW(double, plan->factor_size + DENSE_MARGIN);
    cholesky->complement = NEW(double, plan->complement_size);
    cholesky->work = NEW(double, dense_stride(max_front_size) * dense_stride(max_front_size));
    cholesky->ordered = NEW(double, plan->ordered_count);
    cholesky->row_of = NEW(int, plan->ordered_count);
    cholesky->stale = NEW(bool, plan->front_count);
    cholesky->buffer = element_buffer_create(cholesky->elements);
    cholesky->interface.factor = NEW(double, dense_packed_size(m, m) + DENSE_MARGIN);
    cholesky->interface.vector = NEW(double, m + DENSE_MARGIN);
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
    size_t size = cholesky->interface.size, packed_size = dense_packed_size(size, size);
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
        if (front->left >= 0)
            stale[f] = stale[front->left] || stale[f - 1];
        else
            stale[f] = !changed || memchr(changed + front->first_element, true,
                                          front->last_element - front->first_element);
        if (stale[f])
            factor_front(cholesky, front);
    }
    if (cholesky->interface.size > 0 &&
        comm_max_of(cholesky->elements->halo->comm, stale[cholesky->plan->front_count - 1]) > 0)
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

static void substitute(struct cholesky *cholesky, const struct front *front, bool forward)
{
    double *pivots = cholesky->ordered + front->first, *x = cholesky->work;
    const int *border_rows = cholesky->plan->border_rows + front->rows;
    const double *factor = cholesky->factor + front->factor;
    int size = front->pivots + front->border;
    for (int j = 0; j < front->pivots; j++)
        x[j] = pivots[j];
    for (int i = 0; i < front->border; i++)
        x[front->pivots + i] = cholesky->ordered[border_rows[i]];
    (forward ? dense_forward : dense_backward)(size, front->pivots, factor, x);
    for (int j = 0; j < front->pivots; j++)
        pivots[j] = x[j];
    for (int i = 0; i < front->border && forward; i++)
        cholesky->ordered[border_rows[i]] = x[front->pivots + i];
}

void cholesky_solve(struct cholesky *cholesky, const double rhs[], double solution[])
{
    const struct halo *halo = cholesky->elements->halo;
    const struct dissection *plan = cholesky->plan;
    if (solution != rhs)
        vector_copy(halo->size, solution, rhs);
    halo_disown(halo, solution);
    for (int u = 0; u < halo->size; u++)
        if (plan->permutation[u] >= 0)
            cholesky->ordered[plan->permutation[u]] = solution[u];
    for (int f = 0; f < plan->front_count; f++)
        substitute(cholesky, &plan->fronts[f], true);
    if (cholesky->interface.size > 0)
        solve_interface(cholesky);
    for (int f = plan->front_count - 1; f >= 0; f--) {
        /* The processor does not foresee memory that is read backward in pieces. */
        size_t ahead = plan->fronts[f < 4 ? 0 : f - 4].factor,
               end = plan->fronts[f < 3 ? 0 : f - 3].factor;
        for (size_t at = ahead; at < end && at < ahead + 512; at += 8)
            __builtin_prefetch(cholesky->factor + at);
        substitute(cholesky, &plan->fronts[f], false);
    }
    for (int u = 0; u < halo->size; u++)
        solution[u] = plan->permutation[u] >= 0 ? cholesky->ordered[plan->permutation[u]] : 0;
    halo_copy(halo, solution);
}

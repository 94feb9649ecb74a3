/* Exchanges on a ring. Each rank has one global entry, two nodes of its own, and a ghost of the
 * next rank's first node. A node has two entries. */
#include "ranks.h"

#include "parallel/halo.h"

enum { BLOCK = 2, FIRST = 1, SECOND = 3, GHOST = 5, SIZE = 7 };

static int next_rank(void)
{
    return (ranks.rank + 1) % ranks.size;
}

static int previous_rank(void)
{
    return (ranks.rank + ranks.size - 1) % ranks.size;
}

static int make_ring(void **state)
{
    struct ghost ghost = {.local = 2, .rank = next_rank(), .remote = 0};
    *state = halo_create(ranks, 1, 3, BLOCK, &(struct ghosts){ranks.size > 1, &ghost});
    return 0;
}

static int destroy_ring(void **state)
{
    halo_destroy(*state);
    return 0;
}

static double label(int rank, int entry)
{
    return 100 * rank + entry;
}

static void fill_with_labels(double values[])
{
    for (int i = 0; i < SIZE; i++)
        values[i] = label(ranks.rank, i);
}

static void copies_from_owners(void **state)
{
    double values[SIZE];
    fill_with_labels(values);
    halo_copy(*state, values);
    assert_near(values[0], label(0, 0), 0);
    for (int k = 0; k < BLOCK; k++) {
        assert_near(values[FIRST + k], label(ranks.rank, FIRST + k), 0);
        assert_near(values[GHOST + k], label(next_rank(), (ranks.size > 1 ? FIRST : GHOST) + k), 0);
    }
}

static void adds_and_takes_the_greatest(void **state)
{
    double sums[SIZE], greatest[SIZE];
    fill_with_labels(sums);
    fill_with_labels(greatest);
    halo_add(*state, sums);
    halo_max(*state, greatest);
    assert_near(sums[0], 50 * ranks.size * (ranks.size - 1), 0);
    assert_near(greatest[0], label(ranks.size - 1, 0), 0);
    assert_near(sums[SECOND], label(ranks.rank, SECOND), 0);
    if (ranks.size == 1)
        return;
    assert_near(sums[FIRST], label(ranks.rank, FIRST) + label(previous_rank(), GHOST), 0);
    assert_near(sums[GHOST], label(next_rank(), FIRST) + label(ranks.rank, GHOST), 0);
    assert_near(greatest[GHOST], fmax(label(next_rank(), FIRST), label(ranks.rank, GHOST)), 0);
}

static void counts_each_unknown_once(void **state)
{
    int total = ranks.size > 1 ? 1 + 2 * BLOCK * ranks.size : SIZE;
    struct numbering numbering = halo_number(*state, NULL);
    assert_int_equal(numbering.total, total);
    double numbers[SIZE], ones[SIZE];
    for (int i = 0; i < SIZE; i++) {
        numbers[i] = numbering.of[i];
        ones[i] = 1;
    }
    assert_near(halo_dot(*state, numbers, ones), total * (total - 1) / 2.0, 0);
    assert_near(halo_dot(*state, numbers, numbers), total * (total - 1) * (2 * total - 1) / 6.0, 0);
    free(numbering.of);

    bool *shared = halo_shared(*state);
    for (int i = 0; i < SIZE; i++)
        assert_int_equal(shared[i], ranks.size > 1 && (i < SECOND || i >= GHOST));
    free(shared);
}

static void follows_a_permutation_that_differs_by_rank(void **state)
{
    int permutation[SIZE];
    double values[SIZE], moved[SIZE];
    fill_with_labels(values);
    for (int i = 0; i < SIZE; i++) {
        permutation[i] = (3 * i + ranks.rank) % SIZE;
        moved[permutation[i]] = values[i];
    }
    struct halo *reordered = halo_reorder(*state, permutation);
    halo_add(*state, values);
    halo_add(reordered, moved);
    for (int i = 0; i < SIZE; i++)
        assert_near(moved[permutation[i]], values[i], 0);
    halo_destroy(reordered);
}

int main(int argc, char **argv)
{
    ranks_start(argc, argv);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_from_owners), cmocka_unit_test(adds_and_takes_the_greatest),
        cmocka_unit_test(counts_each_unknown_once),
        cmocka_unit_test(follows_a_permutation_that_differs_by_rank)};
    return ranks_finish(cmocka_run_group_tests(tests, make_ring, destroy_ring));
}

/* Closing descriptors, by the C library or by the fallback, whichever was built. */
#include "unit.h"

#include "base/descriptors.h"

#include <fcntl.h>
#include <unistd.h>

static void closes_those_from_the_first_and_no_others(void **state)
{
    (void)state;
    static const int descriptors[] = {99, 100, 101, 700};
    for (int i = 0; i < 4; i++)
        assert_int_equal(dup2(STDERR_FILENO, descriptors[i]), descriptors[i]);
    descriptors_close_from(100);
    for (int i = 0; i < 4; i++)
        assert_int_equal(fcntl(descriptors[i], F_GETFD) >= 0, descriptors[i] < 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(closes_those_from_the_first_and_no_others)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* What the queue's guarantees need from the table of states. */
#include "unit.h"

#include "base/job_state.h"

static void only_a_retry_revives_a_job_and_never_a_success(void **unused)
{
    (void)unused;
    for (enum job_state state = JOB_QUEUED; state < JOB_STATE_END; state++) {
        for (enum job_event event = 0; job_state_has_ended(state) && event < JOB_EVENT_END;
             event++) {
            bool revives = event == JOB_ON_RETRY && state != JOB_SUCCEEDED;
            assert_int_equal(job_state_after(state, event), revives ? JOB_QUEUED : JOB_NO_STATE);
        }
    }
}

static void a_job_starts_only_from_the_queue(void **unused)
{
    (void)unused;
    for (enum job_state state = JOB_NO_STATE; state < JOB_STATE_END; state++)
        assert_int_equal(job_state_after(state, JOB_ON_START) == JOB_RUNNING, state == JOB_QUEUED);
}

static void names_lead_back_to_their_states(void **unused)
{
    (void)unused;
    for (enum job_state state = JOB_QUEUED; state < JOB_STATE_END; state++)
        assert_int_equal(job_state_named(job_state_name(state)), state);
    assert_int_equal(job_state_named("done"), JOB_NO_STATE);
    assert_int_equal(job_state_of(NULL), JOB_NO_STATE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_retry_revives_a_job_and_never_a_success),
        cmocka_unit_test(a_job_starts_only_from_the_queue),
        cmocka_unit_test(names_lead_back_to_their_states)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

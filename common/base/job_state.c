/* The table of a job's transitions. The store changes a state only through it. */
#include "base/job_state.h"

#include "base/json.h"

#include <assert.h>
#include <string.h>

static const char *const names[JOB_STATE_END] = {
    [JOB_QUEUED] = "queued", [JOB_RUNNING] = "running",     [JOB_SUCCEEDED] = "succeeded",
    [JOB_FAILED] = "failed", [JOB_CANCELLED] = "cancelled",
};

// clang-format off
static const enum job_state transitions[JOB_STATE_END][JOB_EVENT_END] = {
    [JOB_QUEUED][JOB_ON_START]         = JOB_RUNNING,
    [JOB_QUEUED][JOB_ON_CANCEL]        = JOB_CANCELLED,
    [JOB_RUNNING][JOB_ON_SUCCESS]      = JOB_SUCCEEDED,
    [JOB_RUNNING][JOB_ON_FAILURE]      = JOB_FAILED,
    [JOB_RUNNING][JOB_ON_INTERRUPTION] = JOB_QUEUED,
    [JOB_RUNNING][JOB_ON_CANCEL]       = JOB_CANCELLED,
    [JOB_FAILED][JOB_ON_RETRY]         = JOB_QUEUED,
    [JOB_CANCELLED][JOB_ON_RETRY]      = JOB_QUEUED,
};
// clang-format on

enum job_state job_state_after(enum job_state state, enum job_event event)
{
    assert(state < JOB_STATE_END && event < JOB_EVENT_END);
    return transitions[state][event];
}

bool job_state_has_ended(enum job_state state)
{
    return state != JOB_QUEUED && state != JOB_RUNNING;
}

const char *job_state_name(enum job_state state)
{
    assert(state >= JOB_QUEUED && state < JOB_STATE_END);
    return names[state];
}

enum job_state job_state_named(const char *name)
{
    for (enum job_state state = JOB_QUEUED; name && state < JOB_STATE_END; state++)
        if (strcmp(name, names[state]) == 0)
            return state;
    return JOB_NO_STATE;
}

enum job_state job_state_of(const json_t *record)
{
    return job_state_named(json_get_text(record, "state", NULL));
}

int job_state_count(const json_t *counts, enum job_state state)
{
    return (int)json_get_number(counts, job_state_name(state), 0);
}

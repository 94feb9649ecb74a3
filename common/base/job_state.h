/* The states of a job, and the events that move it between them. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

enum job_state {
    JOB_NO_STATE, /* An unknown name, or a transition that is not allowed. */
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_SUCCEEDED,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATE_END
};

enum job_event {
    JOB_ON_START,
    JOB_ON_SUCCESS,
    JOB_ON_FAILURE,
    JOB_ON_INTERRUPTION, /* Its attempt was cut short from outside. */
    JOB_ON_CANCEL,
    JOB_ON_RETRY,
    JOB_EVENT_END
};

/* JOB_NO_STATE if the event cannot happen in that state. */
enum job_state job_state_after(enum job_state state, enum job_event event);

/* Whether the job stays in this state unless its owner retries it. */
bool job_state_has_ended(enum job_state state);

/* The name in the API and in the store, and the way back. The name may be NULL. */
const char *job_state_name(enum job_state state);
enum job_state job_state_named(const char *name);

/* The "state" of a job's or a study's record. */
enum job_state job_state_of(const json_t *record);

/* One state's entry in a record's "counts". */
int job_state_count(const json_t *counts, enum job_state state);

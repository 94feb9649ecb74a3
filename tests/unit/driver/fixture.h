/* A job's problem, posed on one rank. */
#pragma once

#include "unit.h"

#include "base/memory.h"
#include "driver/simulation.h"

struct fixture {
    struct job *job;
    struct progress silence;
    struct run run;
    struct simulation *simulation;
    struct problem *problem;
};

/* The job is JSON with single quotes. */
static inline void fixture_pose(struct fixture *f, const char *job)
{
    char *text = memory_copy_text(job);
    for (char *c = text; *c; c++)
        if (*c == '\'')
            *c = '"';

    static const struct inputs inputs = {"."};
    struct findings findings = {0};
    struct error err;
    json_t *document = job_parse(text, strlen(text), &err);
    *f = (struct fixture){.job = job_read(document, &findings)};
    assert_non_null(f->job);
    f->run =
        (struct run){.comm = COMM_SELF, .job = f->job, .inputs = &inputs, .progress = &f->silence};
    assert_int_equal(run_make_model(&f->run), 0);
    f->simulation = simulation_create(&f->run, f->job->formulation, &findings);
    assert_non_null(f->simulation);
    if (simulation_pose(f->simulation, false, &err) < 0)
        fail_msg("%s", err.message);
    f->problem = f->simulation->problem;
    findings_clear(&findings);
    json_decref(document);
    free(text);
}

static inline void fixture_clear(struct fixture *f)
{
    simulation_destroy(f->simulation);
    run_clear(&f->run);
    job_destroy(f->job);
}

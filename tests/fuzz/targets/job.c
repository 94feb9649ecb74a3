/* The job reader: a job is refused with a reason, or else its printed form is accepted too. */
#include "job/job.h"
#include "job/size.h"
#include "precheck/precheck.h"
#include "properties.h"

#include <assert.h>
#include <stdlib.h>

/* The server checks a small box in its own process, so that must survive any job too. */
static void check_small_box(const struct job *job)
{
    free(precheck_key(job, true));
    if (job->mesh.kind != MESH_BOX || precheck_reads_files(job) ||
        precheck_cost(job, job_size(job, 0, 0).cells) > 5000)
        return;
    struct findings findings = {0};
    json_t *mesh = precheck_run(job, NULL, true, &findings);
    assert(!mesh == findings_failed(&findings));
    json_decref(mesh);
    findings_clear(&findings);
}

/* Returns the job as `porebound validate` prints it, or NULL if it is refused. */
static json_t *validate(const json_t *document)
{
    struct findings findings = {0};
    struct job *job = job_read(document, &findings);
    assert(!job == findings_failed(&findings));
    assert(!job || job_size(job, 0, 0).ranks >= 1);
    if (job)
        check_small_box(job);
    json_t *printed = job ? job_to_json(job) : NULL;
    assert(!job == !printed);
    job_destroy(job);
    findings_clear(&findings);
    return printed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err = {0};
    char *text = fuzz_text(data, size);
    json_t *document = job_parse(text, size, &err);
    if (!document)
        fuzz_check_error(&err);
    json_t *printed = document ? validate(document) : NULL;
    json_t *again = printed ? validate(printed) : NULL;
    assert(!printed == !again);
    json_decref(again);
    json_decref(printed);
    json_decref(document);
    free(text);
    return 0;
}

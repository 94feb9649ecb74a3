/* /v1/jobs, /v1/validate and /v1/preview. */
#include "http/routes.h"

#include "base/json.h"
#include "base/memory.h"
#include "queue/previews.h"
#include "queue/studies.h"
#include "study/study.h"

#include <string.h>

/* The one artifact that is not a file: it is the job's result, as text. */
static const char result_name[] = "result.json";

int submit_job(struct request *request, struct error *err)
{
    struct submission submission;
    if (request_submission(request, &submission, err) < 0)
        return -1;
    if (study_is_meant(request->document))
        return error_set(err, ERROR_INVALID, "", "This is a study. Send it to POST /v1/studies.");
    return reply_created(request, "/v1/jobs",
                         jobs_submit(&request->call, &submission, &request->findings, err));
}

int validate(struct request *request, struct error *err)
{
    struct findings *findings = &request->findings;
    bool reports = false;
    if (request_flag(request, "report", &reports, err) < 0)
        return -1;
    json_t *answer = study_is_meant(request->document)
                         ? studies_validate(&request->call, request->document, findings, err)
                         : jobs_validate(&request->call, request->document, findings, err);
    if (!answer && reports && findings_failed(findings))
        answer = json_pack("{sb sO so}", "valid", false, "errors", findings->errors, "warnings",
                           findings->warnings ? json_incref(findings->warnings) : json_array());
    return reply_json(request, MHD_HTTP_OK, answer);
}

int preview_job(struct request *request, struct error *err)
{
    struct findings *findings = &request->findings;
    json_t *preview = previews_make(&request->call, request->document, findings, err);
    if (!preview && !findings_failed(findings))
        return -1;
    return reply_json(request, MHD_HTTP_OK,
                      json_pack("{so* sO*}", "preview", preview, "errors", findings->errors));
}

static int check_state(struct request *request, const char *state, struct error *err)
{
    if (!state || job_state_named(state) != JOB_NO_STATE)
        return 0;
    return request_refuse(request, MHD_HTTP_BAD_REQUEST, err, ERROR_INVALID,
                          "The parameter \"state\" must be queued, running, succeeded, failed or "
                          "cancelled.");
}

/* Adds "studies" to a page of jobs: those that its jobs are runs of, by id. */
static void add_studies(const struct request *request, json_t *page)
{
    const json_t *jobs = json_object_get(page, "jobs");
    json_t *studies = json_object();
    for (size_t j = 0; j < json_array_size(jobs); j++) {
        const char *id = json_get_text(json_array_get(jobs, j), "study", NULL);
        struct error ignored; /* A study may have been deleted since the page was read. */
        json_t *study = id ? studies_get(&request->call, id, 0, &ignored) : NULL;
        if (study)
            json_object_set_new(studies, id, study);
    }
    json_object_set_new(page, "studies", studies);
}

int list_jobs(struct request *request, struct error *err)
{
    struct job_filter filter = {.owner = request_query(request, "owner"),
                                .state = request_query(request, "state"),
                                .study = request_query(request, "study"),
                                .text = request_query(request, "q")};
    struct page page;
    if (request_page(request, &page, err) < 0 || check_state(request, filter.state, err) < 0 ||
        request_flag(request, "fold", &filter.folds_studies, err) < 0)
        return -1;

    json_t *answer = jobs_list(&request->call, filter, page, err);
    if (answer && filter.folds_studies)
        add_studies(request, answer);
    return reply_json(request, MHD_HTTP_OK, answer);
}

int get_job(struct request *request, struct error *err)
{
    double wait;
    if (request_wait(request, &wait, err) < 0)
        return -1;
    return reply_json(request, MHD_HTTP_OK,
                      jobs_get(&request->call, request->arguments[0], wait, err));
}

int delete_job(struct request *request, struct error *err)
{
    return reply_done(request, jobs_delete(&request->call, request->arguments[0], err));
}

int cancel_job(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      jobs_cancel(&request->call, request->arguments[0], err));
}

int retry_job(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK, jobs_retry(&request->call, request->arguments[0], err));
}

int get_spec(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK, jobs_spec(&request->call, request->arguments[0], err));
}

int get_result(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      jobs_result(&request->call, request->arguments[0], err));
}

int list_attempts(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      jobs_attempts(&request->call, request->arguments[0], err));
}

static char *result_text(const struct request *request, struct error *err)
{
    json_t *result = jobs_result(&request->call, request->arguments[0], err);
    char *text = result ? encode_json(result, JSON_INDENT(2)) : NULL;
    json_decref(result);
    return text;
}

int list_artifacts(struct request *request, struct error *err)
{
    /* In this order, a job that succeeds in between cannot be listed with its result alone. */
    char *result = result_text(request, err), hash[HASH_SIZE];
    json_t *artifacts = NULL;
    if (result)
        artifacts = jobs_artifacts(&request->call, request->arguments[0], err);
    else if (err->code == ERROR_CONFLICT)
        artifacts = json_array();
    for (size_t i = 0; i < json_array_size(artifacts); i++)
        json_object_del(json_array_get(artifacts, i), "blob");
    if (artifacts && result)
        json_array_append_new(artifacts, json_pack("{ss sI ss}", "name", result_name, "size",
                                                   (json_int_t)strlen(result), "sha256",
                                                   encode_hash(result, strlen(result), hash)));
    free(result);
    return reply_json(request, MHD_HTTP_OK, json_pack("{so}", "artifacts", artifacts));
}

int get_artifact(struct request *request, struct error *err)
{
    const char *name = request->arguments[1];
    int status =
        strcmp(name, result_name) == 0
            ? reply_text(request, TYPE_BYTES, result_text(request, err))
            : reply_file(request, TYPE_BYTES,
                         jobs_open_artifact(&request->call, request->arguments[0], name, err), err);
    reply_as_download(request, name);
    return status;
}

/* /v1/studies. */
#include "http/routes.h"

#include "base/json.h"
#include "queue/studies.h"
#include "study/study.h"

enum { MANY_RUNS = 500 };

int submit_study(struct request *request, struct error *err)
{
    struct submission submission;
    if (request_submission(request, &submission, err) < 0)
        return -1;
    return reply_created(request, "/v1/studies",
                         studies_submit(&request->call, &submission, &request->findings, err));
}

int list_studies(struct request *request, struct error *err)
{
    struct page page;
    if (request_page(request, &page, err) < 0)
        return -1;
    return reply_json(request, MHD_HTTP_OK, studies_list(&request->call, page, err));
}

/* Takes a study, which may be NULL. */
static json_t *report_on(struct request *request, json_t *study, struct error *err)
{
    if (!study)
        return NULL;
    if (json_get_number(study, "total", 0) > MANY_RUNS)
        request_acquire_slot(request);
    json_decref(study);
    return studies_report(&request->call, request->arguments[0], err);
}

int get_study(struct request *request, struct error *err)
{
    double wait;
    bool with_runs = true;
    if (request_wait(request, &wait, err) < 0 || request_flag(request, "runs", &with_runs, err) < 0)
        return -1;
    json_t *study = studies_get(&request->call, request->arguments[0], wait, err);
    return reply_json(request, MHD_HTTP_OK, with_runs ? report_on(request, study, err) : study);
}

int delete_study(struct request *request, struct error *err)
{
    return reply_done(request, studies_delete(&request->call, request->arguments[0], err));
}

int get_study_spec(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      studies_spec(&request->call, request->arguments[0], err));
}

int get_study_table(struct request *request, struct error *err)
{
    json_t *study =
        report_on(request, studies_get(&request->call, request->arguments[0], 0, err), err);
    int status =
        reply_text(request, "text/csv; charset=utf-8", study ? study_report_csv(study) : NULL);
    reply_as_download(request, "study.csv");
    json_decref(study);
    return status;
}

int cancel_study(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      studies_cancel(&request->call, request->arguments[0], err));
}

int retry_study(struct request *request, struct error *err)
{
    return reply_json(request, MHD_HTTP_OK,
                      studies_retry(&request->call, request->arguments[0], err));
}

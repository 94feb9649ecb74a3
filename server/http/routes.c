/* The table of routes, and the matching of a request against it. */
#include "http/routes.h"

#include "base/memory.h"

#include <string.h>

#define ATTEMPT "/v1/jobs/{id}/attempts/{attempt}"

// clang-format off
static const struct route routes[] = {
    {"POST",   "/v1/jobs",                       submit_job,      USERS,   BODY_JSON},
    {"GET",    "/v1/jobs",                       list_jobs,       USERS},
    {"POST",   "/v1/validate",                   validate,        USERS,   BODY_JSON},
    {"POST",   "/v1/preview",                    preview_job,     USERS,   BODY_JSON},
    {"GET",    "/v1/jobs/{id}",                  get_job,         USERS},
    {"DELETE", "/v1/jobs/{id}",                  delete_job,      USERS},
    {"POST",   "/v1/jobs/{id}/cancel",           cancel_job,      USERS},
    {"POST",   "/v1/jobs/{id}/retry",            retry_job,       USERS},
    {"GET",    "/v1/jobs/{id}/spec",             get_spec,        USERS},
    {"GET",    "/v1/jobs/{id}/result",           get_result,      USERS},
    {"GET",    "/v1/jobs/{id}/log",              get_log,         USERS},
    {"GET",    "/v1/jobs/{id}/events",           follow_job,      USERS},
    {"GET",    "/v1/jobs/{id}/attempts",         list_attempts,   USERS},
    {"GET",    "/v1/jobs/{id}/artifacts",        list_artifacts,  USERS},
    {"GET",    "/v1/jobs/{id}/artifacts/{name}", get_artifact,    USERS},

    {"POST",   "/v1/files",                      upload_file,     USERS,   BODY_UPLOAD,
     check_upload},
    {"GET",    "/v1/files",                      list_files,      USERS},
    {"GET",    "/v1/files/{id}",                 get_file,        USERS},
    {"DELETE", "/v1/files/{id}",                 delete_file,     USERS},
    {"POST",   "/v1/files/{id}/renew",           renew_file,      USERS,   BODY_NONE,
     check_upload},
    {"GET",    "/v1/files/{id}/content",         download_file,   ANY_TOKEN},
    {"GET",    "/v1/files/{id}/preview",         preview_file,    USERS},

    {"POST",   "/v1/studies",                    submit_study,    USERS,   BODY_JSON},
    {"GET",    "/v1/studies",                    list_studies,    USERS},
    {"GET",    "/v1/studies/{id}",               get_study,       USERS},
    {"DELETE", "/v1/studies/{id}",               delete_study,    USERS},
    {"GET",    "/v1/studies/{id}/spec",          get_study_spec,  USERS},
    {"GET",    "/v1/studies/{id}/table.csv",     get_study_table, USERS},
    {"POST",   "/v1/studies/{id}/cancel",        cancel_study,    USERS},
    {"POST",   "/v1/studies/{id}/retry",         retry_study,     USERS},

    {"GET",    "/v1/workers",                    list_workers,    USERS},
    {"POST",   "/v1/workers",                    join_pool,       WORKERS, BODY_JSON},
    {"DELETE", "/v1/workers/{id}",               leave_pool,      WORKERS},
    {"POST",   "/v1/workers/{id}/claim",         claim_job,       WORKERS},
    {"POST",   "/v1/workers/{id}/heartbeat",     heartbeat,       WORKERS, BODY_JSON},
    {"POST",   ATTEMPT "/progress",              report_progress, WORKERS, BODY_JSON},
    {"PUT",    ATTEMPT "/artifacts/{name}",      upload_artifact, WORKERS, BODY_ARTIFACT,
     check_artifact},
    {"POST",   ATTEMPT "/finish",                finish_attempt,  WORKERS, BODY_JSON},

    {"GET",    "/v1/queue",                      get_queue,       USERS},
    {"GET",    "/v1/me",                         get_me,          ANY_TOKEN},
    {"GET",    "/v1/examples",                   list_examples,   USERS},
    {"GET",    "/v1/examples/file",              get_example_file,USERS},
    {"GET",    "/metrics",                       get_metrics,     ANY_TOKEN},
    {"GET",    "/healthz",                       get_health,      PUBLIC},
    {"GET",    "/openapi.json",                  get_openapi,     PUBLIC},
    {"GET",    "/schemas/{name}",                get_schema,      PUBLIC},
    {"GET",    "/",                              get_dashboard,   PUBLIC},
    {"GET",    "/index.html",                    get_dashboard,   PUBLIC},
    {"GET",    "/assets/{name}",                 get_asset,       PUBLIC},
};
// clang-format on

/* Braces match one segment, whose start goes to `starts`. Returns how many, or -1 for no match. */
static int match(const char *pattern, char *path, char *starts[REQUEST_MAX_ARGUMENTS])
{
    int count = 0;
    while (*pattern) {
        if (*pattern == '{' && *path && *path != '/') {
            starts[count++] = path;
            pattern = strchr(pattern, '}') + 1;
            path = strchrnul(path, '/');
        } else if (*pattern++ != *path++) {
            return -1;
        }
    }
    return *path ? -1 : count;
}

int routes_find(struct request *request, const char *method, char allowed[ALLOWED_SIZE],
                struct error *err)
{
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    int length = 0;
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        char *starts[REQUEST_MAX_ARGUMENTS];
        int count = match(route->pattern, request->path, starts);
        if (count < 0)
            continue;
        if (strcmp(route->method, wanted) != 0) {
            length += snprintf(allowed + length, ALLOWED_SIZE - length, "%s%s", length ? ", " : "",
                               route->method);
            continue;
        }
        for (int i = 0; i < count; i++) {
            *strchrnul(starts[i], '/') = '\0';
            request->arguments[i] = starts[i];
        }
        request->route = route;
        return 0;
    }
    if (length > 0)
        return request_refuse(request, MHD_HTTP_METHOD_NOT_ALLOWED, err, ERROR_INVALID,
                              "This path takes %s.", allowed);
    return error_set(err, ERROR_NOT_FOUND, "", "There is no such route. /openapi.json lists them.");
}

/* The routes. Private to this layer. */
#pragma once

#include "http/reply.h"

enum access {
    PUBLIC = 0,
    USERS = 1 << ROLE_USER | 1 << ROLE_ADMIN,
    WORKERS = 1 << ROLE_WORKER | 1 << ROLE_ADMIN,
    ANY_TOKEN = USERS | WORKERS
};

enum body { BODY_NONE, BODY_JSON, BODY_UPLOAD, BODY_ARTIFACT };

struct route {
    const char *method, *pattern;
    route_handler *handle;
    enum access access;
    enum body body;
    route_handler *precheck; /* May refuse before the body is read; it sets no reply. */
};

/* Sets the request's route and arguments, or else makes it a 404 or a 405. For a 405, `allowed`
 * gets the methods that the path has. */
enum { ALLOWED_SIZE = 48 };
int routes_find(struct request *request, const char *method, char allowed[ALLOWED_SIZE],
                struct error *err);

/* route_jobs.c */
route_handler submit_job, validate, preview_job, list_jobs, get_job, delete_job, cancel_job,
    retry_job, get_spec, get_result, list_attempts, list_artifacts, get_artifact;

/* route_events.c */
route_handler get_log, follow_job;

/* route_files.c */
route_handler check_upload, upload_file, renew_file, list_files, get_file, delete_file,
    download_file, preview_file;

/* route_studies.c */
route_handler submit_study, list_studies, get_study, delete_study, get_study_spec, get_study_table,
    cancel_study, retry_study;

/* route_pools.c */
route_handler list_workers, join_pool, leave_pool, claim_job, heartbeat, report_progress,
    check_artifact, upload_artifact, finish_attempt;

/* route_service.c */
route_handler get_health, get_me, get_queue, get_metrics;

/* route_static.c */
route_handler get_dashboard, get_asset, get_openapi, get_schema, list_examples, get_example_file;

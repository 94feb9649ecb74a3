/* A job with files is checked in a process of its own, as an upload is read. A small box with none
 * is checked in the request's thread, since starting a process would cost more than the check. */
#include "queue/model_checks.h"

#include "base/clock.h"
#include "base/upload_names.h"
#include "job/files.h"
#include "precheck/precheck.h"
#include "queue/admit.h"
#include "queue/inspect.h"
#include "queue/internal.h"

#include <math.h>
#include <pthread.h>

/* Costs are in cells, as precheck_cost counts. docs/properties.md states these limits. */
#define MAX_COST_IN_THREAD 5e3
#define MAX_COST_OF_JOB 1e6
#define MAX_COST_OF_SUBMISSION 3e6
#define MIN_COST_OF_PROCESS (MAX_COST_OF_SUBMISSION / 20)
#define BYTES_FOR_A_CELL 100 /* Reading that much of a file is counted as one cell. */
#define MAX_SECONDS_OF_SUBMISSION 10

enum { MAX_REMEMBERED = 1024, MAX_REMEMBERED_BYTES = 16384 };

struct model_checks {
    pthread_mutex_t lock;
    json_t *passed; /* Each one's report. */
};

struct model_checks *model_checks_create(void)
{
    struct model_checks *checks = NEW(struct model_checks, 1);
    pthread_mutex_init(&checks->lock, NULL);
    checks->passed = json_object();
    return checks;
}

void model_checks_destroy(struct model_checks *checks)
{
    pthread_mutex_destroy(&checks->lock);
    json_decref(checks->passed);
    free(checks);
}

static json_t *recall(struct model_checks *checks, const char *hash)
{
    pthread_mutex_lock(&checks->lock);
    json_t *report = json_deep_copy(json_object_get(checks->passed, hash));
    pthread_mutex_unlock(&checks->lock);
    return report;
}

/* When the memory is full the oldest report goes. Jansson keeps keys in the order of insertion. */
static void remember(struct model_checks *checks, const char *hash, const json_t *report)
{
    if (json_dumpb(report, NULL, 0, JSON_COMPACT) > MAX_REMEMBERED_BYTES)
        return;
    pthread_mutex_lock(&checks->lock);
    if (json_object_size(checks->passed) >= MAX_REMEMBERED)
        json_object_del(checks->passed, json_object_iter_key(json_object_iter(checks->passed)));
    json_object_set_new(checks->passed, hash, json_deep_copy(report));
    pthread_mutex_unlock(&checks->lock);
}

/* Returns {"mesh", "errors", "warnings"}, without those that are empty. */
static json_t *make_report(const struct job *job, const struct inputs *inputs)
{
    struct findings findings = {0};
    json_t *mesh = precheck_run(job, inputs, true, &findings);
    json_object_del(mesh, "groups");
    json_t *report = json_pack("{so* sO* sO*}", "mesh", mesh, "errors", findings.errors, "warnings",
                               findings.warnings);
    findings_clear(&findings);
    return report;
}

json_t *model_checks_answer(const char *folder, struct error *err)
{
    json_t *document = inspect_read_job(folder, err);
    struct findings findings = {0};
    struct job *job = document ? job_read(document, &findings) : NULL;

    json_t *report = NULL;
    if (job)
        report = make_report(job, &(struct inputs){.folder = folder, .uploads_only = true});
    else
        error_fill(err, ERROR_INTERNAL, "", "The job to check cannot be read.");
    job_destroy(job);
    findings_clear(&findings);
    json_decref(document);
    return report;
}

struct file_search {
    const json_t *known; /* The submission's uploads, by id. */
    json_t *found;
};

static int add_file(const struct file_mention *mention, void *context)
{
    const struct file_search *search = context;
    json_t *file = json_object_get(search->known, json_string_value(mention->reference));
    return file ? json_array_append(search->found, file) : 0;
}

/* The list of the uploads that this one job names. */
static json_t *list_files(const struct admission *admission, const struct job *job)
{
    struct file_search search = {.known = admission->files, .found = json_array()};
    job_visit_files((json_t *)job->document, add_file, &search);
    return search.found;
}

/* Returns NULL if the process cannot start in time, or passes its limits. */
static json_t *check_in_process(struct queue *queue, const struct job *job, const json_t *files,
                                double seconds_left)
{
    struct timespec deadline = {.tv_sec = (time_t)ceil(clock_wall() + seconds_left)};
    if (sem_timedwait(&queue->inspections, &deadline) < 0)
        return NULL;

    struct error err;
    char *folder = inspect_make_folder(queue, job->document, files, &err);
    json_t *report = folder ? inspect_run((const char *[]){"check", folder, NULL}, &err) : NULL;
    sem_post(&queue->inspections);
    inspect_remove_folder(folder);
    return report;
}

/* Returns NULL if the budget allows no check. */
static json_t *check_anew(struct admission *admission, const struct job *job, const json_t *files,
                          double cell_count)
{
    struct check_budget *budget = &admission->budget;
    double cost = precheck_cost(job, cell_count);
    for (size_t f = 0; f < json_array_size(files); f++)
        cost += json_get_number(json_array_get(files, f), "size", 0) / BYTES_FOR_A_CELL;
    bool is_in_thread = !precheck_reads_files(job) && cost <= MAX_COST_IN_THREAD;
    if (!is_in_thread)
        cost = fmax(cost, MIN_COST_OF_PROCESS);

    double seconds_left = MAX_SECONDS_OF_SUBMISSION - budget->seconds;
    if (cost > MAX_COST_OF_JOB || budget->cost + cost > MAX_COST_OF_SUBMISSION || seconds_left <= 0)
        return NULL;

    double start = clock_seconds();
    json_t *report = is_in_thread
                         ? make_report(job, NULL)
                         : check_in_process(admission->call->queue, job, files, seconds_left);
    budget->cost += cost;
    budget->seconds += clock_seconds() - start;
    return report;
}

/* Whether the report's errors are the job's own, and not those of the server's disk. */
static bool blames_the_job(const json_t *report)
{
    struct error first;
    error_from_json(&first, json_array_get(json_object_get(report, "errors"), 0));
    return first.code == ERROR_INVALID || first.code == ERROR_TOO_LARGE;
}

json_t *model_checks_run(struct admission *admission, const struct job *job, double cell_count,
                         struct findings *findings)
{
    if (!precheck_is_useful(job) || admission->budget.has_failed)
        return NULL;
    struct model_checks *checks = admission->call->queue->model_checks;
    char *key = precheck_key(job, true), hash[HASH_SIZE];
    encode_hash(key, strlen(key), hash);
    free(key);

    json_t *files = list_files(admission, job);
    json_t *report = recall(checks, hash);
    if (!report) {
        report = check_anew(admission, job, files, cell_count);
        if (json_object_get(report, "mesh"))
            remember(checks, hash, report);
    }

    json_t *mesh = json_incref(json_object_get(report, "mesh"));
    if (mesh || (report && blames_the_job(report))) {
        struct findings found = {.errors = json_incref(json_object_get(report, "errors")),
                                 .warnings = json_incref(json_object_get(report, "warnings"))};
        upload_names_apply(files, &found);
        findings_move(findings, &found);
        admission->budget.has_failed = !mesh;
    } else {
        precheck_warn_of_skipping(findings);
    }
    json_decref(report);
    json_decref(files);
    return mesh;
}

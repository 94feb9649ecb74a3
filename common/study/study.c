/* Reading a study, and making the job of each of its runs. */
#include "study/study.h"

#include "base/json.h"
#include "base/memory.h"
#include "job/node.h"
#include "study/pointer.h"

#include <assert.h>
#include <string.h>
#include <sys/param.h>

enum { MAX_KEYS = 64 };

/* Bounds the work of checking all the runs, in the units of checking_cost(). */
#define MAX_CHECKING_COST 1e9

/* The runs are the product of the listed combinations, which change slowest, and the varied keys.
 */
struct study {
    json_t *document;
    const json_t *job, *vary, *listed;
    int run_count, product; /* product counts the combinations of the varied keys alone. */
    bool is_exclusive;
};

/* One value of one run, with its place in the job and in the study. */
struct setting {
    const char *place;
    const json_t *value;
    bool is_listed;
    size_t index; /* Into "runs" if it is listed, or else into the key's values. */
};

bool study_is_meant(const json_t *document)
{
    return json_object_get(document, "job") || json_object_get(document, "vary") ||
           json_object_get(document, "runs");
}

static int list_settings(const struct study *study, int run, struct setting settings[2 * MAX_KEYS])
{
    assert(run >= 0 && run < study->run_count);
    size_t row = run / study->product;
    size_t stride = study->product;
    int count = 0;
    const char *place;
    json_t *value;
    json_object_foreach (json_array_get(study->listed, row), place, value)
        settings[count++] = (struct setting){place, value, true, row};
    json_object_foreach ((json_t *)study->vary, place, value) {
        stride /= json_array_size(value);
        size_t index = run / stride % json_array_size(value);
        settings[count++] = (struct setting){place, json_array_get(value, index), false, index};
    }
    return count;
}

static struct node locate(const struct setting *setting, struct findings *findings)
{
    struct node runs = {NULL, findings, "/runs"}, vary = {NULL, findings, "/vary"};
    return setting->is_listed ? node_member(node_item(runs, setting->index), setting->place)
                              : node_item(node_member(vary, setting->place), setting->index);
}

/* Returns NULL if a setting has no place in the job. */
static json_t *make_job(const struct study *study, const struct setting *settings, int count,
                        struct findings *findings)
{
    json_t *job = json_deep_copy(study->job);
    bool good = true;
    for (int i = 0; i < count; i++) {
        struct error err;
        int status = pointer_set(job, settings[i].place, settings[i].value, &err);
        for (int before = 0; before < i; before++)
            if (pointer_is_within(settings[before].place, settings[i].place))
                status = error_set(&err, ERROR_INVALID, "",
                                   "This would overwrite %.200s. Put a "
                                   "whole before its parts, and give each key once.",
                                   settings[before].place);
        if (status == 0)
            continue;
        struct node key = node_member((struct node){NULL, findings, "/vary"}, settings[i].place);
        node_refuse(settings[i].is_listed ? locate(&settings[i], findings) : key, "%s",
                    err.message);
        good = false;
    }
    if (good)
        return job;
    json_decref(job);
    return NULL;
}

json_t *study_run_job(const struct study *study, int run)
{
    struct setting settings[2 * MAX_KEYS];
    struct findings none = {0}; /* study_read has made every run once. */
    return make_job(study, settings, list_settings(study, run, settings), &none);
}

json_t *study_run_values(const struct study *study, int run)
{
    struct setting settings[2 * MAX_KEYS];
    json_t *values = json_object();
    for (int i = 0, count = list_settings(study, run, settings); i < count; i++)
        json_object_set_new(values, settings[i].place, json_deep_copy(settings[i].value));
    return values;
}

/* Turns a mistake's pointer into the job into one into the study. It goes to the last varied value
 * that contains the faulty field, or else to one inside that field, or else under "/job". */
static void move_mistake(json_t *mistake, const struct setting *settings, int count)
{
    const char *field = json_get_text(mistake, "pointer", "");
    const struct setting *containing = NULL;
    const struct setting *contained = NULL;
    for (int i = 0; i < count; i++) {
        if (pointer_is_within(field, settings[i].place))
            containing = &settings[i];
        else if (*field && pointer_is_within(settings[i].place, field))
            contained = &settings[i];
    }

    struct node start = {.pointer = "/job"};
    const char *rest = field;
    if (containing) {
        start = locate(containing, NULL);
        rest = field + strlen(containing->place);
    } else if (contained) {
        start = locate(contained, NULL);
        rest = "";
    }
    char *moved = memory_format("%s%s", start.pointer, rest);
    json_object_set_new(mistake, "pointer", json_text(moved));
    free(moved);
}

static void check_run(const struct study *study, int run, study_run_check *check, void *context,
                      struct findings *findings)
{
    struct setting settings[2 * MAX_KEYS];
    int count = list_settings(study, run, settings);
    json_t *document = make_job(study, settings, count, findings);
    if (!document)
        return;
    struct findings own = {0};
    struct job *job = job_read(document, &own);
    if (job && check)
        check(run, job, context, &own);
    for (size_t i = 0; i < json_array_size(own.errors); i++)
        move_mistake(json_array_get(own.errors, i), settings, count);
    findings_move(findings, &own);
    job_destroy(job);
    json_decref(document);
}

/* Roughly the time that checking a value takes, in units of one byte of plain JSON. Compiling a
 * formula costs far more than its text. */
static double checking_cost(const json_t *value)
{
    double cost = 16 + (double)json_string_length(value);
    const char *key;
    size_t index;
    json_t *child;
    json_object_foreach ((json_t *)value, key, child) {
        bool is_formula = strcmp(key, "formula") == 0 || strcmp(key, "where") == 0;
        cost += is_formula ? 2000 + 20 * checking_cost(child) : checking_cost(child);
    }
    json_array_foreach (value, index, child)
        cost += checking_cost(child);
    return cost;
}

static bool check_keys(struct node node, const char *form)
{
    if (json_is_object(node.value) && json_object_size(node.value) <= MAX_KEYS)
        return true;
    if (node.value)
        node_refuse(node, "Give %s, with up to %d keys.", form, MAX_KEYS);
    return false;
}

static void count_runs(struct study *study, struct node root)
{
    struct node vary = node_member(root, "vary"), runs = node_member(root, "runs");
    bool is_empty = json_is_object(vary.value) && json_object_size(vary.value) == 0;
    if (!runs.value && (!vary.value || is_empty))
        node_refuse(vary, "Nothing varies. Give \"vary\": {\"/fluid/beta\": [1e-8, 1e-7]}, or list "
                          "the combinations in \"runs\".");
    int rows = node_list(runs, 1, STUDY_MAX_RUNS, "runs");
    for (int i = 0; i < rows; i++)
        check_keys(node_item(runs, i), "{POINTER: value}");
    double product = 1,
           cost = checking_cost(study->job) + (rows ? checking_cost(runs.value) / rows : 0);
    const char *place;
    json_t *values;
    if (check_keys(vary, "{POINTER: [values]}"))
        json_object_foreach ((json_t *)vary.value, place, values) {
            int count = node_list(node_required(vary, place, "a list of values"), 1, STUDY_MAX_RUNS,
                                  "values");
            product *= count;
            cost += count ? checking_cost(values) / count : 0;
        }
    double total = product * (rows ? rows : 1),
           most = MIN(STUDY_MAX_RUNS, MAX_CHECKING_COST / cost);
    if (total > most) {
        node_refuse(vary.value ? vary : runs,
                    "That makes %.6g runs, and a study of this job may "
                    "have up to %d. Split it into several.",
                    total, (int)most);
        return;
    }
    study->vary = vary.value;
    study->listed = runs.value;
    study->product = (int)product;
    study->run_count = (int)total;
}

static bool sets_ranks(const char *place, const json_t *value)
{
    return strcmp(place, "/resources/ranks") == 0 ||
           (strcmp(place, "/resources") == 0 && json_object_get(value, "ranks"));
}

static bool varies_ranks(const struct study *study)
{
    const char *place;
    json_t *value;
    json_object_foreach ((json_t *)study->vary, place, value)
        if (sets_ranks(place, json_array_get(value, 0)))
            return true;
    for (size_t i = 0; i < json_array_size(study->listed); i++)
        json_object_foreach (json_array_get(study->listed, i), place, value)
            if (sets_ranks(place, value))
                return true;
    return false;
}

static void read_outline(struct study *study, struct node root)
{
    if (!node_keys(root,
                   WORDS("name", "description", "job", "vary", "runs", "exclusive", "$schema")))
        return;
    node_text(node_member(root, "name"));
    node_text(node_member(root, "description"));
    struct node job = node_required(root, "job", "the job that the runs start from");
    if (job.value && !json_is_object(job.value))
        node_refuse(job, "Give the job itself, as an object in braces.");
    study->job = job.value;
    count_runs(study, root);
    study->is_exclusive = varies_ranks(study);
    node_boolean(node_member(root, "exclusive"), &study->is_exclusive);
}

struct study *study_read(const json_t *document, study_run_check *check, void *context,
                         struct findings *findings)
{
    struct findings own = {0};
    struct study *study = NEW(struct study, 1);
    study->document = document ? json_deep_copy(document) : json_null();
    read_outline(study, (struct node){study->document, &own});
    int runs = findings_failed(&own) ? 0 : study->run_count;
    for (int run = 0; run < runs && !findings_are_full(&own); run++)
        check_run(study, run, check, context, &own);
    if (findings_failed(&own)) {
        study_destroy(study);
        study = NULL;
    }
    findings_move(findings, &own);
    return study;
}

void study_destroy(struct study *study)
{
    if (study)
        json_decref(study->document);
    free(study);
}

const char *study_name(const struct study *study)
{
    return json_get_text(study->document, "name", "");
}

int study_run_count(const struct study *study)
{
    return study->run_count;
}

bool study_is_exclusive(const struct study *study)
{
    return study->is_exclusive;
}

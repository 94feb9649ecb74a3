/* `porebound list`: a table of jobs or studies. */
#include "remote/remote.h"

#include "base/json.h"
#include "base/memory.h"

#include <string.h>
#include <time.h>

enum { PAGE_SIZE = 100, OWNER_WIDTH = 10 };

static void add_parameter(FILE *query, const char *name, const char *value)
{
    if (!value)
        return;
    char *escaped = client_escape(value);
    fprintf(query, "&%s=%s", name, escaped);
    free(escaped);
}

static json_t *fetch_page(struct remote *remote, const char *kind, int wanted, const char *cursor,
                          struct error *err)
{
    char *path;
    size_t size;
    FILE *query = open_memstream(&path, &size);
    fprintf(query, "/v1/%s?limit=%d", kind, wanted < PAGE_SIZE ? wanted : PAGE_SIZE);
    add_parameter(query, "state", remote->state);
    add_parameter(query, "q", remote->search);
    add_parameter(query, "study", remote->study);
    add_parameter(query, "cursor", cursor);
    fclose(query);
    json_t *page = client_call(remote->client, "GET", path, NULL, err);
    free(path);
    return page;
}

/* Returns one page in the server's form, however many of the server's it took. */
static json_t *fetch_list(struct remote *remote, const char *kind, struct error *err)
{
    json_t *records = json_array(), *list = json_pack("{so sn}", kind, records, "next");
    const char *cursor = NULL;
    do {
        json_t *page =
            fetch_page(remote, kind, remote->limit - (int)json_array_size(records), cursor, err);
        if (!page) {
            json_decref(list);
            return NULL;
        }
        json_array_extend(records, json_object_get(page, kind));
        json_object_set(list, "next", json_object_get(page, "next"));
        cursor = json_get_text(page, "next", NULL); /* The list keeps it alive. */
        json_decref(page);
    } while (cursor && (int)json_array_size(records) < remote->limit);
    return list;
}

static void print_local_time(const char *utc)
{
    struct tm parts = {0};
    char text[32] = "";
    if (strptime(utc, "%Y-%m-%dT%H:%M:%S", &parts)) {
        time_t moment = timegm(&parts);
        strftime(text, sizeof text, "%Y-%m-%d %H:%M", localtime_r(&moment, &parts));
    }
    printf("%-16s", text);
}

static void print_figures(const json_t *record)
{
    const json_t *summary = json_object_get(record, "summary");
    const json_t *counts = json_object_get(record, "counts");
    if (counts)
        printf("%12d%9.0f", job_state_count(counts, JOB_SUCCEEDED),
               json_get_number(record, "total", 0));
    else if (json_is_object(summary))
        printf("%10.1f %%%9.2f", json_get_number(summary, "violations_percent", 0),
               json_get_number(summary, "seconds", 0));
    else
        printf("%12s%9s", "-", "-");
}

static void print_table(const json_t *records, bool are_studies)
{
    int id_width = console_width(json_get_text(json_array_get(records, 0), "id", ""));
    printf("%-*s  %-9s  %-*s  %-16s%12s%9s  NAME\n", id_width, "ID", "STATE", OWNER_WIDTH, "OWNER",
           "CREATED", are_studies ? "SUCCEEDED" : "VIOLATIONS", are_studies ? "RUNS" : "SECONDS");
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        const char *name = json_get_text(record, "name", "");
        console_print(stdout, "%s  %-9s  ", json_get_text(record, "id", ""),
                      json_get_text(record, "state", ""));
        console_print_cell(stdout, json_get_text(record, "owner", ""), OWNER_WIDTH);
        fputs("  ", stdout);
        print_local_time(json_get_text(record, "created", ""));
        print_figures(record);
        fputs("  ", stdout);
        console_print_cell(stdout, name, console_width(name));
        putchar('\n');
    }
}

enum status command_list(struct remote *remote)
{
    const char *kind = remote->studies ? "studies" : "jobs";
    struct error err;
    char *study = remote->study ? item_complete_id(remote->client, remote->study, &err) : NULL;
    if (remote->study && !study)
        return console_fail(&remote->console, &err);

    struct remote query = *remote;
    query.study = study;
    json_t *list = fetch_list(&query, kind, &err);
    free(study);
    if (!list)
        return console_fail(&remote->console, &err);
    const json_t *records = json_object_get(list, kind);
    if (remote->console.json) {
        console_print_json(list);
    } else if (json_array_size(records) == 0) {
        fprintf(stderr, "There are no %s to show.\n", kind);
    } else {
        print_table(records, remote->studies);
        fflush(stdout);
        if (json_get_text(list, "next", NULL))
            fputs("There are more; --limit shows them.\n", stderr);
    }
    json_decref(list);
    return STATUS_DONE;
}

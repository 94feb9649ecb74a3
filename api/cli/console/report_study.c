/* A study's table, on the terminal and on disk. */
#include "console/report.h"

#include "base/file.h"
#include "base/job_state.h"
#include "base/json.h"
#include "base/memory.h"
#include "study/study.h"

#include <string.h>

enum { MAX_FAILURES_SHOWN = 20 };

enum status report_study(const struct console *console, const json_t *study)
{
    if (console->json) {
        console_print_json(study);
    } else {
        char *table = study_report_text(study);
        fputs(table, stdout);
        fflush(stdout);
        free(table);
    }
    const json_t *runs = json_object_get(study, "runs");
    size_t missing = 0, shown = 0;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *cause = json_get_text(json_object_get(run, "error"), "detail", NULL);
        missing += job_state_of(run) != JOB_SUCCEEDED;
        if (cause && shown++ < MAX_FAILURES_SHOWN)
            console_print(stderr, "Run %zu failed: %s\n", i, cause);
    }
    if (missing > 0)
        fprintf(stderr, "%zu of %zu runs have no result.\n", missing, json_array_size(runs));
    return missing > 0 ? STATUS_FAILED : STATUS_DONE;
}

static int save_table(const json_t *study, const char *path, struct error *err)
{
    struct file_draft draft;
    if (file_draft_open(&draft, path, err) < 0)
        return -1;
    char *table = study_report_csv(study);
    fputs(table, draft.stream);
    free(table);
    return file_draft_commit(&draft, err);
}

int report_save_study(const json_t *study, const char *folder, struct error *err)
{
    char *table = memory_format("%s/study.csv", folder);
    char *document = memory_format("%s/study.json", folder);
    int status = save_table(study, table, err) < 0 ? -1 : json_save(study, document, err);
    free(table);
    free(document);
    return status;
}

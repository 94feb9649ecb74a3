/* `porebound submit`: from a file on this machine to a job or a study on the server. */
#include "remote/remote.h"
#include "remote/upload.h"

#include "base/memory.h"
#include "launch/outputs.h"
#include "study/study.h"

static enum status send_files(struct remote *remote, struct spec *spec)
{
    struct progress progress = progress_start(&remote->console);
    struct findings findings = {0};
    upload_files(remote->client, spec, &progress, &findings);
    progress_clear(&progress);
    enum status status =
        findings_failed(&findings)
            ? console_fail_findings(&remote->console, remote->operands[0], &findings)
            : STATUS_DONE;
    findings_clear(&findings);
    return status;
}

static enum status send_document(struct remote *remote, const json_t *document, struct item *item)
{
    bool is_study = study_is_meant(document);
    char *header = remote->key ? memory_format("Idempotency-Key: %s", remote->key) : NULL;
    struct client_request request = {.method = "POST",
                                     .path = is_study ? "/v1/studies" : "/v1/jobs",
                                     .header = header,
                                     .body = document};
    struct client_reply reply = {0};
    struct error err;
    enum status status = STATUS_DONE;
    if (client_send(remote->client, &request, &reply, &err) == 0)
        *item = item_from_record(json_incref(reply.body), is_study);
    else if (reply.is_refusal)
        status = console_fail_problem(&remote->console, remote->operands[0], reply.body);
    else
        status = console_fail(&remote->console, &err);
    json_decref(reply.body);
    free(header);
    return status;
}

static enum status see_through(struct remote *remote, struct item *item)
{
    if (!remote->console.quiet)
        console_print(stderr, "Submitted %s %s\n", item->is_study ? "study" : "job", item_id(item));
    remote->wait = true;
    enum status status = command_status(remote, item);
    bool has_results = item->is_study ? item_has_ended(item) : status == STATUS_DONE;
    if (remote->output && !item->is_study && item_has_ended(item) && !has_results)
        outputs_remove(remote->output, remote->submitted, &remote->inputs);
    if (!remote->output || !has_results)
        return status;

    struct error err;
    json_t *names = download_results(remote, item, remote->output, &err);
    if (!names)
        return console_fail(&(struct console){0}, &err);
    json_decref(names);
    if (!remote->console.json)
        console_print(stdout, "\nSaved the results in %s\n", remote->output);
    return status;
}

static enum status announce(struct remote *remote, struct item *item)
{
    bool waits = remote->wait || remote->output;
    if (!waits || item->is_study) /* A job's report repeats them. */
        console_print_warnings(stderr, json_object_get(item->record, "warnings"));
    if (waits)
        return see_through(remote, item);
    if (remote->console.json)
        console_print_json(item->record);
    else
        console_print(stdout, "%s\n", item_id(item));
    return STATUS_DONE;
}

enum status command_submit(struct remote *remote)
{
    const char *path = remote->operands[0];
    struct spec spec;
    struct error err;
    if (spec_open(&spec, path, &err) < 0)
        return console_fail(&remote->console, &err);

    struct item item = {0};
    enum status status = STATUS_DONE;
    if (remote->output && spec_guard(path, remote->output, study_is_meant(spec.json), &err) < 0)
        status = console_fail(&remote->console, &err);
    json_t *with_paths = json_deep_copy(spec.json);
    remote->submitted = with_paths;
    remote->inputs = spec.inputs;
    if (status == STATUS_DONE)
        status = send_files(remote, &spec);
    if (status == STATUS_DONE)
        status = send_document(remote, spec.json, &item);
    if (status == STATUS_DONE)
        status = announce(remote, &item);
    json_decref(with_paths);
    item_clear(&item);
    spec_close(&spec);
    return status;
}

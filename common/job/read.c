/* From a document to a job and back, by the descriptors in keys/. */
#include "job/keys/key.h"

struct job *job_read_document(const json_t *document, bool is_deck_applied,
                              struct findings *findings)
{
    if (!json_is_object(document)) {
        findings_refuse(findings, "", "A job is a JSON object, in braces.");
        return NULL;
    }

    struct job *job = job_new();
    json_t *copy = json_deep_copy(document);
    job_keep_json(job, copy);
    job->document = copy;
    job->deck.is_applied = is_deck_applied;

    struct findings own = {0};
    struct node root = {copy, &own};
    section_read(job, root, &job_section, job);
    if (findings_failed(&own)) {
        job_destroy(job);
        job = NULL;
    } else if (!is_deck_applied) { /* A deck states its units, and the rest was checked before. */
        warn_of_unlikely_values(job, root);
    }
    findings_move(findings, &own);
    return job;
}

struct job *job_read(const json_t *document, struct findings *findings)
{
    return job_read_document(document, false, findings);
}

struct job *job_complete(const struct job *job, const json_t *from_deck, struct findings *findings)
{
    json_t *merged = job_merge_deck(job, from_deck);
    struct job *completed = job_read_document(merged, true, findings);
    json_decref(merged);
    return completed;
}

bool job_gives(const struct job *job, const char *key)
{
    const json_t *value = json_object_get(job->document, key);
    return value && !json_is_null(value);
}

json_t *job_to_json(const struct job *job)
{
    return section_write(&job_section, job, job->document);
}

json_t *job_schema(void)
{
    json_t *schema = json_pack(
        "{ss ss ss}", "$schema", "https://json-schema.org/draft/2020-12/schema", "$comment",
        "Generated from common/job/keys; see tests/unit/job/schema.c.", "title", "Porebound job");
    json_t *definitions = json_object();
    json_object_update_new(schema, section_describe(&job_section, definitions));
    json_object_set_new(schema, "$defs", definitions);
    return schema;
}

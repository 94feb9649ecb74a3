/* Finding hashes in messages. */
#include "base/upload_names.h"

#include "base/json.h"
#include "base/memory.h"

#include <string.h>

#define LIST_NAME "names.json"

/* Returns the text with the name in place of each word that ends in the hash, for the caller to
 * free. */
static char *replace_hash(const char *text, const char *hash, const char *name)
{
    char *result = memory_copy_text("");
    for (const char *found; (found = strstr(text, hash)); text = found + strlen(hash)) {
        const char *word = found;
        while (word > text && !strchr(" \"'(", word[-1]))
            word--;
        char *longer = memory_format("%s%.*s%s", result, (int)(word - text), text, name);
        free(result);
        result = longer;
    }
    char *whole = memory_format("%s%s", result, text);
    free(result);
    return whole;
}

static void rename_in_entries(json_t *entries, const char *key, const char *hash, const char *name)
{
    for (size_t e = 0; e < json_array_size(entries); e++) {
        const char *text = json_get_text(json_array_get(entries, e), key, "");
        if (!strstr(text, hash))
            continue;
        /* An entry may be shared with other findings, so it is replaced and not changed. */
        char *renamed = replace_hash(text, hash, name);
        json_t *entry = json_copy(json_array_get(entries, e));
        json_object_set_new(entry, key, json_text(renamed));
        json_array_set_new(entries, e, entry);
        free(renamed);
    }
}

void upload_names_apply(const json_t *files, struct findings *findings)
{
    for (size_t f = 0; f < json_array_size(files); f++) {
        const char *id = json_get_text(json_array_get(files, f), "id", "");
        const char *name = json_get_text(json_array_get(files, f), "name", "");
        if (!inputs_is_id(id) || !*name)
            continue;
        const char *hash = strchr(id, ':') + 1;
        rename_in_entries(findings->errors, "detail", hash, name);
        rename_in_entries(findings->warnings, "message", hash, name);
    }
}

int upload_names_save(const json_t *files, const char *folder, struct error *err)
{
    char *path = memory_format("%s/" LIST_NAME, folder);
    int status = json_save(files, path, err);
    free(path);
    return status;
}

void upload_names_recall(const struct inputs *inputs, struct findings *findings)
{
    if (!inputs || !inputs->uploads_only || (!findings->errors && !findings->warnings))
        return;
    char *path = memory_format("%s/" LIST_NAME, inputs->folder);
    json_t *files = json_load_file(path, 0, NULL);
    upload_names_apply(files, findings);
    json_decref(files);
    free(path);
}

/* Both sides of a preview. The child leaves the picture in the folder, and the parent encodes it.
 */
#include "queue/previews.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/upload_names.h"
#include "preview/preview.h"
#include "queue/admit.h"
#include "queue/inspect.h"
#include "queue/internal.h"

#include <sodium.h>

#define PICTURE_NAME "preview.vtu"

/* In base64, a browser can still hold this much as a string. */
#define MAX_PICTURE_BYTES ((size_t)300e6)

json_t *previews_answer(const char *folder, struct error *err)
{
    json_t *document = inspect_read_job(folder, err);
    if (!document)
        return NULL;

    struct inputs inputs = {.folder = folder, .uploads_only = true};
    struct findings findings = {0};
    char *path = memory_format("%s/" PICTURE_NAME, folder);
    json_t *preview = preview_make(document, &inputs, path, &findings);
    json_t *answer = json_pack("{so* sO*}", "preview", preview, "errors", findings.errors);

    free(path);
    findings_clear(&findings);
    json_decref(document);
    return answer;
}

static int attach_picture(json_t *preview, const char *folder, struct error *err)
{
    char *path = memory_format("%s/" PICTURE_NAME, folder);
    size_t size;
    char *bytes = file_read(path, MAX_PICTURE_BYTES, &size, err);
    free(path);
    if (!bytes)
        return -1;

    size_t length = sodium_base64_encoded_len(size, sodium_base64_VARIANT_ORIGINAL);
    char *text = NEW(char, length);
    sodium_bin2base64(text, length, (unsigned char *)bytes, size, sodium_base64_VARIANT_ORIGINAL);
    free(bytes);
    json_object_set_new(preview, "vtu", json_string_nocheck(text));
    free(text);
    return 0;
}

static json_t *make_in_folder(struct queue *queue, const json_t *files, const char *folder,
                              struct findings *findings, struct error *err)
{
    json_t *answer = inspect_in_turn(queue, (const char *[]){"draw", folder, NULL}, err);
    if (!answer)
        return NULL;

    json_t *preview = json_incref(json_object_get(answer, "preview"));
    struct findings found = {.errors = json_incref(json_object_get(answer, "errors"))};
    upload_names_apply(files, &found);
    findings_move(findings, &found);
    json_decref(answer);

    if (admit_first_error(findings, err) == 0 && attach_picture(preview, folder, err) == 0)
        return preview;
    json_decref(preview);
    return NULL;
}

json_t *previews_make(const struct call *call, const json_t *document, struct findings *findings,
                      struct error *err)
{
    json_t *keys = preview_keys(document);
    struct admission admission = admit_begin(call, keys, findings);
    json_t *files = json_array(), *file;
    const char *id;
    json_object_foreach (admission.files, id, file)
        json_array_append(files, file);

    char *folder = NULL;
    if (admit_first_error(findings, err) == 0)
        folder = inspect_make_folder(call->queue, keys, files, err);
    json_t *preview = folder ? make_in_folder(call->queue, files, folder, findings, err) : NULL;

    inspect_remove_folder(folder);
    json_decref(files);
    admit_end(&admission);
    json_decref(keys);
    return preview;
}

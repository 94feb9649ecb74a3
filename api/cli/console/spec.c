/* Reading a job, a study or a deck from the user's disk. */
#include "console/spec.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "formats/schedule/sections.h"
#include "job/job.h"

#include <string.h>
#include <sys/stat.h>

enum { MAX_BYTES = 64 << 20, FIRST_BYTES = 256 };

/* Returns the job that stands for a deck. For any other file, says what to give in its place. */
static json_t *open_deck(const char *path, struct error *err)
{
    struct document document = {0};
    struct error ignored;
    bool is_grid =
        document_open(&document, path, &ignored) == 0 && document.format == FORMAT_GRDECL;
    bool is_deck = is_grid && sections_recognise(document.bytes);
    document_close(&document);
    if (is_deck)
        return json_pack("{s{so}}", "deck", "file", json_text(basename(path)));

    if (is_grid || strcasestr(path, "EGRID"))
        error_fill(
            err, ERROR_INVALID, "",
            "%s is a grid, with no fluid and no wells. Give the deck (.DATA) that it belongs "
            "to, or a JSON job that names it as \"mesh\": {\"file\": ...}.",
            path);
    else
        error_fill(err, ERROR_INVALID, "",
                   "%s is not a job. Give a JSON file or an Eclipse deck; a mesh is named inside a "
                   "job, as \"mesh\": {\"file\": ...}.",
                   path);
    return NULL;
}

static int read_spec(struct spec *spec, const char *path, struct error *err)
{
    size_t size = 0;
    char *bytes = file_read(path, MAX_BYTES, &size, err);
    bool is_named_json = strcasestr(basename(path), ".json") != NULL;
    if (!bytes && (is_named_json || err->code != ERROR_TOO_LARGE)) {
        err->code = ERROR_INVALID;
        return -1;
    }
    struct error cause;
    spec->json = bytes ? job_parse(bytes, size, &cause) : NULL;
    bool has_object = bytes && memchr(bytes, '{', size < FIRST_BYTES ? size : FIRST_BYTES);
    free(bytes);

    spec->is_deck = !spec->json && !is_named_json;
    if (spec->is_deck)
        spec->json = open_deck(path, err);
    if (!spec->json && (has_object || is_named_json))
        error_fill(err, ERROR_INVALID, "", "%s: %s", path, cause.message);
    return spec->json ? 0 : -1;
}

int spec_open(struct spec *spec, const char *path, struct error *err)
{
    if (read_spec(spec, path, err))
        return -1;
    const char *slash = strrchr(path, '/');
    spec->folder = slash ? memory_format("%.*s", (int)(slash - path) + (slash == path), path)
                         : memory_copy_text(".");
    spec->inputs = (struct inputs){.folder = spec->folder};
    return 0;
}

void spec_close(struct spec *spec)
{
    json_decref(spec->json);
    free(spec->folder);
}

static bool is_same_file(const char *path, const char *folder, const char *name)
{
    char *other = memory_format("%s/%s", folder, name);
    struct stat first, second;
    bool same = stat(path, &first) == 0 && stat(other, &second) == 0 &&
                first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    free(other);
    return same;
}

int spec_guard(const char *path, const char *folder, bool is_study, struct error *err)
{
    if (is_study
            ? is_same_file(path, folder, "study.json")
            : is_same_file(path, folder, "result.json") || is_same_file(path, folder, "error.json"))
        return error_set(err, ERROR_INVALID, "",
                         "The results would replace %s itself. Give -o another folder.", path);
    return 0;
}

/* The files that are installed with Porebound: the dashboard, the contract and the examples. */
#include "http/routes.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "formats/schedule/overview.h"
#include "formats/summary.h"
#include "job/files.h"
#include "study/study.h"

#include <ctype.h>
#include <fcntl.h>
#include <fts.h>
#include <string.h>

#define SHARE "share/porebound"

static const char *const media_types[][2] = {
    {".html", "text/html; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".json", TYPE_JSON},
    {".svg", "image/svg+xml"},
    {".png", "image/png"},
    {".woff2", "font/woff2"},
};

static const char *media_type(const char *name)
{
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < COUNT_OF(media_types); i++)
        if (strcmp(extension, media_types[i][0]) == 0)
            return media_types[i][1];
    return TYPE_BYTES;
}

/* No part of it is empty or starts with a dot, so it cannot lead out of its folder. */
static bool is_plain_path(const char *path)
{
    for (const char *at = path; *at; at++) {
        bool starts_part = at == path || at[-1] == '/';
        if (!isalnum((unsigned char)*at) && !strchr(starts_part ? "_-" : "_-+./", *at))
            return false;
    }
    return true;
}

static int send_installed(struct request *request, const char *folder, const char *name,
                          const char *type, struct error *err)
{
    char *root = file_installed(folder), *path = memory_format("%s/%s", root, name);
    int descriptor = is_plain_path(name) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    free(root);
    free(path);
    if (descriptor < 0)
        return error_set(err, ERROR_NOT_FOUND, "", "There is no such file.");
    return reply_file(request, type ? type : media_type(name), descriptor, err);
}

int get_dashboard(struct request *request, struct error *err)
{
    if (send_installed(request, SHARE "/web", "index.html", NULL, err) == 0)
        return 0;
    return error_set(
        err, ERROR_NOT_FOUND, "",
        "This server was built without its dashboard. /openapi.json describes its API.");
}

int get_asset(struct request *request, struct error *err)
{
    int status = send_installed(request, SHARE "/web/assets", request->arguments[0], NULL, err);
    /* Their names hold their hashes. */
    reply_header(request, MHD_HTTP_HEADER_CACHE_CONTROL, "public, max-age=31536000, immutable");
    return status;
}

int get_openapi(struct request *request, struct error *err)
{
    return send_installed(request, SHARE, "openapi.json", NULL, err);
}

int get_schema(struct request *request, struct error *err)
{
    return send_installed(request, SHARE "/schemas", request->arguments[0], NULL, err);
}

int get_example_file(struct request *request, struct error *err)
{
    const char *path = request_query(request, "path");
    return send_installed(request, SHARE "/examples", path ? path : "", TYPE_BYTES, err);
}

struct example {
    const char *root, *path; /* The folder of all examples, and this one's file. */
    json_t *files;
};

/* The service cannot look beside a deck for what it includes, so the document is made to say. */
static void spell_out_includes(const struct file_mention *mention, const char *path)
{
    json_t *owner = mention->owner;
    struct error ignored; /* The job's own checks report a missing one. */
    json_t *includes = mention->role == FILE_DECK ? overview_find_includes(path, &ignored)
                                                  : summary_find_includes(path, &ignored);
    if (json_object_size(includes) > 0 && !json_object_get(owner, "includes"))
        json_object_set(owner, "includes", includes);
    json_decref(includes);
}

static int note_file(const struct file_mention *mention, void *context)
{
    const struct example *example = context;
    const char *reference = json_string_value(mention->reference);
    int folder_length = (int)(strrchr(example->path, '/') - example->path);
    char *joined = memory_format("%.*s/%s", folder_length, example->path, reference);
    char *path = realpath(*reference == '/' ? reference : joined, NULL);
    size_t length = strlen(example->root);
    if (path && strncmp(path, example->root, length) == 0 && path[length] == '/') {
        const char *relative = path + length + 1;
        if (*reference == '/')
            json_string_set(mention->reference, relative);
        json_object_set_new(example->files, json_string_value(mention->reference),
                            json_text(relative));
        if (mention->owner)
            spell_out_includes(mention, path);
    }
    free(joined);
    free(path);
    return 0;
}

static json_t *describe_example(const char *root, const char *path)
{
    json_t *document = json_load_file(path, 0, NULL);
    if (!document)
        return NULL;
    struct example example = {root, path, json_object()};
    const char *relative = path + strlen(root) + 1;
    job_visit_files(document, note_file, &example);
    return json_pack("{ss ss ss so so}", "path", relative, "name",
                     json_get_text(document, "name", relative), "kind",
                     study_is_meant(document) ? "study" : "job", "document", document, "files",
                     example.files);
}

static int by_name(const FTSENT **first, const FTSENT **second)
{
    return strcmp((*first)->fts_name, (*second)->fts_name);
}

static void add_examples(json_t *examples, const char *root)
{
    char *folders[] = {(char *)root, NULL};
    FTS *walk = fts_open(folders, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    for (FTSENT *entry; walk && (entry = fts_read(walk));)
        if (entry->fts_info == FTS_F && strcmp(media_type(entry->fts_name), TYPE_JSON) == 0)
            json_array_append_new(examples, describe_example(root, entry->fts_path));
    if (walk)
        fts_close(walk);
}

int list_examples(struct request *request, struct error *err)
{
    (void)err;
    char *installed = file_installed(SHARE "/examples"), *root = realpath(installed, NULL);
    json_t *examples = json_array();
    if (root)
        add_examples(examples, root);
    free(installed);
    free(root);
    return reply_json(request, MHD_HTTP_OK, json_pack("{so}", "examples", examples));
}

/* From the name in an INCLUDE to a path. */
#include "formats/grdecl/includes.h"

#include "base/json.h"
#include "base/memory.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

static const char *last_part(const char *path)
{
    const char *part = path + strlen(path);
    while (part > path && part[-1] != '/' && part[-1] != '\\')
        part--;
    return part;
}

/* A bare file name in the job also stands for that name in any folder. */
static const char *find_listed(const json_t *includes, const char *name)
{
    return json_get_text(includes, name, json_get_text(includes, last_part(name), NULL));
}

static char *expand(const json_t *aliases, const char *name)
{
    size_t length = *name == '$' ? strcspn(name + 1, "/\\") : 0;
    char *alias = memory_format("%.*s", (int)length, name + 1);
    const char *folder = json_get_text(aliases, alias, NULL);
    free(alias);
    char *path = length && folder ? memory_format("%s%s", folder, name + 1 + length)
                                  : memory_copy_text(name);
    for (char *slash = strchr(path, '\\'); slash; slash = strchr(slash, '\\'))
        *slash = '/';
    return path;
}

/* Replaces the last part of a path by the entry of its folder that differs from it only in case. */
static void mend_last_part(char *path, char *part)
{
    char *folder_path = memory_format("%.*s", (int)(part - path), path);
    DIR *folder = opendir(folder_path);
    free(folder_path);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));)
        if (strcasecmp(entry->d_name, part) == 0)
            memcpy(part, entry->d_name, strlen(part) + 1);
    closedir(folder);
}

/* Decks that come from Windows often get the case of a name wrong. Mends it in place. */
static void mend_case(char *path)
{
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        char *end = strchrnul(slash + 1, '/');
        char saved = *end;
        *end = '\0';
        if (access(path, F_OK) != 0)
            mend_last_part(path, slash + 1);
        *end = saved;
    }
}

static char *find_beside(const char *neighbour, const char *relative)
{
    int folder_length = *relative == '/' ? 0 : (int)(last_part(neighbour) - neighbour);
    char *path = memory_format("%.*s%s", folder_length, neighbour, relative);
    mend_case(path);
    if (access(path, F_OK) == 0)
        return path;
    free(path);
    return NULL;
}

char *includes_find(const struct file_request *request, const json_t *aliases, const char *name,
                    const char *parent_path, struct error *err)
{
    const char *listed = find_listed(request->includes, name);
    if (listed)
        return inputs_path(request->inputs, listed, err);
    if (request->inputs->uploads_only) {
        error_fill(err, ERROR_INVALID, "",
                   "'%.200s' is not among the job's files. Upload it, and give its id "
                   "under that name in \"includes\"; `porebound submit` does that for you.",
                   name);
        return NULL;
    }
    char *deck = inputs_path(request->inputs, request->reference, err);
    char *relative = expand(aliases, name), *path = find_beside(deck, relative);
    if (!path && parent_path)
        path = find_beside(parent_path, relative);
    if (!path)
        error_fill(err, ERROR_INVALID, "",
                   "'%.200s' cannot be found. Put it beside the deck, or give its path "
                   "under that name in \"includes\".",
                   name);
    free(deck);
    free(relative);
    return path;
}

static bool is_init_name(const char *name)
{
    return strcasestr(last_part(name), "INIT") != NULL;
}

char *includes_find_init(const struct file_request *request)
{
    const char *name;
    json_t *reference;
    json_object_foreach ((json_t *)request->includes, name, reference)
        if (is_init_name(name))
            return memory_copy_text(name);
    if (!request->inputs || request->inputs->uploads_only)
        return NULL;

    /* CASE.EGRID goes with CASE.INIT, and CASE.FEGRID.gz with CASE.FINIT.gz. */
    const char *grid_name = last_part(request->reference);
    const char *ending = NULL;
    for (const char *at = grid_name; (at = strcasestr(at, "EGRID")); at++)
        ending = at;
    if (!ending)
        return NULL;
    char *init_name =
        memory_format("%.*sINIT%s", (int)(ending - grid_name), grid_name, ending + strlen("EGRID"));
    char *path = includes_find(request, NULL, init_name, NULL, &(struct error){0});
    if (!path) {
        free(init_name);
        return NULL;
    }
    free(path);
    return init_name;
}

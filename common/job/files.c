/* Finding the file references in a job or a study. */
#include "job/files.h"

#include "job/keys/key.h"

#include <string.h>

struct walk {
    file_visitor *visit;
    void *context;
    json_t *job;
};

static int visit_reference(const struct walk *walk, struct node node, enum file_role role,
                           const json_t *owner)
{
    if (!json_is_string(node.value))
        return 0;
    struct file_mention mention = {role, node.pointer, (json_t *)node.value,
                                   json_is_object(owner) ? (json_t *)owner : NULL};
    return walk->visit(&mention, walk->context);
}

static int visit_includes(const struct walk *walk, struct node includes)
{
    int status = 0;
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)includes.value, name, value)
        if (!status)
            status = visit_reference(walk, node_member(includes, name), FILE_INCLUDE, NULL);
    return status;
}

static int visit_section(const struct walk *walk, struct node owner, enum file_role role)
{
    int status = visit_reference(walk, node_member(owner, "file"), role, owner.value);
    return status ? status : visit_includes(walk, node_member(owner, "includes"));
}

/* A value that a study puts at a place in its job, such as "/mesh/file". */
static int visit_varied(const struct walk *walk, struct node node, const char *place)
{
    if (*place != '/')
        return 0;
    for (const struct key *key = job_section.keys; key->name; key++) {
        size_t length = strlen(key->name);
        if (!(key->flags & KEY_HAS_FILE) || strncmp(place + 1, key->name, length) != 0)
            continue;

        const char *rest = place + 1 + length;
        if (!*rest)
            return visit_section(walk, node, key->file_role);
        if (strcmp(rest, "/file") == 0)
            return visit_reference(walk, node, key->file_role,
                                   json_object_get(walk->job, key->name));
        if (strcmp(rest, "/includes") == 0)
            return visit_includes(walk, node);
        if (strncmp(rest, "/includes/", strlen("/includes/")) == 0)
            return visit_reference(walk, node, FILE_INCLUDE, NULL);
    }
    return 0;
}

static int visit_variations(const struct walk *walk, struct node study)
{
    struct node vary = node_member(study, "vary"), runs = node_member(study, "runs");
    int status = 0;
    const char *place;
    json_t *values;
    json_object_foreach ((json_t *)vary.value, place, values)
        for (size_t i = 0; !status && i < json_array_size(values); i++)
            status = visit_varied(walk, node_item(node_member(vary, place), i), place);
    for (size_t i = 0; i < json_array_size(runs.value); i++)
        json_object_foreach (json_array_get(runs.value, i), place, values)
            if (!status)
                status = visit_varied(walk, node_member(node_item(runs, i), place), place);
    return status;
}

int job_visit_files(json_t *document, file_visitor *visit, void *context)
{
    struct node root = {document}, job = node_member(root, "job");
    if (!job.value)
        job = root;
    struct walk walk = {visit, context, (json_t *)job.value};
    /* The varied files come first, since the includes that they add belong to the job. */
    int status = visit_variations(&walk, root);
    for (const struct key *key = job_section.keys; !status && key->name; key++)
        if (key->flags & KEY_HAS_FILE)
            status = visit_section(&walk, node_member(job, key->name), key->file_role);
    return status;
}

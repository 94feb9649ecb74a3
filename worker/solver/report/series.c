/* A series as JSON and as CSV, and the list of its fields for ParaView. */
#include "report/series.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "report/document.h"
#include "study/study.h"

/* About 50 MB of result.json. */
enum { MAX_SERIES_NUMBERS = 2000000 };

struct series *series_create(const struct job *job, int dimension)
{
    struct series *series = NEW(struct series, 1);
    series->dimension = dimension;
    series->outputs = NEW(struct series_output, job->time.output_count);
    return series;
}

int series_check_size(const struct job *job, struct error *err)
{
    double each = 20.0 + 5.0 * (job->well_count + job->probe_count) +
                  2.0 * (job->boundary_count + job->source_count);
    if (each * job->time.output_count <= MAX_SERIES_NUMBERS)
        return 0;
    return error_set(err, ERROR_TOO_LARGE, "/time/outputs",
                     "With this many wells, probes and boundaries the series may have at most %.0f "
                     "outputs. Ask for fewer outputs, or fewer probes.",
                     floor(MAX_SERIES_NUMBERS / each));
}

void series_accumulate(const struct job *job, struct stage_flows *volumes,
                       const struct stage_flows *flows, double seconds)
{
    vector_add(job->boundary_count, volumes->boundaries, seconds, flows->boundaries);
    vector_add(job->source_count, volumes->by_source, seconds, flows->by_source);
    for (int w = 0; w < job->well_count; w++)
        volumes->wells[w].rate += seconds * flows->wells[w].rate;
    volumes->has_storage = true;
    volumes->sources += seconds * flows->sources;
    volumes->storage += seconds * flows->storage;
    volumes->bounds_added += seconds * flows->bounds_added;
    volumes->bounds_removed += seconds * flows->bounds_removed;
    volumes->imbalance += seconds * flows->imbalance;
    volumes->through += seconds * flows->through;
}

/* Returns a document in the shape of `value`, with an empty list for each of its numbers. */
static json_t *empty_lists_like(json_t *value)
{
    json_t *lists = json_is_object(value) ? json_object() : json_array();
    const char *key;
    json_t *member;
    size_t index;
    json_object_foreach (value, key, member)
        json_object_set_new(lists, key, empty_lists_like(member));
    json_array_foreach (value, index, member)
        json_array_append_new(lists, empty_lists_like(member));
    return lists;
}

static void append_to_lists(json_t *lists, json_t *value)
{
    const char *key;
    json_t *member;
    size_t index;
    json_object_foreach (value, key, member)
        append_to_lists(json_object_get(lists, key), member);
    json_array_foreach (value, index, member)
        append_to_lists(json_array_get(lists, index), member);
    if (!json_is_object(value) && !json_is_array(value))
        json_array_append(lists, value);
}

/* A stage's "flow", with a volume in place of each well's figures. */
static json_t *volumes_to_json(const struct job *job, const struct stage *cumulative, int dimension)
{
    json_t *stage = stage_to_json(job, cumulative, dimension);
    json_t *volumes = json_incref(json_object_get(stage, "flow"));
    json_t *wells = json_object_get(volumes, "wells");
    for (int w = 0; w < job->well_count; w++)
        json_object_set_new(wells, job->wells[w].name, json_finite(cumulative->flow.wells[w].rate));
    json_decref(stage);
    return volumes;
}

static json_t *output_to_json(const struct job *job, const struct series *series, int index)
{
    static const char *const kept[] = {"pressure", "flow", "boundary_pressures", "boundary_heads",
                                       "probes"};
    const struct series_output *output = &series->outputs[index];
    json_t *stage = stage_to_json(job, output->stage, series->dimension);
    json_t *object = json_pack("{sf}", "times", output->time);
    for (size_t k = 0; k < COUNT_OF(kept); k++)
        if (json_object_get(stage, kept[k]))
            json_object_set(object, kept[k], json_object_get(stage, kept[k]));
    json_object_set_new(object, "cumulative",
                        volumes_to_json(job, output->cumulative, series->dimension));
    json_decref(stage);
    return object;
}

static json_t *series_to_json(const struct job *job, const void *section)
{
    const struct series *series = section;
    json_t *lists = NULL;
    assert(series->count > 0);
    for (int i = 0; i < series->count; i++) {
        json_t *output = output_to_json(job, series, i);
        if (!lists)
            lists = empty_lists_like(output);
        append_to_lists(lists, output);
        json_decref(output);
    }
    json_object_set_new(lists, "steps", json_integer(series->steps));
    json_object_set_new(lists, "rejected_steps", json_integer(series->rejected_steps));
    return lists;
}

static void series_destroy(void *section)
{
    struct series *series = section;
    for (int i = 0; i < series->count; i++) {
        stage_destroy(series->outputs[i].stage);
        stage_destroy(series->outputs[i].cumulative);
    }
    free(series->outputs);
    free(series);
}

const struct section_type series_section = {
    .key = "series", .to_json = series_to_json, .destroy = series_destroy};

/* Appends each number in `value` to the row and, unless `names` is NULL, its path to the names. */
static void flatten(json_t *value, const char *path, json_t *row, json_t *names)
{
    const char *key;
    json_t *member;
    size_t index;
    json_object_foreach (value, key, member) {
        char *longer = memory_format("%s%s%s", path, *path ? "/" : "", key);
        flatten(member, longer, row, names);
        free(longer);
    }
    json_array_foreach (value, index, member) {
        char *longer = memory_format("%s/%zu", path, index);
        flatten(member, longer, row, names);
        free(longer);
    }
    if (json_is_object(value) || json_is_array(value))
        return;
    json_array_append(row, value);
    if (names)
        json_array_append_new(names, json_string(strcmp(path, "times") == 0 ? "time" : path));
}

/* The caller frees the text. */
static char *series_csv(const struct job *job, const struct series *series)
{
    json_t *names = json_array(), *rows = json_array();
    for (int i = 0; i < series->count; i++) {
        json_t *output = output_to_json(job, series, i), *row = json_array();
        flatten(output, "", row, i == 0 ? names : NULL);
        json_array_append_new(rows, row);
        json_decref(output);
    }
    json_t *table = json_pack("{s{soso}}", "table", "columns", names, "rows", rows);
    char *text = study_report_csv(table);
    json_decref(table);
    return text;
}

char *series_field_name(int output)
{
    return memory_format("series-%04d.vtu", output);
}

static void print_collection(FILE *stream, const struct series *series)
{
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          stream);
    for (int i = 0; i < series->count; i++) {
        char *name = series_field_name(i);
        fprintf(stream, "<DataSet timestep=\"%.17g\" part=\"0\" file=\"%s\"/>\n",
                series->outputs[i].time, name);
        free(name);
    }
    fputs("</Collection>\n</VTKFile>\n", stream);
}

static int open_in(struct file_draft *draft, const char *folder, const char *name,
                   struct error *err)
{
    char *path = memory_format("%s/%s", folder, name);
    int status = file_draft_open(draft, path, err);
    free(path);
    return status;
}

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return *text == '\0';
}

int series_write(const struct job *job, const struct series *series, const char *folder,
                 struct error *err)
{
    struct file_draft draft;
    if (open_in(&draft, folder, "series.pvd", err) < 0)
        return -1;
    print_collection(draft.stream, series);
    if (file_draft_commit(&draft, err) < 0 || open_in(&draft, folder, "series.csv", err) < 0)
        return -1;

    /* Excel reads accents only after a byte-order mark. */
    char *text = series_csv(job, series);
    fprintf(draft.stream, "%s%s", is_ascii(text) ? "" : "\xEF\xBB\xBF", text);
    free(text);
    return file_draft_commit(&draft, err);
}

/* Convergence rates, static scaling and strong scaling. */
#include "study/series.h"

#include "base/json.h"
#include "base/memory.h"
#include "study/pointer.h"
#include "text/words.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

json_t *result_member(const json_t *result, const char *path)
{
    json_t *value = (json_t *)result;
    while (*path && value) {
        char key[64];
        size_t length = strcspn(path, "/");
        assert(length < sizeof key);
        snprintf(key, sizeof key, "%.*s", (int)length, path);

        if (value == result && strcmp(key, "final") == 0) {
            bool is_bounded = json_is_object(json_object_get(result, "bounded"));
            value = json_object_get(result, is_bounded ? "bounded" : "unconstrained");
        } else {
            value = json_object_get(value, key);
        }
        path += length;
        if (*path == '/')
            path++;
    }
    return json_is_null(value) ? NULL : value;
}

/* One run of a series. */
struct member {
    int run;
    const json_t *result;
    double order; /* Its place in the series. */
};

/* NaN if the result lacks it, which json_finite turns into null. */
static double figure(const struct member *member, const char *path)
{
    const json_t *value = result_member(member->result, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* A kind of series. */
struct kind {
    bool (*is_axis)(const char *place); /* Whether a varied key may differ within a series. */
    const char *order;                  /* The path of the figure that sorts the series. */
    const char *needs;                  /* The path of one that each run must have. */
    json_t *(*point)(const struct member *members, int index);
};

/* Files of values per cell change along with the mesh. */
static bool is_resolution(const char *place)
{
    static const char files[] = "/mesh/file /permeability/file /conductivity/file /porosity/file "
                                "/thickness/file /specific_storage/file";
    return strcmp(place, "/mesh") == 0 || pointer_is_within(place, "/mesh/cells") ||
           pointer_is_within(place, "/mesh/includes") || words_hold(files, place);
}

static bool is_ranks(const char *place)
{
    return pointer_is_within(place, "/resources");
}

static double cell_size(const struct member *member)
{
    return pow(figure(member, "mesh/measure") / figure(member, "mesh/cells"),
               1 / figure(member, "mesh/dimension"));
}

/* error = C h^rate, between this mesh and the coarser one before it. */
static json_t *rate(const struct member *members, int index, const char *error)
{
    if (index == 0)
        return json_null();
    const struct member *coarse = &members[index - 1];
    const struct member *fine = &members[index];
    double error_ratio = figure(coarse, error) / figure(fine, error);
    double size_ratio = cell_size(coarse) / cell_size(fine);
    return json_finite(log(error_ratio) / log(size_ratio));
}

static json_t *convergence_point(const struct member *members, int index)
{
    const struct member *member = &members[index];
    const char *pressure = "final/errors/pressure_l2", *velocity = "final/errors/velocity_l2";
    return json_pack("{si so so so so so}", "run", member->run, "h", json_finite(cell_size(member)),
                     "pressure_l2", json_finite(figure(member, pressure)), "velocity_l2",
                     json_finite(figure(member, velocity)), "pressure_rate",
                     rate(members, index, pressure), "velocity_rate",
                     rate(members, index, velocity));
}

static json_t *static_point(const struct member *members, int index)
{
    const struct member *member = &members[index];
    double seconds = figure(member, "timings/total");
    return json_pack("{si sO? so so}", "run", member->run, "unknowns",
                     result_member(member->result, "dofs/total"), "seconds", json_finite(seconds),
                     "unknowns_per_second", json_finite(figure(member, "dofs/total") / seconds));
}

/* Against the run with the fewest ranks. */
static json_t *strong_point(const struct member *members, int index)
{
    const struct member *member = &members[index];
    double seconds = figure(member, "timings/total");
    double speed_up = figure(members, "timings/total") / seconds;
    return json_pack("{si sO? so so so}", "run", member->run, "ranks",
                     result_member(member->result, "ranks"), "seconds", json_finite(seconds),
                     "speed_up", json_finite(speed_up), "efficiency",
                     json_finite(speed_up * members->order / member->order));
}

/* The run's values without those along the axis, or NULL if it has none along the axis. */
static json_t *shared_values(const json_t *run, const struct kind *kind)
{
    json_t *shared = json_object(), *value;
    bool on_axis = false;
    const char *place;
    json_object_foreach (json_object_get(run, "values"), place, value)
        if (kind->is_axis(place))
            on_axis = true;
        else if (strcmp(place, "/name") != 0 && strcmp(place, "/description") != 0)
            json_object_set(shared, place, value);
    if (on_axis)
        return shared;
    json_decref(shared);
    return NULL;
}

/* {text of the shared values: {"values", "runs": [index]}} */
static json_t *group_runs(const json_t *runs, const struct kind *kind)
{
    json_t *groups = json_object(), *run;
    size_t index;
    json_array_foreach (runs, index, run) {
        const json_t *result = json_object_get(run, "result");
        if (!json_is_number(result_member(result, kind->order)) ||
            !result_member(result, kind->needs))
            continue;
        json_t *shared = shared_values(run, kind);
        if (!shared)
            continue;
        char *key = json_dumps(shared, JSON_COMPACT | JSON_SORT_KEYS);
        if (!json_object_get(groups, key))
            json_object_set_new(groups, key, json_pack("{sO s[]}", "values", shared, "runs"));
        json_array_append_new(json_object_get(json_object_get(groups, key), "runs"),
                              json_integer((json_int_t)index));
        free(key);
        json_decref(shared);
    }
    return groups;
}

static int compare_members(const void *left, const void *right)
{
    const struct member *a = left, *b = right;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    return a->run - b->run;
}

/* Returns NULL unless the runs differ along the axis. */
static json_t *make_points(const json_t *runs, const json_t *indices, const struct kind *kind)
{
    int count = (int)json_array_size(indices);
    struct member *members = NEW(struct member, count);
    for (int i = 0; i < count; i++) {
        members[i].run = (int)json_integer_value(json_array_get(indices, i));
        members[i].result = json_object_get(json_array_get(runs, members[i].run), "result");
        members[i].order = figure(&members[i], kind->order);
    }
    qsort(members, count, sizeof *members, compare_members);
    bool runs_differ = count > 1 && members[0].order < members[count - 1].order;
    json_t *points = runs_differ ? json_array() : NULL;
    for (int i = 0; points && i < count; i++)
        json_array_append_new(points, kind->point(members, i));
    free(members);
    return points;
}

static json_t *make_series(const json_t *runs, const struct kind *kind)
{
    json_t *groups = group_runs(runs, kind), *list = json_array(), *group;
    const char *key;
    json_object_foreach (groups, key, group) {
        json_t *points = make_points(runs, json_object_get(group, "runs"), kind);
        if (points)
            json_array_append_new(
                list,
                json_pack("{sO so}", "values", json_object_get(group, "values"), "points", points));
    }
    json_decref(groups);
    return list;
}

json_t *series_convergence(const json_t *runs)
{
    return make_series(
        runs, &(struct kind){is_resolution, "mesh/cells", "final/errors", convergence_point});
}

json_t *series_static_scaling(const json_t *runs)
{
    return make_series(runs,
                       &(struct kind){is_resolution, "dofs/total", "timings/total", static_point});
}

json_t *series_strong_scaling(const json_t *runs)
{
    return make_series(runs, &(struct kind){is_ranks, "ranks", "timings/total", strong_point});
}

/* Tracing each set of particles, and what the result says of it. */
#include "tracing/particles.h"

#include "base/json.h"
#include "base/memory.h"
#include "tracing/pathlines.h"
#include "tracing/release.h"

/* A set whose velocity is less exact than this gets a warning. Nodes that are moved at random by a
 * tenth of a cell give about this much. */
static const double MOST_DISTORTION = 0.05;

struct outcome {
    int count, lost_count;
    double shortest, median, longest; /* NaN if all are lost. */
    double distortion;                /* The mean over its paths and their times. */
    json_t *ends;                     /* {name: count} */
};

struct particles {
    int set_count, path_count;
    struct outcome *outcomes;
    struct pathlines *lines;
};

/* Of one set, while it is traced. */
struct tally {
    int count, timed_count;
    double *times;
    double distortion; /* The sum over the paths of its mean in time. */
    int *ends;         /* By terminal. */
};

static void add_path(struct particles *self, int set, const struct path *path, struct tally *tally)
{
    pathlines_add(self->lines, path, set);
    self->path_count++;
    tally->count++;
    tally->ends[path->end]++;
    if (path->is_lost)
        return;
    double time = path->points[path->count - 1].time;
    tally->times[tally->timed_count++] = time;
    tally->distortion += time > 0 ? path->distorted_time / time : 0;
}

static int compare_times(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static struct outcome summarize(struct tally *tally, const struct terminals *terminals)
{
    int timed = tally->timed_count;
    struct outcome outcome = {.count = tally->count,
                              .lost_count = tally->count - timed,
                              .shortest = NAN,
                              .median = NAN,
                              .longest = NAN,
                              .ends = json_object()};
    for (int t = 0; t < terminals_count(terminals); t++)
        if (tally->ends[t] > 0)
            json_object_set_new(outcome.ends, terminals_name(terminals, t),
                                json_integer(tally->ends[t]));
    if (timed == 0)
        return outcome;

    qsort(tally->times, timed, sizeof *tally->times, compare_times);
    outcome.distortion = tally->distortion / timed;
    outcome.shortest = tally->times[0];
    outcome.median = (tally->times[(timed - 1) / 2] + tally->times[timed / 2]) / 2;
    outcome.longest = tally->times[timed - 1];
    return outcome;
}

static struct outcome trace_set(struct particles *self, const struct flow_network *network,
                                const struct job *job, int index, struct locator *locator)
{
    const struct particle_set *set = &job->particle_sets[index];
    struct tally tally = {.times = NEW(double, set->count),
                          .ends = NEW(int, terminals_count(network->terminals))};
    struct tracker *tracker = tracker_create(network, job, set, locator);
    if (set->from) {
        struct release *releases =
            release_spread(network, terminals_find(network->terminals, set->from),
                           set->is_backward ? BACKWARD : FORWARD, set->count);
        for (int p = 0; releases && p < set->count; p++)
            add_path(self, index,
                     tracker_follow_port(tracker, releases[p].port, p, releases[p].fraction),
                     &tally);
        free(releases);
    } else {
        add_path(self, index, tracker_follow_point(tracker, set->point.at), &tally);
    }
    tracker_destroy(tracker);

    struct outcome outcome = summarize(&tally, network->terminals);
    free(tally.times);
    free(tally.ends);
    return outcome;
}

static void warn_of_outcome(const struct particle_set *set, const struct outcome *outcome,
                            struct findings *findings)
{
    if (outcome->count == 0)
        findings_warn(findings, "particles_not_released",
                      "No particle of \"%s\" started, because no fluid %s the model by \"%s\". If "
                      "fluid %s there, give \"direction\": \"%s\".",
                      set->name, set->is_backward ? "leaves" : "enters", set->from,
                      set->is_backward ? "enters" : "leaves",
                      set->is_backward ? "forward" : "backward");
    if (outcome->lost_count > 0)
        findings_warn(findings, "particles_not_arrived",
                      "Of the particles of \"%s\", %d in %d came to rest or went round in circles. "
                      "Its travel times leave those out.",
                      set->name, outcome->lost_count, outcome->count);
    if (outcome->distortion > MOST_DISTORTION)
        findings_warn(
            findings, "paths_distorted",
            "The paths of \"%s\" pass through irregular hexahedra, where their velocity is off by "
            "about %.2g %%. Each cell still passes its true flow, but a single path may stray by a "
            "cell. Cells that are nearer to parallelepipeds, and tetrahedra, do better.",
            set->name, 100 * outcome->distortion);
}

static json_t *particles_to_json(const struct job *job, const void *section)
{
    const struct particles *self = section;
    json_t *sets = json_object();
    for (int s = 0; s < self->set_count; s++) {
        const struct particle_set *set = &job->particle_sets[s];
        const struct outcome *outcome = &self->outcomes[s];
        json_t *times =
            json_pack("{so so so}", "min", json_finite(outcome->shortest), "median",
                      json_finite(outcome->median), "max", json_finite(outcome->longest));
        json_object_set_new(sets, set->name,
                            json_pack("{si ss so sO}", "count", outcome->count, "direction",
                                      set->is_backward ? "backward" : "forward", "travel_time",
                                      times, "ends", outcome->ends));
    }
    return sets;
}

static void particles_destroy(void *section)
{
    struct particles *self = section;
    for (int s = 0; s < self->set_count; s++)
        json_decref(self->outcomes[s].ends);
    pathlines_destroy(self->lines);
    free(self->outcomes);
    free(self);
}

static const struct section_type particles_section = {
    .key = "particles", .to_json = particles_to_json, .destroy = particles_destroy};

void particles_attach(const struct flow_network *network, const struct job *job,
                      struct report *report, struct findings *findings)
{
    int total = 0;
    for (int s = 0; s < job->particle_set_count; s++)
        total += job->particle_sets[s].count;
    struct particles *self = NEW(struct particles, 1);
    *self = (struct particles){.set_count = job->particle_set_count,
                               .outcomes = NEW(struct outcome, job->particle_set_count),
                               .lines = pathlines_create(network->mesh, total)};

    struct locator locator = {.model = network->model};
    for (int s = 0; s < self->set_count; s++) {
        self->outcomes[s] = trace_set(self, network, job, s, &locator);
        warn_of_outcome(&job->particle_sets[s], &self->outcomes[s], findings);
    }
    locator_clear(&locator);
    report_attach(report, &particles_section, self);
}

int particles_write_paths(const struct report *report, const char *folder, struct error *err)
{
    const struct particles *self = report_section(report, &particles_section);
    if (!self || self->path_count == 0)
        return 0;
    char *file = memory_format("%s/pathlines.vtu", folder);
    int status = pathlines_write(self->lines, file, err);
    free(file);
    return status;
}

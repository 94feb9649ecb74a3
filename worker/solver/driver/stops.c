/* A step must end at each output and at each change of a schedule. It also sees a formula in t only
 * at its two stages, so it could pass over a pulse, or misplace a jump, and estimate no error. So
 * each such formula is first sampled over the whole run, and its jumps and sharp bends become
 * stops too.
 */
#include "driver/stops.h"

#include "base/memory.h"

/* A run with a formula has at least LEAST_STEPS steps, and so many samples for each of those. */
enum { LEAST_STEPS = 100, SAMPLES_PER_STEP = 1000, SAMPLES = LEAST_STEPS * SAMPLES_PER_STEP };

/* A formula that varies in space too is sampled at up to so many of its faces or cells. */
enum { MAX_PLACES = 8 };

/* The least jump, and the least departure from a straight line, that make a stop: as fractions of
 * the formula's range. A smaller bend would mostly add stops to smooth waves, where the control of
 * the error needs none, and each stop costs a factorisation. */
static const double LEAST_JUMP = 1e-3, LEAST_BEND = 0.02;

/* Times that differ by less than this fraction are one time in two units, as 1.1 h and 66 min. */
static const double SAME_TIME = 1e-12;

/* A field at one place, as a function of time. */
struct signal {
    const struct field *field;
    double world[3];
    double end; /* Of the run. */
};

static double end_of_run(const struct job *job)
{
    return job->time.outputs[job->time.output_count - 1];
}

static void add_stop(struct stops *stops, struct stop stop)
{
    stops->list = memory_reserve(stops->list, &stops->capacity, stops->count + 1, sizeof stop);
    stops->list[stops->count++] = stop;
}

/* A value that is not finite is left for the step that meets it to report. */
static double signal_at(const struct signal *signal, double time)
{
    double value = field_before_time(signal->field, signal->world, time);
    return isfinite(value) ? value : 0;
}

static double sample_time(const struct signal *signal, int sample)
{
    return signal->end * sample / SAMPLES;
}

/* Bisects between two times for a jump of more than `least`. If there is one, adds a stop at the
 * last instant before it and returns its size; otherwise returns 0. */
static double locate_jump(const struct signal *signal, double early, double late, double least,
                          struct stops *stops)
{
    enum { BISECTIONS = 60 }; /* Enough to reach neighbouring doubles. */
    double before = signal_at(signal, early);
    double after = signal_at(signal, late);
    for (int bisection = 0; bisection < BISECTIONS; bisection++) {
        double middle = (early + late) / 2;
        double value = signal_at(signal, middle);
        if (fabs(value - before) > fabs(after - value)) {
            late = middle;
            after = value;
        } else {
            early = middle;
            before = value;
        }
        if (fabs(after - before) <= least)
            return 0;
    }
    if (early > 0)
        add_stop(stops, (struct stop){.time = early, .is_jump = true});
    return after - before;
}

/* Adds a stop at each jump, and takes the jumps out of the samples, which leaves a continuous
 * curve. */
static void stop_at_jumps(const struct signal *signal, double samples[], double least,
                          struct stops *stops)
{
    double jumps_so_far = 0;
    for (int i = 1; i <= SAMPLES; i++) {
        samples[i] -= jumps_so_far;
        if (fabs(samples[i] - samples[i - 1]) <= least)
            continue;
        double jump =
            locate_jump(signal, sample_time(signal, i - 1), sample_time(signal, i), least, stops);
        samples[i] -= jump;
        jumps_so_far += jump;
    }
}

/* Adds stops until the samples between any two lie within `least` of a straight line (D. H. Douglas
 * and T. K. Peucker, Algorithms for the reduction of the number of points required to represent a
 * digitized line or its caricature, 1973). */
static void stop_at_bends(const struct signal *signal, const double samples[], int first, int last,
                          double least, struct stops *stops)
{
    double slope = (samples[last] - samples[first]) / (last - first);
    double greatest = least;
    int bend = -1;
    for (int i = first + 1; i < last; i++) {
        double departure = fabs(samples[i] - samples[first] - slope * (i - first));
        if (departure > greatest) {
            greatest = departure;
            bend = i;
        }
    }
    if (bend < 0)
        return;

    add_stop(stops, (struct stop){.time = sample_time(signal, bend)});
    stop_at_bends(signal, samples, first, bend, least, stops);
    stop_at_bends(signal, samples, bend, last, least, stops);
}

static void scan_signal(const struct signal *signal, struct stops *stops)
{
    double *samples = NEW(double, SAMPLES + 1);
    double lowest = INFINITY, highest = -INFINITY;
    for (int i = 0; i <= SAMPLES; i++) {
        samples[i] = signal_at(signal, sample_time(signal, i));
        lowest = min(lowest, samples[i]);
        highest = max(highest, samples[i]);
    }

    /* The round-off of a formula that is in fact constant must make no stops. */
    double range = max(highest - lowest, 1e-9 * fabs(highest));
    stop_at_jumps(signal, samples, LEAST_JUMP * range, stops);
    for (int first = 0; first < SAMPLES; first += SAMPLES_PER_STEP)
        stop_at_bends(signal, samples, first, first + SAMPLES_PER_STEP, LEAST_BEND * range, stops);
    stops->longest_step = signal->end / LEAST_STEPS;
    free(samples);
}

static bool has_formula_in_time(const struct field *field)
{
    bool found = field->entry_count == 0 && field_varies_in_time(field);
    for (int i = 0; i < field->entry_count; i++)
        found |= field_varies_in_time(&field->entries[i].value);
    return found;
}

/* The centroids of the faces of one boundary, or of the cells of one source. */
struct places {
    double (*points)[3];
    int count;
};

static struct places boundary_places(const struct run *run, int entry)
{
    const struct mesh *mesh = run->model->mesh;
    struct places places = {
        .points = memory_new(run->labels.of[LABEL_BOUNDARY].count, sizeof *places.points)};
    FOR_LABELS (boundary_label, label, &run->labels, LABEL_BOUNDARY) {
        if (label->entry != entry)
            continue;
        double normal[3];
        int side = mesh_first_side(mesh, label->cell) + label->face;
        mesh_side_geometry(mesh, label->cell, side, normal, places.points[places.count++]);
    }
    return places;
}

static struct places source_places(const struct run *run, int source)
{
    struct places places = {
        .points = memory_new(run->labels.of[LABEL_SOURCE].count, sizeof *places.points)};
    FOR_LABELS (source_label, label, &run->labels, LABEL_SOURCE)
        if (label->source == source)
            mesh_cell_centroid(run->model->mesh, label->cell, places.points[places.count++]);
    return places;
}

/* Takes over the places. They are picked by the golden ratio, since an even stride could fall on
 * one column of a grid. */
static void scan_at_places(const struct run *run, const struct field *field, struct places places,
                           struct stops *stops)
{
    static const double GOLDEN_RATIO = 1.618033988749895;
    struct signal signal = {.field = field, .end = end_of_run(run->job)};
    int wanted = field_varies_in_space(field) ? MAX_PLACES : 1;
    for (int k = 0; k < wanted && k < places.count; k++) {
        int scattered = (int)(fmod(k * GOLDEN_RATIO, 1) * places.count);
        int place = places.count <= wanted ? k : scattered;
        mesh_to_world(run->model->mesh, places.points[place], signal.world);
        scan_signal(&signal, stops);
    }
    free(places.points);
}

/* A well's formulas use only t. */
static void scan_well_field(const struct job *job, const struct field *field, struct stops *stops)
{
    if (has_formula_in_time(field))
        scan_signal(&(struct signal){.field = field, .end = end_of_run(job)}, stops);
}

static void scan_formulas(const struct run *run, struct stops *stops)
{
    const struct job *job = run->job;
    for (int b = 0; b < job->boundary_count; b++)
        if (has_formula_in_time(&job->boundaries[b].value))
            scan_at_places(run, &job->boundaries[b].value, boundary_places(run, b), stops);
    for (int s = 0; s < job->source_count; s++)
        if (has_formula_in_time(&job->sources[s].value))
            scan_at_places(run, &job->sources[s].value, source_places(run, s), stops);
    for (int w = 0; w < job->well_count; w++) {
        scan_well_field(job, &job->wells[w].control, stops);
        scan_well_field(job, &job->wells[w].limit, stops);
    }
}

static void add_given_times(const struct job *job, struct stops *stops)
{
    for (int i = 0; i < job->time.output_count; i++)
        add_stop(stops, (struct stop){.time = job->time.outputs[i], .is_output = true});

    int change_count;
    double *changes = job_change_times(job, &change_count);
    for (int i = 0; i < change_count; i++)
        add_stop(stops, (struct stop){.time = changes[i], .is_jump = true});
    free(changes);
}

static int compare_stops(const void *left, const void *right)
{
    const struct stop *a = left, *b = right;
    return (a->time > b->time) - (a->time < b->time);
}

/* Stops at one time become the earliest of them, so that an output is from before a jump. */
static void merge_stops(struct stops *stops)
{
    qsort(stops->list, stops->count, sizeof *stops->list, compare_stops);
    int count = 1;
    for (int i = 1; i < stops->count; i++) {
        struct stop next = stops->list[i];
        struct stop *kept = &stops->list[count - 1];
        bool is_same_time = next.time - kept->time <= SAME_TIME * next.time;
        if (is_same_time && !(kept->is_output && next.is_output)) {
            kept->is_output |= next.is_output;
            kept->is_jump |= next.is_jump;
        } else {
            stops->list[count++] = next;
        }
    }
    stops->count = count;
}

struct stops stops_find(const struct run *run)
{
    assert(run->job->time.output_count > 0);
    struct stops stops = {.longest_step = INFINITY};
    if (run->model) {
        add_given_times(run->job, &stops);
        scan_formulas(run, &stops);
        merge_stops(&stops);
    }

    comm_broadcast(run->comm, 0, &stops.longest_step, sizeof stops.longest_step);
    comm_broadcast(run->comm, 0, &stops.count, sizeof stops.count);
    stops.list = memory_reserve(stops.list, &stops.capacity, stops.count, sizeof *stops.list);
    comm_broadcast(run->comm, 0, stops.list, stops.count * sizeof *stops.list);
    return stops;
}

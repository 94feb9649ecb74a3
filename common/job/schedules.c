/* The times at which a job's schedules change. */
#include "job/job.h"

#include "base/memory.h"

struct time_list {
    double *times;
    size_t count, capacity;
    double end;
};

static void add_changes(struct time_list *list, const struct field *field)
{
    for (int i = 1; i < field->entry_count && field->entries[i].time < list->end; i++) {
        list->times = memory_reserve(list->times, &list->capacity, list->count + 1, sizeof(double));
        list->times[list->count++] = field->entries[i].time;
    }
}

static int compare_times(const void *first, const void *second)
{
    double a = *(const double *)first;
    double b = *(const double *)second;
    return (a > b) - (a < b);
}

double *job_change_times(const struct job *job, int *count)
{
    struct time_list list = {.times = NEW(double, 1), .capacity = 1};
    if (job_is_transient(job))
        list.end = job->time.outputs[job->time.output_count - 1];

    for (int i = 0; i < job->source_count; i++)
        add_changes(&list, &job->sources[i].value);
    for (int i = 0; i < job->boundary_count; i++)
        add_changes(&list, &job->boundaries[i].value);
    for (int i = 0; i < job->well_count; i++) {
        add_changes(&list, &job->wells[i].control);
        add_changes(&list, &job->wells[i].limit);
    }

    qsort(list.times, list.count, sizeof(double), compare_times);
    int distinct = 0;
    for (size_t i = 0; i < list.count; i++)
        if (distinct == 0 || list.times[i] > list.times[distinct - 1])
            list.times[distinct++] = list.times[i];
    *count = distinct;
    return list.times;
}

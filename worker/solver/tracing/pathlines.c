/* Each path is a run of line segments, because meshio cannot read VTK's polylines. */
#include "tracing/pathlines.h"

#include "base/memory.h"
#include "mesh/vtu_write.h"

enum { MAX_POINTS = 2000000 }; /* About 110 MB. */

enum label { PATH_NUMBER, SET_NUMBER, END_TERMINAL, LABEL_COUNT };

struct pathlines {
    const struct mesh *mesh;
    int points_per_path;
    int path_count, point_count, segment_count;
    size_t capacity; /* Of each array. */

    double (*points)[3], *times;
    int (*segments)[2], *labels[LABEL_COUNT];
};

struct pathlines *pathlines_create(const struct mesh *mesh, int most_paths)
{
    assert(most_paths > 0 && most_paths <= MAX_POINTS / 2);
    struct pathlines *lines = NEW(struct pathlines, 1);
    lines->mesh = mesh;
    lines->points_per_path = MAX_POINTS / most_paths;
    return lines;
}

void pathlines_destroy(struct pathlines *lines)
{
    free(lines->points);
    free(lines->times);
    free(lines->segments);
    for (int label = 0; label < LABEL_COUNT; label++)
        free(lines->labels[label]);
    free(lines);
}

static void reserve(struct pathlines *lines, size_t needed)
{
    if (needed <= lines->capacity)
        return;
    lines->points = memory_reserve(lines->points, &lines->capacity, needed, sizeof *lines->points);
    lines->times = memory_resize(lines->times, lines->capacity, sizeof *lines->times);
    lines->segments = memory_resize(lines->segments, lines->capacity, sizeof *lines->segments);
    for (int label = 0; label < LABEL_COUNT; label++)
        lines->labels[label] = memory_resize(lines->labels[label], lines->capacity, sizeof(int));
}

void pathlines_add(struct pathlines *lines, const struct path *path, int set)
{
    int count = (int)clamp(path->count, 2, lines->points_per_path);
    int first = lines->point_count;
    reserve(lines, first + count);
    for (int k = 0; k < count; k++) {
        const struct waypoint *kept = &path->points[(long)k * (path->count - 1) / (count - 1)];
        mesh_to_world(lines->mesh, kept->point, lines->points[first + k]);
        lines->times[first + k] = kept->time;
    }

    for (int k = 1; k < count; k++) {
        int segment = lines->segment_count++;
        lines->segments[segment][0] = first + k - 1;
        lines->segments[segment][1] = first + k;
        lines->labels[PATH_NUMBER][segment] = lines->path_count;
        lines->labels[SET_NUMBER][segment] = set;
        lines->labels[END_TERMINAL][segment] = path->end;
    }
    lines->point_count += count;
    lines->path_count++;
}

int pathlines_write(const struct pathlines *lines, const char *file, struct error *err)
{
    const struct vtu_array arrays[] = {
        {"time", VTU_FLOAT64, .on_nodes = true, .components = 1, .values = lines->times},
        {"path", VTU_INT32, .components = 1, .values = lines->labels[PATH_NUMBER]},
        {"set", VTU_INT32, .components = 1, .values = lines->labels[SET_NUMBER]},
        {"end", VTU_INT32, .components = 1, .values = lines->labels[END_TERMINAL]},
    };
    struct vtu_lines geometry = {.point_count = lines->point_count,
                                 .line_count = lines->segment_count,
                                 .points = (const double *)lines->points,
                                 .ends = (const int *)lines->segments};
    return vtu_write_lines(file, &geometry, arrays, COUNT_OF(arrays), err);
}

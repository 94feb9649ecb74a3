/* The paths of all a job's particles, as pathlines.vtu holds them. */
#pragma once

#include "tracing/tracker.h"

struct pathlines;

/* For up to that many paths. It borrows the mesh. */
struct pathlines *pathlines_create(const struct mesh *mesh, int most_paths);
void pathlines_destroy(struct pathlines *lines);

/* A long path is thinned, to keep the file's size within bounds. Its ends are always kept. */
void pathlines_add(struct pathlines *lines, const struct path *path, int set);

int pathlines_write(const struct pathlines *lines, const char *file, struct error *err);

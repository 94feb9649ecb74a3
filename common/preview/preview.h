/* What a job's mesh holds and looks like, for the dashboard's editor. Safe from any thread. */
#pragma once

#include "base/findings.h"
#include "base/inputs.h"

/* The keys of a job's document that its preview depends on: "mesh", "deck" and "wells". The others
 * may be missing or wrong. The caller owns the result. */
json_t *preview_keys(const json_t *document);

/* Builds the mesh of a box, a mesh file or a deck, and writes its picture to `path` as
 * summary_write_preview does. Returns NULL after adding the mistakes to findings. Otherwise the
 * caller owns the mesh's summary (formats/summary.h), with
 *
 *     {"active_cells", "axes": the world axis of each coordinate, "grid": of a box or a grid,
 *      "permeability", "porosity": {"min", "max"} in SI, if the mesh's file gives them,
 *      "well_paths": {name: [points]}, for the wells that are given by their cells,
 *      "job": for a deck, the job that it stands for} */
json_t *preview_make(const json_t *document, const struct inputs *inputs, const char *path,
                     struct findings *findings);

/* What a user's file holds, for the answer to an upload, the dashboard and `porebound submit`.
 * Safe from any thread. The caller owns the results. */
#pragma once

#include "base/inputs.h"

struct mesh;

/* Reads the one file at path, and opens no other. Messages call it name. Returns
 *
 *     {"kind": "gmsh" | "vtu" | "vtk" | "grdecl" | "csv" | "npy" | "unknown",
 *      "dimension": 2 or 3, "cells": the file's own, "simplices": after splitting, "nodes",
 *      "extent": {"min": [x, y, z], "max": [x, y, z]},
 *      "regions": [{"name", "tag", "count"}], "boundaries": [{"name", "tag", "count"}],
 *      "nonconforming": true if the cells stay whole; "simplices" then counts those,
 *      "arrays": [{"name", "components", "on_points": true}], "warnings": [{"code", "message"}],
 *      "grid": [nx, ny, nz], "includes": [names as written], "problem": text,     for grdecl
 *      "deck": as in schedule/overview.h,                                         for a whole deck
 *      "geometry": true if it gives the cells' corners or sizes,                  for grdecl
 *      "rows", "columns": [names],                                                for csv
 *      "shape": [lengths], "dtype": such as "<f8"}                                for npy
 *
 * Only "kind" is always there. A group's name is its number as text if it has no other, and its
 * tag is 0 if it has no number. "regions" is absent where they cannot be known from this file
 * alone; a job's mesh.regions replaces them in any case. "problem" says why a GRDECL file with no
 * includes cannot be a mesh as a whole; it may still serve as an include or as permeability. It
 * also names another program's format, with the way to convert it.
 *
 * Fails for a Gmsh or VTU file that cannot be used, and for any file that is past a limit. */
json_t *summary_of_file(const char *path, const char *name, struct error *err);

/* The keys of a summary that describe a mesh, from "dimension" to "arrays". */
json_t *summary_of_mesh(const struct mesh *mesh);

/* For a file on the user's own machine: {name as written: path} for each file that it includes,
 * directly or not. Empty for a file that is not GRDECL. Fails if a needed one is missing. */
json_t *summary_find_includes(const char *path, struct error *err);

/* Writes a mesh to path as simplices, as mesh/vtu_write.h does, with three Int32 cell arrays:
 * "source_cell"; "region", an index into the summary's "regions"; and "boundary", with one index
 * into its "boundaries" for the face opposite each node. -1 is none. */
int summary_draw_mesh(const struct mesh *mesh, const char *path, struct error *err);

/* The same for the mesh that reference holds. includes is as in a job, or NULL. */
int summary_write_preview(const struct inputs *inputs, const char *reference,
                          const json_t *includes, const char *path, struct error *err);

/* What a deck holds beyond its grid, for the answer to an upload and for `porebound submit`. Safe
 * from any thread. The caller owns the results. */
#pragma once

#include "formats/document.h"

/* Reads the one document, and opens no other file. Returns
 *
 *     {"includes": [the names in every section], "units": "METRIC", "phases": ["water"],
 *      "fluid": {"viscosity", "density"}, "start", "end", "steps": how many report steps,
 *      "date": on which the step starts that a job takes by default,
 *      "wells": [{"name", "type": "producer" | "injector", "connections",
 *                 "control": "rate" | "pressure" | "shut", "rate", "pressure"}],
 *      "warnings": [{"code", "message"}], "problem": text}
 *
 * in SI units. Only "includes" is always there. What the includes hold is missing, and "problem",
 * which says why the deck cannot be run, is given only for a deck with no includes. */
json_t *overview_of_deck(const struct document *document);

/* The cells of a deck's grid, active or not, without opening its includes; 0 if it does not say. */
double overview_count_cells(const char *path);

/* For a deck on the user's own machine: {name as written: path} for each file that it needs. */
json_t *overview_find_includes(const char *path, struct error *err);

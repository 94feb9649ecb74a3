/* Where permeability per cell comes from. Each fills given->values, which starts as zeros. */
#pragma once

#include "model/permeability.h"

#define MILLIDARCY 9.869233e-16

/* From the mesh's cell array of that name, or with NULL from its PERMX, PERMY and PERMZ. */
int permeability_from_mesh(const struct mesh *mesh, const char *name,
                           struct source_permeability *given, struct findings *findings,
                           struct error *err);

/* How the user's cells are arranged. */
struct layout {
    int size[3];      /* Of a box or a reservoir grid; zeros for any other mesh. */
    int first, count; /* The cells of the chosen layers; otherwise all. */
};

/* From the text of a CSV file, which is cut up in place. */
int permeability_from_table(const struct mesh *mesh, const struct layout *layout, char *text,
                            struct source_permeability *given, struct findings *findings,
                            struct error *err);

/* From a GRDECL file. */
int permeability_from_keywords(const struct mesh *mesh, const struct layout *layout,
                               const struct document *document, const struct file_request *request,
                               struct source_permeability *given, struct findings *findings,
                               struct error *err);

/* Where PERMY or PERMZ is needed for one of the axes and is NULL, takes PERMX, with a warning. */
void permeability_complete_grid(const double *permeability[3], const int axes[], int dimension,
                                struct findings *findings);

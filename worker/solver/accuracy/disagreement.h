/* Where two answers on one mesh differ. Only rank 0 calls these, with the reports' fields. */
#pragma once

#include "report/report.h"

/* Writes the energy of the difference of the velocities in each cell, over that of the first. */
void disagreement_of_velocities(const struct model *model, const struct fields *first,
                                const struct fields *second, double disagreement[]);

/* Adds the mass defects of one answer, over `flow`. */
void disagreement_add_defects(const struct mesh *mesh, const struct fields *fields, double flow,
                              double disagreement[]);

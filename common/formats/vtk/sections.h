/* The two parts of a legacy VTK file. Each reads from the scanner into the raw mesh. */
#pragma once

#include "formats/raw.h"
#include "formats/vtk/scan.h"

/* From DATASET to the last of the points and cells. */
int vtk_read_dataset(struct vtk_scanner *scanner, struct raw_mesh *raw);

/* POINT_DATA and CELL_DATA, to the end of the file. */
int vtk_read_attributes(struct vtk_scanner *scanner, struct raw_mesh *raw);

/* Passes over a FIELD that belongs to the whole dataset, such as its time, after that keyword. */
int vtk_skip_field(struct vtk_scanner *scanner);

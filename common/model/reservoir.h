/* A model on a reservoir grid: tensors that follow the grid, its porosity, and its faces' values.
 */
#pragma once

#include "model/fill.h"

struct deck;

/* Builds the job's model on a deck that has been read, and clears the deck. Returns NULL after
 * adding the mistakes to findings. */
struct model *reservoir_model(const struct job *job, struct deck *deck, const struct inputs *inputs,
                              struct findings *findings);

/* A cell as Peaceman's index needs it, by OPM Flow's conventions. */
struct cell_block {
    double permeability[3]; /* PERMX, PERMY and PERMZ, in m^2, without NTG. Some may be 0. */
    /* The distances between opposite sides' centres: in plan for I and J, and for K the vertical
     * one times NTG. */
    double size[3];
    double net_to_gross;
    double center[3];  /* The mean of the corners. */
    double axes[3][3]; /* Unit vectors along which the three permeabilities act. */
};

/* For a cell of the mesh, in a model that has a reservoir. */
void reservoir_cell_block(const struct model *model, int cell, struct cell_block *block);

/* The steps that such a model adds to its filling. */

/* Whether the job's own tensors have to be changed cell by cell. */
bool reservoir_changes_tensors(const struct reservoir *reservoir);

/* Turns a reading of PERMX, PERMY and PERMZ into tensors along the grid, in the same unit. */
void reservoir_orient(struct model_filling *filling, struct property_reading *reading);

/* Once the inactive cells are gone: applies NTG, and sets the porosity and the faces' values. */
void reservoir_complete(const struct job *job, struct model *model, struct findings *findings);
void reservoir_fill_faces(struct model *model, struct findings *findings);

/* Whether a simplex only fills a pinch-out below the cell that it counts as a part of. */
bool reservoir_is_filler(const struct model *model, int cell);

/* The wells in the mesh, and the ways to find the index of each in the cells that it crosses. */
#pragma once

#include "discretization/discretization.h"
#include "labels/well_path.h"

/* A well's piece in one cell, with what its index depends on. */
struct piece {
    struct well_piece path;
    struct perforation perforation;
    struct matrix permeability; /* Times the thickness, in 2D. */
    double radius, skin;
    bool has_index;
    bool has_given_factor; /* Its skin stands for a completion's connection factor. */
    struct piece *next_in_cell;
};

/* What may make an index wrong. */
enum doubt {
    DOUBT_CAPPED,     /* The cells alone resist the flow more than the rock and the skin should. */
    DOUBT_EDGE,       /* A corner or a bend of the model's edge is close by. */
    DOUBT_PINCH,      /* Nodal pressures leak where cells close by touch only at a corner. */
    DOUBT_SMEARED,    /* They cannot jump at the end of a screen, where kz is tiny. */
    DOUBT_ANISOTROPY, /* The cells do not follow a strong anisotropy. */
    DOUBT_LAYERS,     /* The flow crosses a change of rock that is close by. */
    DOUBT_NEIGHBOR,   /* Another well is close by, and the ratio of their rates is not known. */
    DOUBT_SHORT,      /* Peaceman's index was kept for a screen that it does not suit. */
    DOUBT_STRAINED,   /* The same, among uneven blocks, steps or steep beds. */
    DOUBT_HELD, /* It touches cells that are held at a pressure, which acts from their centres. */
    DOUBT_NOT_RADIAL, /* A connection factor is given for a block with no like rock beside it. */
    DOUBT_NOT_FOUND,  /* The equations around the well could not be solved. */
    DOUBT_COUNT
};

/* The open part of one well. */
struct screen {
    const struct well *well;
    int piece_count, stretch_count;
    struct piece *pieces;
    struct well_stretch *stretches;
    bool doubts[DOUBT_COUNT];
};

/* All the wells of a job. Its arrays over the mesh are made once, and serve each well in turn. */
struct well_field {
    const struct job *job;
    const struct model *model;
    const struct discretization *discretization;
    struct screen *screens;     /* By well. */
    struct piece **in_cell;     /* By cell: the first of a list of its pieces, or NULL. */
    bool *has_given_pressure;   /* By face. */
    bool *is_pinch;             /* By node; NULL unless the pressures are nodal. */
    int *cell_mark, *node_mark; /* Scratch space, which each user leaves as zeros. */
};

/* The permeability at a cell's centroid, times the thickness in 2D. */
int well_field_permeability(const struct well_field *field, int cell, struct matrix *permeability,
                            struct error *err);

/* By node: whether cells touch there without sharing a face. The caller frees the array. */
bool *well_find_pinches(const struct mesh *mesh);

/* In held_cells.c. Raises DOUBT_HELD for each well whose cells touch one that a source holds. */
void wells_find_held_cells(const struct well_field *field, const struct labels *labels);

static inline bool completion_gives_factor(const struct completion *completion)
{
    return completion->index > 0 || completion->kh > 0 || completion->multiplier != 1;
}

/* In an infinite layer the drop to radius r is ln(r / radius) + skin, in units of the rate over
 * 2 pi k h. An index is capped where less than this is left of it. */
#define LEAST_LOGARITHM (0.02 * M_PI)

/* Sets the index of every piece from the discrete equations around the well. */
void well_calibrate(const struct well_field *field, struct screen *screen);

/* Whether the well is what Peaceman's index is for: it runs through the centres of whole blocks,
 * along an axis, from one closed side of the model to the other, and has those cells to itself. */
bool well_suits_peaceman(const struct well_field *field, const struct screen *screen);

/* For such a well: whether the beds dip steeply; or within two cells of it, the blocks change in
 * size or the edge of the active cells has a step. */
bool well_strains_peaceman(const struct well_field *field, const struct screen *screen);

/* Sets the index of every piece, each of which must cross a whole block. */
void well_peaceman(const struct well_field *field, struct screen *screen);

/* In cells that were split: turns each completion's connection factor, kh and multiplier into the
 * skin that would give the whole block the same index. */
void well_factors_to_skins(const struct well_field *field, struct screen *screen);

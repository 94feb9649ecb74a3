/* The cells around one reach of a well, and the boundaries that its exact solution has.
 *
 * A reach is a part of the well that is unbroken, a few cells long, and in much the same rock. Its
 * patch takes that rock as uniform, and ends where the rock is very different. */
#pragma once

#include "wells/outline.h"
#include "wells/well.h"

enum edge_kind {
    EDGE_OPEN,    /* The rock goes on. */
    EDGE_CLOSED,  /* The model ends, the face is a barrier, or very different rock begins. */
    EDGE_PRESSURE /* The face has a given pressure. */
};

/* A face as one of the patch's cells sees it. The geometry is mapped. */
struct patch_face {
    int cell, side; /* In the whole mesh. */
    enum edge_kind kind;
    double normal[3], centroid[3];
    double distance;   /* From the reach. */
    double nearest[3]; /* Its point that is nearest to the reach. */
    bool faces_well;   /* The reach is in front of it, and not off to one side. */
};

struct patch {
    const struct well_field *field;
    struct screen *screen;
    const struct piece *seed; /* The first piece of the reach. */
    double seed_permeability;
    int first_stretch, end_stretch;

    struct isotropy isotropy;
    struct lines reach;
    double width, height; /* Of the reach's cells, across it and along it. Mapped. */
    double radius;        /* The patch extends about this far from the reach. */
    struct mirrors mirrors;
    struct outline outline; /* It has panels only where the walls bend. */

    /* field->cell_mark holds one more than the index of each, while the patch lives. */
    int cell_count;
    size_t cell_capacity;
    int *cells;

    int edge_count; /* The faces that bound it, by rising distance. */
    size_t edge_capacity;
    struct patch_face *edges;
};

/* For the reach that starts with this stretch. One patch may live at a time. */
struct patch patch_create(const struct well_field *field, struct screen *screen, int first_stretch);
void patch_clear(struct patch *patch);

/* A cell's index in the patch, or -1. */
static inline int patch_index(const struct patch *patch, int cell)
{
    return cell < 0 ? -1 : patch->field->cell_mark[cell] - 1;
}

/* The cell of the patch beyond a side, by its index in the whole mesh; or -1 at an edge. */
int patch_neighbor(const struct patch *patch, int cell, int side);

bool patch_lies_on_slab(const struct patch *patch, int cell, int side);

struct patch_face patch_describe_face(const struct patch *patch, int cell, int side);

/* From the reach to a point that is not mapped. */
double patch_distance(const struct patch *patch, const double point[3]);

/* The exact potential at a mapped point, of lines that have been reflected. */
static inline double patch_potential(const struct patch *patch, const struct lines *lines,
                                     const double point[3])
{
    return lines_potential(patch->isotropy.dim, lines, &patch->mirrors, point) +
           outline_potential(&patch->outline, point);
}

/* The whole side of the cell's shape that a face lies on. */
struct polygon;
void patch_side_polygon(const struct mesh *mesh, int cell, int side, struct polygon *polygon);

/* In barriers.c. The geometric mean of a cell's principal permeabilities; 0 if they cannot be
 * evaluated. */
double patch_mean_permeability(const struct patch *patch, int cell);

/* Whether a cell has much the same rock as the reach; and whether it is so tight as to be a wall.
 */
bool patch_is_like_seed(const struct patch *patch, int cell);
bool patch_is_tight(const struct patch *patch, int cell);

/* The share of a source that the resistance of a face reflects, roughly: from 0 to 1. */
double patch_face_reflection(const struct patch *patch, int cell, int side);

/* Whether the patch takes a side as closed. There must be a cell beyond it. */
bool patch_is_barrier(const struct patch *patch, int cell, int side);

/* In mirrors.c. The first chooses them among the edges; the others take mapped geometry. */
struct mirrors mirrors_choose(const struct patch *patch);
bool mirrors_enclose(const struct mirrors *mirrors, const double point[3], double slack);
bool mirrors_follow_slab(const struct mirrors *mirrors, const struct patch_face *face);
bool mirrors_follow_wall(const struct patch *patch, const struct patch_face *face);

/* In walls.c. If walls bend beside the well, the first drops their mirrors and returns true. The
 * second, on the patch as it then is, returns whether they make an outline. */
bool walls_start(struct patch *patch);
bool walls_trace(struct patch *patch);
bool walls_hold(const struct patch *patch, const struct patch_face *edge);

/* Whether hardly any flow passes an edge: it is more than a change of bed. */
bool patch_ends_at(const struct patch *patch, const struct patch_face *edge);

/* In doubts.c. Notes what the patch's exact solution leaves out. */
void patch_raise_doubts(const struct patch *patch, bool doubts[DOUBT_COUNT]);

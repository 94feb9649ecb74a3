/* Closed walls that bend or step beside a well, for which no images exist.
 *
 * Seen along the well they are an outline in a plane. Sources that are spread on its panels cancel
 * the flow through them: the indirect boundary element method (Jaswon and Symm 1977). All geometry
 * is mapped, as in line_source.h. */
#pragma once

#include "wells/line_source.h"

/* The rock is on its left, as seen from the tip of the axis. */
struct panel {
    double from[2], to[2];
    double strength; /* Its flow for each unit of length along the axis. */
};

/* Start from {0}, and release `panels` with free(). */
struct outline {
    double axis[3], basis[2][3]; /* Orthonormal and right-handed. */
    double middle[3], height;    /* The flow is cancelled in the mean over this part of the axis. */
    double slack;                /* How far a face may be from a panel that it lies on. */
    int count;
    size_t capacity;
    struct panel *panels;
};

/* With no panels yet. */
struct outline outline_create(const double axis[3], const double middle[3], double height,
                              double slack);

/* Adds a wall with these corners and this outward normal, unless the outline holds it already.
 * Returns false if it overlaps the outline only in part, or is the other side of a panel. */
bool outline_add_wall(struct outline *outline, double corners[][3], int count,
                      const double normal[3]);

/* Whether a face through this point lies on a panel, facing either way. */
bool outline_holds(const struct outline *outline, const double point[3], const double normal[3]);

/* Divides the panels, and finds their strengths. Leaves no panels if no strengths cancel the flow,
 * as when the outline encloses the well. */
void outline_cancel_flow(struct outline *outline, int dim, const struct lines *lines,
                         const struct mirrors *mirrors);

/* What the panels add to the potential of the lines. */
double outline_potential(const struct outline *outline, const double point[3]);

/* Finding points in a model, and naming them in messages. */
#pragma once

#include "labels/labels.h"
#include "mesh/search.h"

#include <math.h>

/* Set the model and leave the rest zero: the indices are made when they are first needed. */
struct locator {
    const struct model *model;
    struct mesh_search *search;
    int *first_cell;       /* By source cell: the first of its cells, or -1 if it is inactive. */
    struct item_list near; /* What locator_find_along found. */
    struct simplex_list pieces;
};

void locator_clear(struct locator *locator);

/* Lists in locator->near, in rising order, the cells that a segment may meet. */
void locator_find_along(struct locator *locator, const double from[3], const double to[3]);

/* The first cell that is a part of this one of the user's cells, or -1. The others follow it. */
int locator_source_cell(struct locator *locator, int source_cell);

/* Returns the cell that holds a point, or nearly holds it, and writes a point of that cell that is
 * the same or close by. Returns -1 if there is none. */
int locator_find(struct locator *locator, const double point[3], double inside[3]);

void labels_locate_probes(struct labels *labels, const struct job *job, struct locator *locator,
                          struct findings *findings);

/* Refuses particles that would start outside the mesh. */
void locator_check_particles(struct locator *locator, const struct job *job,
                             struct findings *findings);

/* The barycentric coordinates of a point in the simplex with these corners. False if it is flat. */
bool barycentric_coordinates(int dim, double corners[4][3], const double point[3], double at[4]);

/* Writes "(x, y)" or "(x, y, z)", and returns text. */
enum { POINT_TEXT_SIZE = 96 };
char *point_text(const struct mesh *mesh, const double point[], char text[POINT_TEXT_SIZE]);

/* Whether nothing can flow through a face. */
static inline bool face_is_sealed(const struct mesh *mesh, int face)
{
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    const double *transmissibility = mesh->faces.values[FACE_TRANSMISSIBILITY];
    return (resistance && isinf(resistance[face])) ||
           (transmissibility && transmissibility[face] == 0);
}

/* Whether a face only stands for a connection between two cells that do not touch. */
static inline bool face_is_connection(const struct mesh *mesh, int face)
{
    if (!mesh->faces.normal)
        return false;
    const double *normal = mesh->faces.normal[face];
    return normal[0] == 0 && normal[1] == 0 && normal[2] == 0;
}

/* A reservoir grid as a mesh. Safe from any thread. */
#pragma once

#include "formats/grdecl/deck.h"

struct reservoir;

/* The mesh has z = -depth, the groups xmin to zmax, regions, and the deck's properties as arrays.
 * Its faces have no values yet: those need the permeability, and *reservoir, which the caller then
 * owns. That may be NULL if it is not wanted. Clears the deck. */
struct mesh *grid_to_mesh(struct deck *deck, const struct file_request *request,
                          struct reservoir **reservoir, struct findings *findings,
                          struct error *err);

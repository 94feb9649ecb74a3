/* Pore volumes: PORV where it is given, and else the bulk volume times PORO, NTG, MULTPV and the
 * multiplier of the cell's region. */
#pragma once

#include "formats/grdecl/deck.h"

/* Returns the share of each cell's bulk volume that is pores, for the caller to free. It is NaN
 * where PORO is not given. `multiplier` names the array that stands for MULTPV. */
double *pore_fractions(const struct deck *deck, const char *multiplier);

/* For an edit of PORV in a deck that is still being read: the pore volumes in its own unit. */
double *pore_volumes_so_far(const struct deck *deck, const struct file_request *request,
                            const char *multiplier, struct error *err);

/* The unit of the grid's lengths, in metres. */
static inline double deck_length_unit(const struct deck *deck, const struct file_request *request)
{
    if (request->unit)
        return request->unit;
    return deck->unit ? deck->unit : 1;
}

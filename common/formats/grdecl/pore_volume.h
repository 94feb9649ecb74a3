/* Pore volumes: PORV where it is given, and else the bulk volume times PORO, NTG, MULTPV and the
 * multiplier of the cell's region. */
#pragma once

#include "formats/grdecl/deck.h"

/* Returns all that multiplies each cell's PORO, for the caller to free. `multiplier` names the
 * array that stands for MULTPV. */
double *pore_factors(const struct deck *deck, const char *multiplier);

/* The same times PORO: the share of the bulk volume that is pores. NaN where PORO is not given. */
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

/* Which of a deck's PVT or equilibration regions stands for the whole model. */
#pragma once

#include "formats/grdecl/deck.h"

struct region_use {
    int commonest; /* The region with the most cells that ACTNUM keeps, from 1. */
    bool is_mixed; /* Some of those cells lie in another. */
};

/* For an array such as PVTNUM. Without that array, every cell is in the first region. */
struct region_use regions_in_use(const struct deck *deck, const char *array);

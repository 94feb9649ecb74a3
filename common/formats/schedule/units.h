/* The unit systems of a deck. */
#pragma once

#include "formats/grdecl/deck.h"

/* The SI size of the unit of each quantity. */
struct schedule_units {
    const char *name;
    double length, time, pressure, density;
    double liquid; /* Also that of volumes in the reservoir. */
    double gas;    /* At the surface. */
    struct {
        const char *length, *time, *pressure, *rate;
    } names; /* As a job writes them. */
};

/* Every system has these. */
#define DECK_CENTIPOISE 1e-3
#define DECK_MILLIDARCY 9.869232667160128e-16

#define DECK_ATMOSPHERE 101325.0
#define DECK_DAY 86400.0

const struct schedule_units *schedule_units(enum unit_system system);

/* The table of unit systems. */
#include "formats/schedule/units.h"

#define FOOT 0.3048
#define CUBIC_FOOT (FOOT * FOOT * FOOT)
#define POUND 0.45359237
#define PSI 6894.757293168361
#define BARREL 0.158987294928

static const struct schedule_units systems[] = {
    /* name, length, time, pressure, density, liquid, gas, names */
    [UNITS_METRIC] = {"METRIC", 1, DECK_DAY, 1e5, 1, 1, 1, {"m", "day", "bar", "m3/day"}},
    [UNITS_FIELD] = {"FIELD",
                     FOOT,
                     DECK_DAY,
                     PSI,
                     POUND / CUBIC_FOOT,
                     BARREL,
                     1000 * CUBIC_FOOT,
                     {"ft", "day", "psi", "bbl/day"}},
    [UNITS_LAB] =
        {"LAB", 0.01, 3600, DECK_ATMOSPHERE, 1000, 1e-6, 1e-6, {"cm", "hr", "atm", "cm3/hr"}},
    [UNITS_PVT_M] = {"PVT-M", 1, DECK_DAY, DECK_ATMOSPHERE, 1, 1, 1, {"m", "day", "atm", "m3/day"}},
};

const struct schedule_units *schedule_units(enum unit_system system)
{
    return &systems[system];
}

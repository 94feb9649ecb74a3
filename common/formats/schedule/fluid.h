/* The one fluid that stands for a deck's phases, and its initial pressure. All in SI units. */
#pragma once

#include "formats/schedule/sections.h"

enum phase { PHASE_OIL, PHASE_WATER, PHASE_GAS, PHASE_COUNT };

struct deck_fluid {
    bool has_phase[PHASE_COUNT];
    /* The phase whose properties are taken: water if the deck describes it, else oil, else gas. */
    enum phase phase;
    bool is_described; /* If not, the deck has no table of any phase, and plain water is taken. */
    bool has_regions;  /* Its PVT regions differ, and only the largest is taken. */

    double viscosity, density; /* In the reservoir. */
    double viscosibility;      /* d(log viscosity)/dp, about the reference pressure. */
    double reference_pressure;
    double compressibility; /* Of the fluid and the rock together. */

    /* Volume in the reservoir for each at the surface, at datum_pressure. */
    double volume_factors[PHASE_COUNT];
    double dissolved_gas; /* Surface volume of gas in each of oil. */

    /* The initial pressure, from EQUIL, PRVD or PRESSURE; or else the reference pressure. The depth
     * is NaN if the deck gives none. */
    double datum_pressure, datum_depth;
    bool has_initial_pressure;
};

int deck_fluid_read(struct deck_fluid *fluid, const struct deck_sections *sections,
                    struct error *err);

/* Whether the deck has water and nothing else, so that nothing need be assumed. */
static inline bool deck_fluid_is_water(const struct deck_fluid *fluid)
{
    return !fluid->has_phase[PHASE_OIL] && !fluid->has_phase[PHASE_GAS];
}

const char *phase_name(enum phase phase);

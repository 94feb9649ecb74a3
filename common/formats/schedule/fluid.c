/* PROPS and SOLUTION, reduced to one fluid of constant density. */
#include "formats/schedule/fluid.h"

#include "text/words.h"

#include <math.h>

/* Eclipse's defaults. */
#define DEFAULT_COMPRESSIBILITY 4e-10 /* Of water, in 1/Pa. */
#define DEFAULT_VISCOSITY 0.5         /* Of water, in cP. */
static const double default_densities[PHASE_COUNT] = {600, 999.014, 1};

/* What the specific gravities of GRAVITY are relative to, in kg/m^3, as in OPM Flow. */
#define PURE_WATER_DENSITY 1000.0
#define AIR_DENSITY 1.22

/* One phase at one pressure. */
struct phase_state {
    bool is_given;
    double pressure, volume_factor, compressibility, viscosity, viscosibility;
};

struct reading {
    const struct deck_sections *sections;
    const struct schedule_units *units;
    struct items items;
};

const char *phase_name(enum phase phase)
{
    return (const char *[]){"oil", "water", "gas"}[phase];
}

/* The first record of the next region's table, or NULL. A table of PVTO or PVTG has several records
 * and ends with an empty one. */
static const struct deck_record *next_table(const struct deck_sections *sections,
                                            const struct deck_record *record)
{
    bool has_several = words_hold("PVTO PVTG", record->keyword);
    while (has_several && record && record->count > 0)
        record = sections_next(sections, record);
    return record ? sections_next(sections, record) : NULL;
}

/* Moves to a keyword's table for the largest region. An empty table repeats the one before it. */
static bool find(struct reading *reading, const char *keyword)
{
    const struct deck_sections *sections = reading->sections;
    bool is_initial = words_hold("EQUIL PRVD RSVD", keyword);
    struct region_use regions =
        is_initial ? sections->equilibration_regions : sections->pvt_regions;

    const struct deck_record *table = sections_find(sections, keyword);
    reading->items.record = table;
    for (int region = 2; table && region <= regions.commonest; region++) {
        table = next_table(sections, table);
        if (table && table->count > 0)
            reading->items.record = table;
    }
    return reading->items.record != NULL;
}

/* Moves to the keyword's next record, unless that is missing or empty. */
static bool advance(struct reading *reading)
{
    const struct deck_record *next = sections_next(reading->sections, reading->items.record);
    if (!next || next->count == 0)
        return false;
    reading->items.record = next;
    return true;
}

/* PVTW and PVCDO: pressure, volume factor, compressibility, viscosity, viscosibility. */
static struct phase_state read_constants(struct reading *reading)
{
    struct items *items = &reading->items;
    double unit = reading->units->pressure;
    struct phase_state state = {.is_given = true};
    state.pressure = item_number(items, 1, DECK_ATMOSPHERE / unit) * unit;
    state.volume_factor = item_positive(items, 2, 1);
    state.compressibility = item_number(items, 3, DEFAULT_COMPRESSIBILITY * unit) / unit;
    state.viscosity = item_positive(items, 4, DEFAULT_VISCOSITY) * DECK_CENTIPOISE;
    state.viscosibility = item_number(items, 5, 0) / unit;
    return state;
}

/* Takes such constants to another pressure, by the simulators' series for exp(-x):
 *
 *     B(p) = B(reference) / (1 + x + x^2 / 2),    x = compressibility (p - reference) */
static void compress(struct phase_state *state, double pressure)
{
    double x = state->compressibility * (pressure - state->pressure);
    state->volume_factor /= 1 + x + x * x / 2;
}

/* A row of a table, whose volume factor and viscosity are side by side. */
static struct phase_state read_row(struct reading *reading, int pressure_item, int factor_item)
{
    struct items *items = &reading->items;
    struct phase_state row = {.is_given = true};
    row.pressure = item_number(items, pressure_item, 0) * reading->units->pressure;
    row.volume_factor = item_positive(items, factor_item, NAN);
    row.viscosity = item_positive(items, factor_item + 1, NAN) * DECK_CENTIPOISE;
    return row;
}

/* Looks a pressure up in a table that comes row by row, in the order of rising pressure. The
 * reciprocal of the volume factor is linear between rows, and constant beyond the ends. */
struct lookup {
    double pressure;
    struct phase_state below, above;
};

static void lookup_add(struct lookup *lookup, struct phase_state row)
{
    if (isnan(row.volume_factor) || isnan(row.viscosity))
        return;
    if (row.pressure <= lookup->pressure)
        lookup->below = row;
    else if (!lookup->above.is_given)
        lookup->above = row;
}

static struct phase_state lookup_result(const struct lookup *lookup)
{
    const struct phase_state *low = &lookup->below, *high = &lookup->above;
    if (!low->is_given || !high->is_given)
        return low->is_given ? *low : *high;

    double span = high->pressure - low->pressure;
    double weight = (lookup->pressure - low->pressure) / span;
    double slope = (1 / high->volume_factor - 1 / low->volume_factor) / span;
    double factor = 1 / ((1 - weight) / low->volume_factor + weight / high->volume_factor);
    return (struct phase_state){
        .is_given = true,
        .pressure = lookup->pressure,
        .volume_factor = factor,
        .compressibility = fmax(slope * factor, 0),
        .viscosity = (1 - weight) * low->viscosity + weight * high->viscosity,
    };
}

/* PVDO and PVDG: rows of pressure, volume factor and viscosity. */
static struct phase_state read_dead_table(struct reading *reading, double pressure)
{
    struct lookup lookup = {pressure};
    for (int item = 1; item + 2 <= reading->items.record->count; item += 3)
        lookup_add(&lookup, read_row(reading, item, item + 1));
    return lookup_result(&lookup);
}

/* PVTO and PVTG, along the saturated curve: the first row of each record. */
static struct phase_state read_live_table(struct reading *reading, int pressure_item,
                                          double pressure)
{
    struct lookup lookup = {pressure};
    do
        lookup_add(&lookup, read_row(reading, pressure_item, 3));
    while (advance(reading));
    return lookup_result(&lookup);
}

/* Follows PVTO's saturated curve until it meets the pressure or the ratio of dissolved gas, both in
 * the deck's units, and leaves that point in them. */
static void find_bubble_point(struct reading *reading, double *pressure, double *ratio)
{
    struct items *items = &reading->items;
    double low_ratio = item_number(items, 1, 0), low_pressure = item_number(items, 2, 0);
    while (advance(reading)) {
        double ratio_rise = item_number(items, 1, 0) - low_ratio;
        double pressure_rise = item_number(items, 2, 0) - low_pressure;
        double weight =
            fmin((*pressure - low_pressure) / pressure_rise, (*ratio - low_ratio) / ratio_rise);
        weight = fmin(fmax(weight, 0), 1);
        low_ratio += weight * ratio_rise;
        low_pressure += weight * pressure_rise;
        if (weight < 1)
            break;
    }
    *pressure = low_pressure;
    *ratio = low_ratio;
}

static struct phase_state read_oil(struct reading *reading, struct deck_fluid *fluid)
{
    const struct schedule_units *units = reading->units;
    if (find(reading, "RSCONST"))
        fluid->dissolved_gas = item_number(&reading->items, 1, 0) * units->gas / units->liquid;
    if (find(reading, "PVCDO")) {
        struct phase_state oil = read_constants(reading);
        compress(&oil, fluid->datum_pressure);
        return oil;
    }
    if (find(reading, "PVDO"))
        return read_dead_table(reading, fluid->datum_pressure);

    double pressure = fluid->datum_pressure / units->pressure;
    double ratio = find(reading, "RSVD") ? item_number(&reading->items, 2, INFINITY) : INFINITY;
    if (!find(reading, "PVTO"))
        return (struct phase_state){0};
    find_bubble_point(reading, &pressure, &ratio);
    fluid->dissolved_gas = ratio * units->gas / units->liquid;
    find(reading, "PVTO");
    return read_live_table(reading, 2, pressure * units->pressure);
}

static struct phase_state read_gas(struct reading *reading, double pressure)
{
    struct phase_state gas = {0};
    if (find(reading, "PVDG"))
        gas = read_dead_table(reading, pressure);
    else if (find(reading, "PVTG"))
        gas = read_live_table(reading, 1, pressure);
    gas.volume_factor *= reading->units->liquid / reading->units->gas;
    return gas;
}

static void read_surface_densities(struct reading *reading, double densities[PHASE_COUNT])
{
    struct items *items = &reading->items;
    double unit = reading->units->density;
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        densities[phase] = default_densities[phase];
    if (find(reading, "DENSITY")) {
        for (int phase = 0; phase < PHASE_COUNT; phase++)
            densities[phase] = item_number(items, phase + 1, densities[phase] / unit) * unit;
    } else if (find(reading, "GRAVITY")) {
        double api_gravity = item_number(items, 1, 45.5);
        densities[PHASE_OIL] = PURE_WATER_DENSITY * 141.5 / (131.5 + api_gravity);
        densities[PHASE_WATER] = PURE_WATER_DENSITY * item_number(items, 2, 1);
        densities[PHASE_GAS] = AIR_DENSITY * item_number(items, 3, 0.7773);
    }
}

static void read_datum(struct reading *reading, struct deck_fluid *fluid, double fallback)
{
    const struct schedule_units *units = reading->units;
    const struct deck_sections *sections = reading->sections;
    fluid->datum_pressure = fallback;
    fluid->datum_depth = NAN;
    if (sections->pressure.count > 0) {
        fluid->datum_pressure = sections->pressure.sum / sections->pressure.count * units->pressure;
    } else if (find(reading, "EQUIL") || find(reading, "PRVD")) {
        fluid->datum_depth = item_number(&reading->items, 1, 0) * units->length;
        fluid->datum_pressure = item_number(&reading->items, 2, 0) * units->pressure;
    }
    fluid->has_initial_pressure = sections->pressure.count > 0 || !isnan(fluid->datum_depth);
}

/* Whether a later region has another number than the first for any item. */
static bool regions_differ(struct reading *reading, const char *keyword)
{
    struct items *items = &reading->items;
    items->record = sections_find(reading->sections, keyword);
    struct items first = *items;
    while (items->record && (items->record = next_table(reading->sections, items->record)))
        for (int item = 1; item <= items->record->count; item++) {
            double value = item_number(&first, item, NAN);
            if (fabs(item_number(items, item, value) - value) > 0)
                return true;
        }
    return false;
}

/* The regions of oil and gas always count as different. */
static bool tables_differ(struct reading *reading)
{
    return sections_has(reading->sections, "OIL") || sections_has(reading->sections, "GAS") ||
           regions_differ(reading, "PVTW") || regions_differ(reading, "DENSITY") ||
           regions_differ(reading, "ROCK");
}

/* Without a table, gas is taken to be ideal and at its surface temperature. */
static void choose_phase(struct deck_fluid *fluid, struct phase_state states[PHASE_COUNT])
{
    static const enum phase preference[] = {PHASE_WATER, PHASE_OIL, PHASE_GAS};
    fluid->phase = PHASE_WATER;
    for (int p = 0; p < PHASE_COUNT && !fluid->is_described; p++) {
        fluid->is_described = states[preference[p]].is_given && fluid->has_phase[preference[p]];
        if (fluid->is_described)
            fluid->phase = preference[p];
    }
    if (!fluid->is_described)
        states[PHASE_WATER] = (struct phase_state){.pressure = DECK_ATMOSPHERE,
                                                   .volume_factor = 1,
                                                   .compressibility = DEFAULT_COMPRESSIBILITY,
                                                   .viscosity = DECK_CENTIPOISE};

    double ideal_gas = DECK_ATMOSPHERE / fmax(fluid->datum_pressure, DECK_ATMOSPHERE);
    for (int phase = 0; phase < PHASE_COUNT; phase++) {
        double fallback = phase == PHASE_GAS ? ideal_gas : 1;
        fluid->volume_factors[phase] =
            states[phase].is_given ? states[phase].volume_factor : fallback;
    }
}

int deck_fluid_read(struct deck_fluid *fluid, const struct deck_sections *sections,
                    struct error *err)
{
    struct reading reading = {sections, sections->units, {.err = err}};
    *fluid = (struct deck_fluid){0};
    fluid->has_phase[PHASE_OIL] = sections_has(sections, "OIL");
    fluid->has_phase[PHASE_GAS] = sections_has(sections, "GAS");
    fluid->has_phase[PHASE_WATER] = sections_has(sections, "WATER") || deck_fluid_is_water(fluid);

    struct phase_state states[PHASE_COUNT] = {[PHASE_WATER].pressure = DECK_ATMOSPHERE};
    if (find(&reading, "PVTW"))
        states[PHASE_WATER] = read_constants(&reading);
    read_datum(&reading, fluid, states[PHASE_WATER].pressure);
    compress(&states[PHASE_WATER], fluid->datum_pressure);
    states[PHASE_OIL] = read_oil(&reading, fluid);
    states[PHASE_GAS] = read_gas(&reading, fluid->datum_pressure);
    choose_phase(fluid, states);

    double densities[PHASE_COUNT];
    read_surface_densities(&reading, densities);
    densities[PHASE_OIL] += fluid->dissolved_gas * densities[PHASE_GAS];
    const struct phase_state *state = &states[fluid->phase];
    fluid->density = densities[fluid->phase] / state->volume_factor;
    if (reading.items.record && !(fluid->density > 0))
        items_fail(&reading.items, "The density of %s must be above 0.", phase_name(fluid->phase));

    fluid->viscosity = state->viscosity;
    fluid->viscosibility = state->viscosibility;
    fluid->reference_pressure = state->pressure;
    fluid->compressibility = state->compressibility;
    if (find(&reading, "ROCK"))
        fluid->compressibility += item_number(&reading.items, 2, 0) / sections->units->pressure;
    fluid->has_regions = sections->pvt_regions.is_mixed && tables_differ(&reading);
    return reading.items.has_failed ? -1 : 0;
}

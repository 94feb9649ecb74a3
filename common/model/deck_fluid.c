/* A deck's fluid and the level of its pressure, written as a job writes them. */
#include "base/json.h"
#include "formats/schedule/calendar.h"
#include "model/deck.h"

#include <math.h>

/* Rates that differ by less than this share of their sum are taken to balance. */
#define BALANCE_TOLERANCE 1e-9

static bool job_gives_viscosity(const struct job *job)
{
    return json_object_get(json_object_get(job->document, "fluid"), "viscosity") != NULL;
}

static void warn_of_phases(const struct deck_case *deck, struct findings *findings)
{
    const struct deck_fluid *fluid = &deck->fluid;
    char factors[PHASE_COUNT * 40] = "";
    int length = 0;
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        if (fluid->has_phase[phase])
            length += snprintf(factors + length, sizeof factors - (size_t)length, "%s%.4g for %s",
                               length ? ", " : "", fluid->volume_factors[phase], phase_name(phase));
    char taken[120] = "the job's fluid";
    if (!job_gives_viscosity(deck->job))
        snprintf(taken, sizeof taken, "%s of %.4g cP and %.5g kg/m^3", phase_name(fluid->phase),
                 fluid->viscosity / DECK_CENTIPOISE, fluid->density);
    findings_warn(findings, "single_phase_assumed",
                  "The deck has oil or gas, but is solved for one phase: %s fills the pores, with "
                  "no relative permeability or capillary pressure. Each well's rate, as it stands "
                  "on %s, becomes a volume in the reservoir by these formation volume factors, in "
                  "m^3/m^3 at the initial pressure: %s.",
                  taken, calendar_text(deck->step.start).text, factors);
}

static void warn_of_fluid(const struct deck_case *deck, struct findings *findings)
{
    const struct deck_fluid *fluid = &deck->fluid;
    if (!deck_fluid_is_water(fluid))
        warn_of_phases(deck, findings);
    if (job_gives_viscosity(deck->job))
        return;
    if (deck_fluid_is_water(fluid) && !fluid->is_described)
        findings_warn(findings, "single_phase_assumed",
                      "The deck has no PVTW, so its fluid is taken to be water of 1 cP. Give the "
                      "job a \"fluid\" to change that.");
    if (fluid->has_regions)
        findings_warn(findings, "keyword_not_applied",
                      "The keyword PVTNUM is not applied: the PVT regions differ, but the fluid of "
                      "region %d, the largest, is used everywhere.",
                      deck->sections.pvt_regions.commonest);
    if (fluid->viscosibility < 0)
        findings_warn(findings, "keyword_not_applied",
                      "A negative viscosibility is not applied: the viscosity is constant.");
}

void deck_add_fluid(const struct deck_case *deck, json_t *keys, struct findings *findings)
{
    const struct deck_fluid *fluid = &deck->fluid;
    json_t *entry = json_pack("{sfsf}", "viscosity", fluid->viscosity, "density", fluid->density);
    /* A constant viscosibility is Barus's law. */
    if (fluid->viscosibility > 0)
        json_object_update_new(entry,
                               json_pack("{sssf}", "law", "barus", "beta", fluid->viscosibility));
    json_object_set_new(entry, "reference_pressure", json_real(fluid->reference_pressure));
    json_object_set_new(keys, "fluid", entry);

    if (!sections_has(&deck->sections, "NOGRAV"))
        json_object_set_new(keys, "gravity", json_pack("[fff]", 0.0, 0.0, -STANDARD_GRAVITY));
    if (fluid->compressibility > 0 && !job_gives(deck->job, "specific_storage"))
        json_object_set_new(keys, "compressibility", json_real(fluid->compressibility));
    warn_of_fluid(deck, findings);
}

struct extent {
    double pore_volume, mean_depth;
};

static struct extent measure_model(const struct model *model)
{
    const double *porosity = model->values[CELL_POROSITY];
    struct extent extent = {0};
    double total = 0;
    for (int c = 0; c < model->mesh->cell_count; c++) {
        double volume = mesh_cell_volume(model->mesh, c), centroid[3];
        mesh_cell_centroid(model->mesh, c, centroid);
        total += volume;
        extent.mean_depth -= volume * centroid[2];
        extent.pore_volume += porosity ? volume * porosity[c] : 0;
    }
    extent.mean_depth /= total;
    return extent;
}

double deck_pressure_gradient(const struct deck_case *deck)
{
    const struct job *job = deck->job;
    bool has_density = json_object_get(json_object_get(job->document, "fluid"), "density");
    double gravity = sections_has(&deck->sections, "NOGRAV") ? 0 : STANDARD_GRAVITY;
    if (job_gives(job, "gravity"))
        gravity = -job->gravity.at[2];
    return (has_density ? job->fluid.density : deck->fluid.density) * gravity;
}

/* The wells' rates in the chosen step, if all are on one. */
struct balance {
    bool has_only_rates;
    double injected, produced;
    double highest_floor, lowest_ceiling; /* Of the limits that the deck gives the wells. */
};

static struct balance weigh_rates(const struct deck_case *deck, const struct schedule *schedule)
{
    struct balance balance = {true, .highest_floor = -INFINITY, .lowest_ceiling = INFINITY};
    for (size_t w = 0; w < schedule->well_count; w++) {
        struct well_control control = well_control(&schedule->wells[w], &deck->fluid);
        if (!well_control_flows(&control))
            continue;
        balance.has_only_rates &= control.is_on_rate;
        if (control.rate > 0)
            balance.injected += control.rate;
        else
            balance.produced -= control.rate;
        if (control.has_own_pressure && control.rate > 0)
            balance.lowest_ceiling = fmin(balance.lowest_ceiling, control.pressure);
        else if (control.has_own_pressure)
            balance.highest_floor = fmax(balance.highest_floor, control.pressure);
    }
    return balance;
}

/* Rates that do not balance change the mean pressure for ever, or until a well meets its limit. In
 * a deck of water alone, a material balance tells which holds by the end of the step:
 *
 *     mean pressure = initial + net volume / (compressibility * pore volume)
 *
 * Returns that pressure; the initial one where the balance has no meaning; or NaN if the flow has
 * become steady. */
static double pseudo_steady_pressure(const struct deck_case *deck, const struct balance *balance,
                                     double initial, double pore_volume)
{
    double net_rate = balance->injected - balance->produced;
    if (!balance->has_only_rates ||
        fabs(net_rate) <= BALANCE_TOLERANCE * (balance->injected + balance->produced))
        return NAN;
    if (!deck_fluid_is_water(&deck->fluid))
        return initial;

    double pressure = initial + deck->step.net_volume / (deck->fluid.compressibility * pore_volume);
    bool is_past_limit =
        net_rate > 0 ? pressure > balance->lowest_ceiling : pressure < balance->highest_floor;
    if (is_past_limit && balance->injected > 0 && balance->produced > 0)
        return NAN;
    bool is_plausible = pressure > DECK_ATMOSPHERE && pressure < DEFAULT_INJECTION_LIMIT;
    return is_plausible && !is_past_limit ? pressure : initial;
}

static void add_initial(const struct deck_case *deck, double mean_pressure, double mean_depth,
                        json_t *keys, struct findings *findings)
{
    const struct deck_sections *sections = &deck->sections;
    json_t *pressure = json_real(mean_pressure);
    bool is_uniform =
        sections->pressure.count > 0 && sections->pressure.least == sections->pressure.greatest;
    if (!is_uniform) {
        json_decref(pressure);
        pressure = json_pack("{so}", "formula",
                             json_sprintf("%.17g - (%.17g) * (z + (%.17g))", mean_pressure,
                                          deck_pressure_gradient(deck), mean_depth));
    }
    json_object_set_new(keys, "initial", json_pack("{so}", "pressure", pressure));
    if (!is_uniform && isnan(deck->fluid.datum_depth))
        findings_warn(findings, "keyword_not_applied",
                      "The deck has no EQUIL, and PRESSURE is not applied cell by cell: the run "
                      "starts at rest, with a mean pressure of %.5g bar. Give the job an "
                      "\"initial\" to change that.",
                      mean_pressure / 1e5);
    else if (!is_uniform && sections->equilibration_regions.is_mixed)
        findings_warn(findings, "keyword_not_applied",
                      "The keyword EQLNUM is not applied: the whole model starts in the "
                      "equilibrium of region %d, the largest.",
                      sections->equilibration_regions.commonest);
}

static void warn_of_level(const struct deck_case *deck, const struct balance *balance,
                          struct findings *findings)
{
    const struct job *job = deck->job;
    bool sets_level = balance->has_only_rates && !job_is_transient(job) &&
                      !job->has_mean_pressure && !job_gives(job, "wells") &&
                      !job_gives(job, "boundaries");
    if (sets_level && !deck->fluid.has_initial_pressure)
        findings_warn(findings, "level_assumed",
                      "Every well is on a rate, and the deck has no EQUIL, PRVD or PRESSURE. Its "
                      "initial pressure is taken to be %.5g bar; give the job a \"mean_pressure\" "
                      "to change that.",
                      deck->fluid.datum_pressure / 1e5);
}

static void warn_of_drift(const struct schedule_units *units, const struct balance *balance,
                          double mean, struct findings *findings)
{
    double rate_unit = units->liquid / units->time;
    findings_warn(findings, "pseudo_steady",
                  "Every well is on a rate, and they do not balance: they ask for %.5g %s in and "
                  "%.5g out. That calls for the pseudo-steady state, in which the pressure %s at "
                  "the same pace everywhere, as it passes a mean of %.5g %s.",
                  balance->injected / rate_unit, units->names.rate, balance->produced / rate_unit,
                  balance->injected > balance->produced ? "rises" : "falls", mean / units->pressure,
                  units->names.pressure);
}

void deck_add_pressure(const struct deck_case *deck, const struct schedule *schedule, json_t *keys,
                       struct findings *findings)
{
    const struct job *job = deck->job;
    const struct deck_fluid *fluid = &deck->fluid;
    struct extent extent = {.mean_depth = isnan(fluid->datum_depth) ? 0 : fluid->datum_depth};
    if (deck->model)
        extent = measure_model(deck->model);
    double mean = fluid->datum_pressure;
    if (!isnan(fluid->datum_depth))
        mean += deck_pressure_gradient(deck) * (extent.mean_depth - fluid->datum_depth);

    if (job_is_transient(job) && !job_gives(job, "initial"))
        add_initial(deck, mean, extent.mean_depth, keys, findings);

    bool is_decided = job_is_transient(job) || job_gives(job, "wells") ||
                      job_gives(job, "pseudo_steady") || job_gives(job, "boundaries") ||
                      job_gives(job, "sources");
    struct balance balance = weigh_rates(deck, schedule);
    warn_of_level(deck, &balance, findings);
    double level =
        is_decided ? NAN : pseudo_steady_pressure(deck, &balance, mean, extent.pore_volume);
    if (!isnan(level)) {
        json_object_set_new(keys, "pseudo_steady", json_true());
        mean = job->has_mean_pressure && !job->mean_is_head ? job->mean_pressure : level;
        warn_of_drift(deck->sections.units, &balance, mean, findings);
    }
    json_object_set_new(keys, "mean_pressure", json_real(mean));
}

/* The keywords that control wells, and what those controls mean for one fluid. */
#include "formats/schedule/keywords.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

/* In the order of enum target, and then those that are no more applied than a group's control. */
static const char *const target_names[] = {"ORAT", "WRAT", "GRAT", "LRAT", "RESV", "BHP",  "THP",
                                           "GRUP", "CRAT", "VFP",  "LIFT", "GUID", "WGRA", "NGL",
                                           "CVAL", "REIN", "STRA", "SATP", "SATT", "NONE", NULL};

static enum target read_target_name(struct items *items, int item, int fallback)
{
    int choice = item_choice(items, item, target_names, fallback);
    return choice > TARGET_GROUP ? TARGET_GROUP : (enum target)choice;
}

/* An injector's RATE is that of its phase. */
static enum target read_injector_target(struct items *items, int item,
                                        const struct schedule_well *well, int fallback)
{
    const char *text = item_text(items, item);
    if (text && strcasecmp(text, "RATE") == 0)
        return (enum target)well->injected;
    return read_target_name(items, item, fallback);
}

/* The name of a user-defined quantity, such as WURATE, counts as no value. */
static double read_target(struct schedule *schedule, int item, enum target target, double fallback)
{
    const struct schedule_units *units = schedule->sections->units;
    const char *text = item_text(&schedule->items, item);
    if (text && isalpha((unsigned char)text[0]) && toupper((unsigned char)text[1]) == 'U')
        return NAN;
    double value = item_number(&schedule->items, item, NAN);
    if (isnan(value))
        return fallback;
    if (target == TARGET_BHP || target == TARGET_THP)
        return value * units->pressure;
    if (value < 0)
        items_fail(&schedule->items, "The rate in item %d cannot be negative.", item);
    return value * (target == TARGET_GAS ? units->gas : units->liquid) / units->time;
}

/* Starts a well's controls afresh. A history's limit on the pressure, which only WELTARG can set,
 * lasts from one of its records to the next. */
static void reset_controls(struct schedule *schedule, struct schedule_well *well,
                           enum well_role role, bool is_history)
{
    bool keeps_limit =
        is_history && well->is_history && well->role == role && well->mode != TARGET_BHP;
    double limit =
        keeps_limit ? well->targets[TARGET_BHP] : schedule->default_bhp[role == ROLE_INJECTOR];
    for (int t = 0; t < TARGET_COUNT; t++)
        well->targets[t] = NAN;
    well->targets[TARGET_BHP] = limit;
    well->role = role;
    well->is_history = is_history;
}

void apply_wconprod(struct schedule *schedule, struct schedule_well *well)
{
    reset_controls(schedule, well, ROLE_PRODUCER, false);
    well->status = read_status(&schedule->items, 2);
    well->mode = read_target_name(&schedule->items, 3, TARGET_GROUP);
    for (int t = TARGET_OIL; t <= TARGET_THP; t++)
        well->targets[t] = read_target(schedule, 4 + t, t, well->targets[t]);
}

void apply_wconhist(struct schedule *schedule, struct schedule_well *well)
{
    reset_controls(schedule, well, ROLE_PRODUCER, true);
    well->status = read_status(&schedule->items, 2);
    well->mode = schedule->history_mode >= 0 ? (enum target)schedule->history_mode
                                             : read_target_name(&schedule->items, 3, TARGET_OIL);
    for (int t = TARGET_OIL; t <= TARGET_GAS; t++)
        well->targets[t] = read_target(schedule, 4 + t, t, 0);
    if (well->mode == TARGET_BHP)
        well->targets[TARGET_BHP] = read_target(schedule, 10, TARGET_BHP, NAN);
}

static enum phase read_injected(struct items *items)
{
    static const char *const phases[] = {"OIL", "WATER", "GAS", NULL};
    return item_choice(items, 2, phases, -1);
}

void apply_wconinje(struct schedule *schedule, struct schedule_well *well)
{
    reset_controls(schedule, well, ROLE_INJECTOR, false);
    well->injected = read_injected(&schedule->items);
    well->status = read_status(&schedule->items, 3);
    well->mode = read_injector_target(&schedule->items, 4, well, TARGET_GROUP);

    const enum target columns[] = {(enum target)well->injected, TARGET_RESERVOIR, TARGET_BHP,
                                   TARGET_THP};
    for (int c = 0; c < 4; c++) {
        enum target target = columns[c];
        well->targets[target] = read_target(schedule, 5 + c, target, well->targets[target]);
    }
}

void apply_wconinjh(struct schedule *schedule, struct schedule_well *well)
{
    reset_controls(schedule, well, ROLE_INJECTOR, true);
    well->injected = read_injected(&schedule->items);
    well->status = read_status(&schedule->items, 3);
    enum target rate = (enum target)well->injected;
    well->mode = read_injector_target(&schedule->items, 12, well, rate);
    if (well->mode == TARGET_BHP)
        well->targets[TARGET_BHP] = read_target(schedule, 5, TARGET_BHP, NAN);
    else
        well->targets[rate] = read_target(schedule, 4, rate, 0);
}

static enum target read_changed_target(struct schedule *schedule, const struct schedule_well *well)
{
    return read_injector_target(&schedule->items, 2, well, -1);
}

void apply_weltarg(struct schedule *schedule, struct schedule_well *well)
{
    enum target target = read_changed_target(schedule, well);
    if (target != TARGET_GROUP)
        well->targets[target] = read_target(schedule, 3, target, well->targets[target]);
}

void apply_welcntl(struct schedule *schedule, struct schedule_well *well)
{
    apply_weltarg(schedule, well);
    well->mode = read_changed_target(schedule, well);
}

void apply_wtmult(struct schedule *schedule, struct schedule_well *well)
{
    enum target target = read_changed_target(schedule, well);
    well->targets[target] *= item_positive(&schedule->items, 3, 1);
    if (item_whole(&schedule->items, 4, 1) != 1)
        items_fail(&schedule->items, "Repeating the factor, as item 4 asks, is not supported.");
}

void apply_wefac(struct schedule *schedule, struct schedule_well *well)
{
    well->efficiency = item_number(&schedule->items, 2, 1);
    if (well->efficiency < 0)
        items_fail(&schedule->items, "The efficiency in item 2 cannot be negative.");
}

void apply_whistctl(struct schedule *schedule)
{
    const char *text = item_text(&schedule->items, 1);
    schedule->history_mode = -1;
    if (!text || strcasecmp(text, "NONE") == 0)
        return;
    schedule->history_mode = (int)read_target_name(&schedule->items, 1, -1);
}

void apply_fbhpdef(struct schedule *schedule)
{
    for (int role = 0; role < 2; role++)
        schedule->default_bhp[role] = read_target(schedule, 1 + role, TARGET_BHP, NAN);
}

/* All that a producer was seen to take. Gas beyond what the oil holds was free in the reservoir. */
static double observed_rate(const struct schedule_well *well, const struct deck_fluid *fluid)
{
    double rates[PHASE_COUNT], sum = 0;
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        rates[phase] = fluid->has_phase[phase] ? well->targets[phase] : 0;
    rates[PHASE_GAS] = fmax(rates[PHASE_GAS] - fluid->dissolved_gas * rates[PHASE_OIL], 0);
    for (int phase = 0; phase < PHASE_COUNT; phase++)
        sum += rates[phase] * fluid->volume_factors[phase];
    return sum;
}

/* The one phase that a well is taken to pass: that of its target, or else oil, or else gas. */
static enum phase flowing_phase(const struct schedule_well *well, const struct deck_fluid *fluid)
{
    if (well->role == ROLE_INJECTOR)
        return well->injected;
    if (well->mode <= TARGET_GAS && fluid->has_phase[well->mode])
        return (enum phase)well->mode;
    if (fluid->has_phase[PHASE_OIL])
        return PHASE_OIL;
    return fluid->has_phase[PHASE_GAS] ? PHASE_GAS : PHASE_WATER;
}

/* A history has a liquid or a reservoir rate only from WELTARG, which replaces what was seen. */
static double history_rate(const struct schedule_well *well, const struct deck_fluid *fluid,
                           enum phase phase)
{
    if (well->mode == TARGET_BHP)
        return INFINITY;
    if (well->mode == TARGET_RESERVOIR && !isnan(well->targets[TARGET_RESERVOIR]))
        return well->targets[TARGET_RESERVOIR];
    if (well->mode == TARGET_LIQUID && !isnan(well->targets[TARGET_LIQUID]))
        return well->targets[TARGET_LIQUID] * fluid->volume_factors[phase];
    double rate = observed_rate(well, fluid);
    return isnan(rate) ? INFINITY : rate;
}

/* The tightest of a well's limits on that phase, in the reservoir; infinite if it has none. */
static double rate_limit(const struct schedule_well *well, const struct deck_fluid *fluid)
{
    enum phase phase = flowing_phase(well, fluid);
    if (well->is_history && well->role == ROLE_PRODUCER)
        return history_rate(well, fluid, phase);

    double at_surface = well->targets[phase];
    if (well->role == ROLE_PRODUCER && phase != PHASE_GAS)
        at_surface = fmin(at_surface, well->targets[TARGET_LIQUID]);
    double limit = fmin(at_surface * fluid->volume_factors[phase], well->targets[TARGET_RESERVOIR]);
    return isnan(limit) ? INFINITY : limit;
}

struct well_control well_control(const struct schedule_well *well, const struct deck_fluid *fluid)
{
    struct well_control control = {.is_on_rate = true};
    control.is_connected = well->status != WELL_SHUT && well->efficiency > 0 &&
                           (well->role != ROLE_NONE || well->status == WELL_STOPPED);
    double rate = well->status == WELL_OPEN ? rate_limit(well, fluid) : 0;
    if (rate == 0) {
        /* Such a well only passes fluid from one of its connections to another. */
        control.is_connected &= well->allows_crossflow;
        return control;
    }

    bool injects = well->role == ROLE_INJECTOR;
    control.rate = (injects ? rate : -rate) * well->efficiency;
    control.is_on_rate = well->mode != TARGET_BHP && isfinite(rate);
    control.pressure = well->targets[TARGET_BHP];
    control.has_own_pressure = !isnan(control.pressure);
    if (!control.has_own_pressure)
        control.pressure = injects ? DEFAULT_INJECTION_LIMIT : DECK_ATMOSPHERE;
    control.is_unknown = !isfinite(rate) && !control.has_own_pressure && well->mode != TARGET_BHP;
    return control;
}

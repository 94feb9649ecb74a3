/* From the states of the conditions to their terms in the equations. */
#include "discretization/forcing.h"

#include "base/memory.h"

/* A closed perforation keeps this share of its index, which is below the solver's default
 * tolerance. With none, a compartment that only it reaches would be cut off, and the matrix
 * singular. */
static const double CLOSED_SHARE = 1e-9;

static bool *all_true(int count)
{
    return memset(NEW(bool, count), true, count);
}

static bool has_inequalities(const struct problem *problem)
{
    bool found = false;
    for (int i = 0; i < problem->condition_count; i++)
        found |= problem->conditions[i].is_drain;
    for (int i = 0; i < problem->exchange_count; i++)
        found |= problem->exchanges[i].is_drain;
    for (int c = 0; c < problem->control_count; c++)
        found |= problem->controls[c].may_have_limit || !problem->controls[c].allows_crossflow;
    return comm_max_of(problem->comm, found) > 0;
}

/* Makes room only for the kinds of term that the problem has. */
static void allocate_terms(struct forcing *forcing, const struct problem *problem)
{
    int cell_count = problem->mesh->cell_count;
    bool has_leaky_face = false, has_leaky_cell = problem->storage.capacity, has_held_cell = false;
    for (int i = 0; i < problem->condition_count; i++)
        has_leaky_face |= problem->conditions[i].law == CONDITION_LEAKY;
    for (int i = 0; i < problem->exchange_count; i++) {
        has_leaky_cell |= problem->exchanges[i].law == CONDITION_LEAKY;
        has_held_cell |= problem->exchanges[i].law == CONDITION_POTENTIAL;
    }

    if (has_leaky_face)
        forcing->side_conductance = NEW(double, mesh_first_side(problem->mesh, cell_count));
    if (has_leaky_cell) {
        forcing->cell_conductance = NEW(double, cell_count);
        forcing->cell_target = NEW(double, cell_count);
    }
    if (has_held_cell)
        forcing->cell_holder = NEW(int, cell_count);
}

struct forcing forcing_create(const struct problem *problem, struct dof_map *map)
{
    int most_fixed = problem->control_count + problem->condition_count + problem->exchange_count;
    struct forcing forcing = {.map = map,
                              .can_switch = has_inequalities(problem),
                              .condition_acts = all_true(problem->condition_count),
                              .exchange_acts = all_true(problem->exchange_count),
                              .control_states = NEW(enum control_state, problem->control_count),
                              .perforation_is_open = all_true(map->perforation_count),
                              .open_index = NEW(double, map->perforation_count),
                              .is_fixed = NEW(bool, map->halo->size),
                              .fixed = NEW(int, most_fixed),
                              .cell_changed = NEW(bool, problem->mesh->cell_count)};
    for (int p = 0; p < map->perforation_count; p++)
        forcing.open_index[p] = map->perforations[p].index;
    for (int c = 0; c < problem->control_count; c++)
        if (problem->controls[c].starts_at_limit)
            forcing.control_states[c] = ON_PRESSURE;
    allocate_terms(&forcing, problem);
    forcing_update(&forcing, problem);
    return forcing;
}

void forcing_clear(struct forcing *forcing)
{
    free(forcing->condition_acts);
    free(forcing->exchange_acts);
    free(forcing->control_states);
    free(forcing->perforation_is_open);
    free(forcing->open_index);
    free(forcing->is_fixed);
    free(forcing->fixed);
    free(forcing->side_conductance);
    free(forcing->cell_conductance);
    free(forcing->cell_target);
    free(forcing->cell_holder);
    free(forcing->cell_changed);
}

static void set_fixed(struct forcing *forcing, int unknown, bool is_fixed)
{
    forcing->is_fixed[unknown] = is_fixed;
    if (is_fixed)
        forcing->fixed[forcing->fixed_count++] = unknown;
}

static void update_controls(struct forcing *forcing, const struct problem *problem)
{
    for (int c = 0; c < problem->control_count; c++) {
        const struct control *control = &problem->controls[c];
        if (!control->has_limit)
            forcing->control_states[c] = control->is_pressure ? ON_PRESSURE : ON_RATE;
    }

    struct dof_map *map = forcing->map;
    for (int p = 0; p < map->perforation_count; p++) {
        struct perforation *perforation = &map->perforations[p];
        double share = forcing->perforation_is_open[p] ? 1 : CLOSED_SHARE;
        double index = share * forcing->open_index[p];
        bool is_fixed = forcing->control_states[perforation->well] == ON_PRESSURE;
        if (index != perforation->index || is_fixed != forcing->is_fixed[perforation->well])
            forcing->cell_changed[perforation->cell] = true;
        perforation->index = index;
    }
    for (int c = 0; c < problem->control_count; c++)
        set_fixed(forcing, c, forcing->control_states[c] == ON_PRESSURE);
}

static void update_faces(struct forcing *forcing, const struct problem *problem)
{
    const int *unknowns = forcing->map->condition_unknowns;
    if (!unknowns)
        return;

    /* Two conditions may share an inner face, so all are compared before any is set. */
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law == CONDITION_POTENTIAL &&
            forcing->condition_acts[i] != forcing->is_fixed[unknowns[i]])
            forcing->cell_changed[condition->cell] = true;
    }
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law == CONDITION_POTENTIAL)
            set_fixed(forcing, unknowns[i], forcing->condition_acts[i]);
        if (condition->law != CONDITION_LEAKY)
            continue;
        double conductance = forcing->condition_acts[i] ? condition->conductance : 0;
        double *stored = &forcing->side_conductance[condition_side(problem, condition)];
        forcing->cell_changed[condition->cell] |= conductance != *stored;
        *stored = conductance;
    }
}

/* Conductances in parallel add up, and their target is the mean of their potentials. */
static void update_leaky_cells(struct forcing *forcing, const struct problem *problem)
{
    int cell_count = problem->mesh->cell_count;
    const struct storage *storage = &problem->storage;
    double *conductance = NEW(double, cell_count);
    for (int cell = 0; cell < cell_count; cell++) {
        bool stores = storage->capacity && storage->reference;
        conductance[cell] = stores ? storage->capacity[cell] * storage->rate : 0;
        forcing->cell_target[cell] = stores ? storage->reference[cell] : 0;
    }
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (!forcing->exchange_acts[i] || exchange->conductance == 0)
            continue;
        double *target = &forcing->cell_target[exchange->cell];
        conductance[exchange->cell] += exchange->conductance;
        *target +=
            (exchange->potential - *target) * (exchange->conductance / conductance[exchange->cell]);
    }

    for (int cell = 0; cell < cell_count; cell++)
        forcing->cell_changed[cell] |= conductance[cell] != forcing->cell_conductance[cell];
    free(forcing->cell_conductance);
    forcing->cell_conductance = conductance;
}

/* Of two exchanges that would hold one cell: a given pressure overrules any drain, and a drain a
 * higher one. Otherwise the later holds it. */
static bool overrules(const struct exchange *later, const struct exchange *earlier)
{
    if (!later->is_drain)
        return true;
    return earlier->is_drain && later->potential <= earlier->potential;
}

static void update_held_cells(struct forcing *forcing, const struct problem *problem)
{
    for (int cell = 0; cell < problem->mesh->cell_count; cell++)
        forcing->cell_holder[cell] = -1;
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (exchange->law != CONDITION_POTENTIAL || !forcing->exchange_acts[i])
            continue;
        int *holder = &forcing->cell_holder[exchange->cell];
        if (*holder < 0 || overrules(exchange, &problem->exchanges[*holder]))
            *holder = i;
    }

    const struct dof_map *map = forcing->map;
    for (int cell = 0; cell < problem->mesh->cell_count && !map->cell_unknowns; cell++)
        set_fixed(forcing, map->first_cell + cell, forcing->cell_holder[cell] >= 0);
}

void forcing_update(struct forcing *forcing, const struct problem *problem)
{
    forcing->fixed_count = 0;
    update_controls(forcing, problem);
    update_faces(forcing, problem);
    if (forcing->cell_conductance)
        update_leaky_cells(forcing, problem);
    if (forcing->cell_holder)
        update_held_cells(forcing, problem);
}

void forcing_impose(const struct forcing *forcing, const struct problem *problem, double x[])
{
    const struct dof_map *map = forcing->map;
    for (int c = 0; c < problem->control_count; c++)
        if (forcing->is_fixed[c])
            x[c] = problem->controls[c].potential;
    for (int i = 0; i < problem->condition_count && map->condition_unknowns; i++)
        if (problem->conditions[i].law == CONDITION_POTENTIAL && forcing->condition_acts[i])
            x[map->condition_unknowns[i]] = problem->conditions[i].potential;
    for (int i = 0; i < problem->exchange_count && forcing->cell_holder && !map->cell_unknowns;
         i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        if (forcing->cell_holder[exchange->cell] == i)
            x[map->first_cell + exchange->cell] = exchange->potential;
    }
}

void forcing_add_outflows(const struct forcing *forcing, const struct problem *problem,
                          const double x[], double rows[])
{
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        int unknown = forcing->map->condition_unknowns[i];
        rows[unknown] += condition->outflow;
        if (condition->law == CONDITION_LEAKY && forcing->condition_acts[i])
            rows[unknown] += condition->conductance * (x[unknown] - condition->potential);
    }
}

void forcing_add_derivative(const struct forcing *forcing, const struct problem *problem,
                            const double v[], double rows[])
{
    for (int i = 0; i < problem->condition_count && forcing->side_conductance; i++) {
        const struct condition *condition = &problem->conditions[i];
        int unknown = forcing->map->condition_unknowns[i];
        if (condition->law == CONDITION_LEAKY && forcing->condition_acts[i])
            rows[unknown] += condition->conductance * (v ? v[unknown] : 1);
    }
}

void forcing_finish_globals(const struct forcing *forcing, const struct problem *problem,
                            double rows[])
{
    for (int c = 0; c < problem->control_count; c++) {
        if (forcing->control_states[c] == ON_PRESSURE)
            rows[c] = 0;
        else if (forcing->control_states[c] == ON_RATE)
            rows[c] -= problem->controls[c].rate;
    }
    for (int c = 0; c < problem->component_count; c++)
        rows[problem->control_count + c] -= problem->components[c].potential;
}

void forcing_clear_fixed(const struct forcing *forcing, double values[])
{
    for (int i = 0; i < forcing->fixed_count; i++)
        values[forcing->fixed[i]] = 0;
}

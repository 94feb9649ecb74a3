/* The mass balance of each cell, term by term, for formulations with pressures in the cells. */
#include "discretization/forcing.h"
#include "discretization/perforation.h"

static void balance_faces(const struct forcing *forcing, const struct problem *problem,
                          const double x[], struct solution *solution)
{
    for (int i = 0; i < problem->condition_count; i++) {
        const struct condition *condition = &problem->conditions[i];
        double potential = x ? x[forcing->map->condition_unknowns[i]] : condition->potential;
        double outflow = solution->flux[condition_side(problem, condition)];
        if (condition->law == CONDITION_FLOW)
            outflow = condition->outflow;
        else if (!forcing->condition_acts[i])
            outflow = 0;
        else if (condition->law == CONDITION_LEAKY && condition->is_inner)
            outflow = condition->conductance * (potential - condition->potential);
        solution->condition_outflow[i] = outflow;
        solution->condition_potential[i] = potential;
    }
}

static void balance_perforations(const struct forcing *forcing, const struct problem *problem,
                                 struct solution *solution)
{
    for (int p = 0; p < forcing->map->perforation_count; p++) {
        const struct perforation *perforation = &forcing->map->perforations[p];
        int cell = perforation->cell;
        double well = solution->globals[perforation->well];
        struct inflow inflow =
            perforation_inflow(problem, perforation, well, solution->potential[cell],
                               problem->hydrostatic_offset[cell]);
        solution->perforations[p] =
            (struct perforation_flow){.cell = cell,
                                      .well = perforation->well,
                                      .inflow = inflow.rate,
                                      .drop = well - solution->potential[cell]};
        solution->defect[cell] -= inflow.rate;
    }
}

static void balance_storage(const struct problem *problem, struct solution *solution)
{
    const struct storage *storage = &problem->storage;
    for (int cell = 0; cell < problem->mesh->cell_count; cell++) {
        double release = storage->capacity[cell] * storage->rate *
                         (storage->reference[cell] - solution->potential[cell]);
        solution->storage_release[cell] = release;
        solution->defect[cell] -= release;
    }
}

/* An exchange that holds its cell supplies whatever the rest leaves, so those come last. */
static void balance_exchanges(const struct forcing *forcing, const struct problem *problem,
                              struct solution *solution)
{
    for (int i = 0; i < problem->exchange_count; i++) {
        const struct exchange *exchange = &problem->exchanges[i];
        double drop = exchange->potential - solution->potential[exchange->cell];
        solution->exchange_inflow[i] = forcing->exchange_acts[i] ? exchange->conductance * drop : 0;
        solution->defect[exchange->cell] -= solution->exchange_inflow[i];
    }
    for (int i = 0; i < problem->exchange_count && forcing->cell_holder; i++) {
        int cell = problem->exchanges[i].cell;
        if (forcing->cell_holder[cell] != i)
            continue;
        solution->exchange_inflow[i] = solution->defect[cell];
        solution->defect[cell] = 0;
        solution->active_set[cell] = 0;
    }
}

void forcing_balance(const struct forcing *forcing, const struct problem *problem, const double x[],
                     struct solution *solution)
{
    assert(!problem->is_nodal);
    const struct mesh *mesh = problem->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double defect = -given_inflow(problem, cell, solution->globals);
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1); side++)
            defect += solution->flux[side];
        solution->defect[cell] = defect;
    }

    balance_faces(forcing, problem, x, solution);
    balance_perforations(forcing, problem, solution);
    if (problem->storage.reference)
        balance_storage(problem, solution);
    balance_exchanges(forcing, problem, solution);
    forcing_sum_controls(forcing, problem, solution);
}

void forcing_sum_controls(const struct forcing *forcing, const struct problem *problem,
                          struct solution *solution)
{
    vector_zero(problem->control_count, solution->control_rate);
    for (int p = 0; p < solution->perforation_count; p++)
        solution->control_rate[solution->perforations[p].well] += solution->perforations[p].inflow;
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->conditions[i].law == CONDITION_RATE)
            solution->control_rate[problem->conditions[i].control] -=
                solution->condition_outflow[i];
    comm_sum(problem->comm, solution->control_rate, problem->control_count);
    for (int c = 0; c < problem->control_count; c++)
        solution->control_states[c] = forcing->control_states[c];
}

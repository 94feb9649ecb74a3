/* The table of formulations. */
#include "discretization/discretization.h"

#include "discretization/mimetic/mimetic.h"
#include "discretization/rt0/rt0.h"
#include "discretization/tpfa/tpfa.h"
#include "discretization/vms/vms.h"

static const struct discretization discretizations[FORMULATION_COUNT] = {
    [FORMULATION_RT0] = {.title = "RT0",
                         .can_lag_viscosity = true,
                         .needs_cell_order = true,
                         .companion = FORMULATION_VMS,
                         .well_index = WELL_INDEX_CALIBRATED,
                         .create_scheme = rt0_scheme_create,
                         .create_mixed = rt0_mixed_create,
                         .value_at = rt0_value_at},
    [FORMULATION_VMS] = {.title = "VMS",
                         .is_nodal = true,
                         .can_lag_viscosity = true,
                         .needs_cell_order = true,
                         .companion = FORMULATION_RT0,
                         .well_index = WELL_INDEX_CALIBRATED,
                         .create_scheme = vms_scheme_create,
                         .create_mixed = vms_mixed_create,
                         .value_at = vms_value_at},
    [FORMULATION_TPFA] = {.title = "TPFA",
                          .companion = FORMULATION_MIMETIC,
                          .well_index = WELL_INDEX_PEACEMAN,
                          .create_scheme = tpfa_scheme_create,
                          .value_at = solution_cell_value,
                          .inconsistency = tpfa_inconsistency},
    [FORMULATION_MIMETIC] = {.title = "the mimetic method",
                             .can_lag_viscosity = true,
                             .needs_cell_order = true,
                             .companion = FORMULATION_TPFA,
                             .well_index = WELL_INDEX_PEACEMAN,
                             .create_scheme = mimetic_scheme_create,
                             .value_at = solution_cell_value},
};

const struct discretization *discretization_of(enum formulation formulation)
{
    assert(formulation < FORMULATION_COUNT && discretizations[formulation].create_scheme);
    return &discretizations[formulation];
}

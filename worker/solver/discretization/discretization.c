/* The table of formulations. */
#include "discretization/discretization.h"

#include "discretization/mimetic/mimetic.h"
#include "discretization/misfit.h"
#include "discretization/rt0/rt0.h"
#include "discretization/tpfa/tpfa.h"
#include "discretization/vms/vms.h"

/* The limits of the first two were set by tests/verification/test_unsuited.py. */
static const struct weakness locking = {
    .measure = misfit_of_locking,
    .limit = 0.015,
    .cause = "RT0 locks in tetrahedra whose permeability is tiny in one direction, such as the "
             "vertical, and finds too little flow in the others",
    .remedy = "On a box, a reservoir grid or a mesh of hexahedra or prisms, use \"formulation\": "
              "\"mimetic\" or \"tpfa\", which keep the cells whole. On tetrahedra use \"vms\", or "
              "\"accuracy\": {\"target\": 0.01} to refine them along the rock."};

static const struct weakness jumps = {
    .measure = misfit_at_jumps,
    .limit = 0.03,
    .cause = "VMS has a continuous velocity, which cannot follow the jumps in this permeability",
    .remedy = "The flows may be off by far more. Use \"formulation\": \"rt0\" or \"mimetic\"."};

static const struct weakness skewed_cells = {
    .measure = tpfa_inconsistency,
    .limit = 0.05,
    .cause = "Where the fluid flows, the cells are far from K-orthogonal, so two-point fluxes "
             "misjudge their resistance",
    .remedy = "A finer mesh does not cure that. Use \"formulation\": \"mimetic\", or compare the "
              "two with \"accuracy\": {\"estimate\": true}."};

static const struct weakness warped_faces = {
    .measure = mimetic_warping_error,
    .limit = 0.05,
    .cause = "Where the fluid flows, the cells' faces are strongly warped, and the mimetic method "
             "takes each for a plane",
    .remedy = "Make the cells there smaller in plan, and compare with \"formulation\": \"tpfa\"."};

static const struct discretization discretizations[FORMULATION_COUNT] = {
    [FORMULATION_RT0] = {.title = "RT0",
                         .can_lag_viscosity = true,
                         .needs_cell_order = true,
                         .companion = FORMULATION_VMS,
                         .create_scheme = rt0_scheme_create,
                         .create_mixed = rt0_mixed_create,
                         .value_at = rt0_value_at,
                         .weakness = &locking},
    [FORMULATION_VMS] = {.title = "VMS",
                         .is_nodal = true,
                         .can_lag_viscosity = true,
                         .needs_cell_order = true,
                         .companion = FORMULATION_RT0,
                         .create_scheme = vms_scheme_create,
                         .create_mixed = vms_mixed_create,
                         .value_at = vms_value_at,
                         .weakness = &jumps},
    [FORMULATION_TPFA] = {.title = "TPFA",
                          .companion = FORMULATION_MIMETIC,
                          .create_scheme = tpfa_scheme_create,
                          .value_at = solution_cell_value,
                          .weakness = &skewed_cells},
    [FORMULATION_MIMETIC] = {.title = "the mimetic method",
                             .can_lag_viscosity = true,
                             .needs_cell_order = true,
                             .companion = FORMULATION_TPFA,
                             .create_scheme = mimetic_scheme_create,
                             .value_at = solution_cell_value,
                             .weakness = &warped_faces},
};

const struct discretization *discretization_of(enum formulation formulation)
{
    assert(formulation < FORMULATION_COUNT && discretizations[formulation].create_scheme);
    return &discretizations[formulation];
}

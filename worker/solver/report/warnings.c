/* Warnings in plain words. */
#include "report/warnings.h"

#include "base/json.h"

#include <math.h>

static const double MUCH_MASS = 0.01, MUCH_IMBALANCE = 1e-6;

static void warn_of_mass(const json_t *flow, double through, int dim, struct findings *findings)
{
    double added = json_get_number(flow, "bounds_added", 0);
    double removed = json_get_number(flow, "bounds_removed", 0), most = fmax(added, removed);
    if (most > MUCH_MASS * through)
        findings_warn(
            findings, "bounds_change_mass",
            "To keep the pressure in range, the bounds add %.3g m^%d/s and remove %.3g m^%d/s of "
            "fluid: %.0f %% of the flow through the model. That mass comes from nowhere, so the "
            "flows may be far off. Use a \"shape\" mesh with \"align\", which follows the "
            "permeability, or a finer one; \"accuracy\": {\"estimate\": true} shows the likely "
            "error, and {\"target\": 0.01} remeshes to meet it.",
            added, dim, removed, dim, 100 * most / (through > 0 ? through : most));
    double imbalance = fabs(json_get_number(flow, "imbalance", 0));
    if (imbalance > MUCH_IMBALANCE * (through + added + removed))
        findings_warn(findings, "imbalance",
                      "The flows miss their balance by %.3g m^%d/s. In a closed part, what the "
                      "bounds add or the rates lack is made up evenly over its volume; otherwise "
                      "this is the solver's tolerance or round-off.",
                      imbalance, dim);
}

static double least_pressure(const json_t *stage)
{
    return json_get_number(json_object_get(stage, "pressure"), "min", 0);
}

void warnings_from_result(const json_t *result, double through, struct findings *findings)
{
    const json_t *unconstrained = json_object_get(result, "unconstrained");
    const json_t *bounded = json_object_get(result, "bounded");
    const json_t *final = json_is_object(bounded) ? bounded : unconstrained;
    const json_t *flow = json_object_get(final, "flow");
    warn_of_mass(flow, through,
                 (int)json_get_number(json_object_get(result, "mesh"), "dimension", 3), findings);
    if (least_pressure(final) < 0)
        findings_warn(findings, "negative_pressure",
                      "The pressure is negative in places, down to %.6g Pa. If pressures are "
                      "absolute, that is impossible: lower the rates that take fluid out, or "
                      "refine the mesh.",
                      least_pressure(final));
    else if (least_pressure(unconstrained) < 0)
        findings_warn(findings, "negative_pressure_unconstrained",
                      "Without the bounds the pressure is negative in places, down to %.6g Pa. The "
                      "bounded answer is not.",
                      least_pressure(unconstrained));
    const char *name;
    json_t *well;
    json_object_foreach (json_object_get(flow, "wells"), name, well)
        if (json_get_number(well, "pressure", 0) < 0)
            findings_warn(findings, "negative_pressure",
                          "Well \"%s\" needs a negative pressure, %.6g Pa, to give its rate. Lower "
                          "the rate, or give it a pressure.",
                          name, json_get_number(well, "pressure", 0));
}

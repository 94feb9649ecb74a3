/* Warnings for values that are absurd in SI units, with the unit that was probably meant. */
#include "job/read.h"

#include "text/number.h"

#include <math.h>

/* A clean gravel has a conductivity of up to about 0.1 m/s, or 1e-8 m^2. A bare permeability past
 * that is more likely a conductivity, and one a thousand times larger still is more likely in
 * millidarcies. A bare conductivity past it is more likely in m/day. */
#define MAX_GRAVEL_PERMEABILITY 1e-8
#define MAX_PERMEABILITY 1e-5
#define MAX_CONDUCTIVITY 0.1

/* Limits past which a bare number is more likely per day or in millimetres. 1e-5 m/s of recharge is
 * nearly a metre a day. */
#define MAX_RECHARGE 1e-5
#define MAX_COMPRESSIBILITY 1e-5
#define MAX_WELL_RATE 10.0

static void warn(struct node node, double value, const char *si, const char *why, const char *unit)
{
    findings_warn(node.findings, "unlikely_value",
                  "%s is %g %s, which is %s. A bare number is in SI units; did you mean \"%g %s\"?",
                  node.pointer, value, si, why, value, unit);
}

/* A problem with an exact solution is usually without dimensions. */
static bool is_dimensionless(const struct job *job)
{
    return job->exact.has_pressure || job->exact.velocity.count;
}

/* `largest` is in m^2. With a unit typed beside it, only an absurd permeability is questioned. */
static void check_magnitude(const struct job *job, struct node node, double largest, bool is_bare)
{
    if (job->permeability.is_conductivity) {
        double conductivity = largest / job->permeability.scale;
        if (is_bare && conductivity > MAX_CONDUCTIVITY)
            warn(node, conductivity, "m/s", "more than a clean gravel's", "m/day");
        return;
    }

    if (largest > MAX_PERMEABILITY)
        findings_warn(node.findings, "unlikely_value",
                      "%s is %g m^2, which is far more than any rock. A bare number is in SI "
                      "units; did you mean \"%g mD\", or a \"conductivity\" in m/s?",
                      node.pointer, largest, largest);
    else if (is_bare && largest >= MAX_GRAVEL_PERMEABILITY)
        findings_warn(node.findings, "unlikely_value",
                      "%s is %g m^2, or about %.0f D, which is more than a clean gravel. If it is "
                      "a hydraulic conductivity in m/s, give it as \"conductivity\".",
                      node.pointer, largest, largest * 1e12);
}

/* Whether any value in a tensor, other than its angles, names a unit. */
static bool names_unit(const json_t *value)
{
    if (json_is_object(value))
        return json_object_get(value, "unit") || names_unit(json_object_get(value, "principal"));
    for (size_t i = 0; i < json_array_size(value); i++)
        if (names_unit(json_array_get(value, i)))
            return true;
    if (!json_is_string(value))
        return false;
    double number;
    const char *end = number_read(json_string_value(value), &number);
    return !end || *end;
}

static void check_tensor(const struct job *job, const struct tensor *tensor, struct node node)
{
    double largest = 0;
    for (int d = 0; d < 3; d++)
        if (!tensor->entries[d][d].formula)
            largest = fmax(largest, tensor->entries[d][d].value);
    check_magnitude(job, node, largest, !names_unit(node.value));

    static const char *const keys[] = {"angle", "dip", "roll"};
    const struct field *angles[] = {&tensor->angle, &tensor->dip, &tensor->roll};
    for (int i = 0; i < 3; i++) {
        struct node angle = node_member(node, keys[i]);
        if (json_is_number(angle.value) && fabs(angles[i]->value) > 2 * M_PI + 0.01)
            warn(angle, angles[i]->value, "rad", "more than a full turn", "deg");
    }
}

static void check_fluid(const struct fluid *fluid, struct node node)
{
    struct node viscosity = node_member(node, "viscosity"), beta = node_member(node, "beta"),
                density = node_member(node, "density");
    if (json_is_number(viscosity.value) && fluid->viscosity >= 0.2)
        warn(viscosity, fluid->viscosity, "Pa s", "hundreds of times that of water", "cP");
    if (json_is_number(beta.value) && fluid->beta >= 1e-3)
        warn(beta, fluid->beta, "1/Pa", "far more than any liquid's", "1/MPa");
    if (json_is_number(density.value) && fluid->density < 3)
        warn(density, fluid->density, "kg/m^3", "as light as air", "g/cm3");
}

/* Checks a bare number, or each bare number of a schedule. */
static void check_bare(struct node node, double limit, const char *si, const char *why,
                       const char *unit)
{
    if (json_is_number(node.value) && fabs(json_number_value(node.value)) >= limit)
        warn(node, json_number_value(node.value), si, why, unit);

    struct node schedule = node_member(node, "schedule");
    for (size_t i = 0; i < json_array_size(schedule.value); i++) {
        struct node value = node_item(node_item(schedule, i), 1);
        if (json_is_number(value.value) && fabs(json_number_value(value.value)) >= limit) {
            warn(value, json_number_value(value.value), si, why, unit);
            return;
        }
    }
}

static void check_recharges(struct node list)
{
    for (size_t i = 0; i < json_array_size(list.value); i++)
        check_bare(node_member(node_item(list, i), "recharge"), MAX_RECHARGE, "m/s",
                   "far more than any rainfall", "m/day");
}

void warn_of_unlikely_values(const struct job *job, struct node root)
{
    if (is_dimensionless(job))
        return;

    const struct permeability *permeability = &job->permeability;
    struct node given = node_member(root, job_permeability_key(job));
    for (int i = 0; i < permeability->count; i++) {
        struct node node = given;
        if (permeability->regions)
            node = node_member(node_member(given, "regions"), permeability->regions[i]);
        check_tensor(job, &permeability->tensors[i], node);
    }
    check_fluid(&job->fluid, node_member(root, "fluid"));
    check_bare(node_member(root, "compressibility"), MAX_COMPRESSIBILITY, "1/Pa",
               "as much as a gas at one atmosphere", "1/bar");

    check_recharges(node_member(root, "sources"));
    check_recharges(node_member(root, "boundaries"));
    for (int i = 0; i < job->well_count; i++)
        check_bare(node_member(node_item(node_member(root, "wells"), i), "rate"), MAX_WELL_RATE,
                   "m^3/s", "more than any well carries", "m3/day");
}

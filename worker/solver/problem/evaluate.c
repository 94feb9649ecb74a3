/* The job's fields at points of the mesh. */
#include "problem/evaluate.h"

#include <stdio.h>

static int sample_rule(const struct mesh *mesh, int cell, struct quadrature rule, int face,
                       struct sample samples[MAX_SAMPLES])
{
    assert(rule.count <= MAX_SAMPLES);
    struct simplex simplex = simplex_get(mesh, cell);
    for (int q = 0; q < rule.count; q++) {
        struct sample *sample = &samples[q];
        sample->weight = rule.points[q].weight;
        if (face >= 0)
            quadrature_on_face(mesh->dimension, &rule.points[q], face, sample->at);
        else
            vector_copy(4, sample->at, rule.points[q].at);
        simplex_point(mesh->dimension, &simplex, sample->at, sample->point);
    }
    return rule.count;
}

int sample_cell(const struct mesh *mesh, int cell, struct sample samples[MAX_SAMPLES])
{
    if (mesh_is_simplicial(mesh))
        return sample_rule(mesh, cell, quadrature_fine(mesh->dimension), -1, samples);
    samples[0] = (struct sample){.weight = 1};
    mesh_cell_centroid(mesh, cell, samples[0].point);
    return 1;
}

int sample_face(const struct mesh *mesh, int cell, int face, struct sample samples[MAX_SAMPLES])
{
    if (mesh_is_simplicial(mesh))
        return sample_rule(mesh, cell, quadrature_fine(mesh->dimension - 1), face, samples);
    double normal[3];
    samples[0] = (struct sample){.weight = 1};
    mesh_side_geometry(mesh, cell, mesh_first_side(mesh, cell) + face, normal, samples[0].point);
    return 1;
}

static int refuse_value(const struct problem *problem, struct field_name name, const char *fault,
                        const double point[3], const char *remedy, struct error *err)
{
    char index[16] = "", pointer[96], where[POINT_TEXT_SIZE], when[48] = "";
    if (name.index >= 0)
        snprintf(index, sizeof index, "/%d", name.index);
    snprintf(pointer, sizeof pointer, "/%s%s%s%s", name.list, index, name.key ? "/" : "",
             name.key ? name.key : "");
    if (problem->time > 0)
        snprintf(when, sizeof when, " when t is %.6g s", problem->time);
    return error_set(err, ERROR_INVALID, pointer, "%s at %s%s. %s", fault,
                     point_text(problem->mesh, point, where), when, remedy);
}

int evaluate_field(const struct problem *problem, const struct field *field, struct field_name name,
                   const double point[3], double *value, struct error *err)
{
    double world[3];
    mesh_to_world(problem->mesh, point, world);
    *value =
        problem->time > 0 ? field_before_time(field, world, problem->time) : field_at(field, world);
    if (isfinite(*value))
        return 0;
    return refuse_value(problem, name, "The formula has no finite value", point,
                        "Look for a division by zero, or a root or logarithm of a negative number.",
                        err);
}

int evaluate_pressure(const struct problem *problem, const struct field *field, bool is_head,
                      struct field_name name, const double point[3], double *pressure,
                      struct error *err)
{
    if (evaluate_field(problem, field, name, point, pressure, err) < 0)
        return -1;
    if (is_head)
        *pressure = job_head_to_pressure(&problem->head_scale, *pressure, point);
    return 0;
}

int evaluate_leakance(const struct problem *problem, const struct field *field, bool is_head,
                      struct field_name name, const double point[3], double *leakance,
                      struct error *err)
{
    name.key = "leakance";
    if (evaluate_field(problem, field, name, point, leakance, err) < 0)
        return -1;
    if (*leakance < 0)
        return refuse_value(problem, name, "The leakance is negative", point,
                            "It must be 0 or more everywhere.", err);
    if (is_head)
        *leakance /= problem->head_scale.specific_weight;
    return 0;
}

double note_pressure(const struct problem *problem, struct extremes *extremes, unsigned roles,
                     double pressure, const double point[3])
{
    double value = pressure - dot(3, problem->weight, point);
    if (roles & CAN_ABSORB)
        extremes->lowest = min(extremes->lowest, value);
    if (roles & CAN_SUPPLY)
        extremes->highest = max(extremes->highest, value);
    if (roles & SETS_SCALE) {
        extremes->least = min(extremes->least, value);
        extremes->greatest = max(extremes->greatest, value);
        extremes->magnitude = max(extremes->magnitude, max(fabs(pressure), fabs(value)));
    }
    return value - problem->datum;
}

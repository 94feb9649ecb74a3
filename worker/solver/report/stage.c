/* Pressures, violations, flows, probes and errors. */
#include "report/stage.h"

#include "base/json.h"
#include "base/memory.h"

static const double SIGNIFICANT = 1e-6; /* Of the range of the pressure. */

/* By site: whether another rank counts it. The caller frees the array. */
static bool *find_ghosts(const struct problem *problem)
{
    const struct ghosts *ghosts = &problem->subdomain->node_ghosts;
    bool *is_ghost = NEW(bool, problem->pressure_count);
    for (int g = 0; g < ghosts->count && problem->formulation == FORMULATION_VMS; g++)
        is_ghost[ghosts->list[g].local] = true;
    return is_ghost;
}

static json_t *report_pressure(const struct problem *problem, const struct solution *solution)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    int corners = problem->dim + 1;
    double reach[] = {-INFINITY, -INFINITY}, sums[2] = {0},
           *pressure = NEW(double, problem->pressure_count);
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        pressure[dof] = solution_dof_pressure(problem, solution, dof);
        reach[0] = max(reach[0], -pressure[dof]);
        reach[1] = max(reach[1], pressure[dof]);
    }
    for (int c = 0; c < mesh->cell_count; c++) {
        double volume = simplex_get(mesh, c).volume, sum = 0;
        for (int k = 0; k < corners; k++)
            sum += pressure[problem->formulation == FORMULATION_RT0 ? c
                                                                    : mesh->cells[c * corners + k]];
        sums[0] += volume * sum / corners;
        sums[1] += volume;
    }
    free(pressure);
    comm_max(problem->comm, reach, 2);
    comm_sum(problem->comm, sums, 2);
    return json_pack("{sososo}", "min", json_finite(-reach[0]), "max", json_finite(reach[1]),
                     "mean", json_finite(clamp(sums[0] / sums[1], -reach[0], reach[1])));
}

static json_t *report_violations(const struct problem *problem, const struct solution *solution,
                                 const bool is_ghost[], double range)
{
    enum { BELOW, ABOVE, MATTER, ALL, COUNT };
    double counts[COUNT] = {0}, worst = 0;
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (is_ghost[dof])
            continue;
        double by = stage_violation(problem, dof, solution_dof_pressure(problem, solution, dof));
        counts[BELOW] += by < 0;
        counts[ABOVE] += by > 0;
        counts[MATTER] += fabs(by) > SIGNIFICANT * range;
        counts[ALL]++;
        worst = max(worst, fabs(by));
    }
    comm_sum(problem->comm, counts, COUNT);
    return json_pack("{sisisfsfso}", "below", (int)counts[BELOW], "above", (int)counts[ABOVE],
                     "percent", 100 * (counts[BELOW] + counts[ABOVE]) / counts[ALL],
                     "significant_percent", 100 * counts[MATTER] / counts[ALL], "worst",
                     json_finite(comm_max_of(problem->comm, worst)));
}

/* Adds their sum to *outflow. */
static json_t *report_boundaries(const struct job *job, const struct problem *problem,
                                 const struct solution *solution, double *outflow)
{
    double *flows = NEW(double, job->boundary_count);
    for (int f = 0; f < problem->condition_count; f++)
        if (problem->conditions[f].entry >= 0)
            flows[problem->conditions[f].entry] +=
                solution_outflow(problem, solution, &problem->conditions[f]);
    comm_sum(problem->comm, flows, job->boundary_count);
    json_t *report = json_object();
    for (int b = 0; b < job->boundary_count; b++) {
        const char *name = job->boundaries[b].name;
        json_object_set_new(report, name, json_finite(json_get_number(report, name, 0) + flows[b]));
        *outflow += flows[b];
    }
    free(flows);
    return report;
}

static json_t *report_wells(const struct job *job, const struct problem *problem,
                            const struct solution *solution, double *outflow)
{
    json_t *report = json_object();
    for (int w = 0; w < job->well_count; w++) {
        const struct well *well = &job->wells[w];
        double rate = well->is_pressure ? solution->well_rate[w] : well->value;
        double pressure = well->is_pressure ? well->value
                                            : problem_hydrostatic(problem, well->points[0].at) +
                                                  solution->common[w];
        json_object_set_new(
            report, well->name,
            json_pack("{soso}", "rate", json_finite(rate), "pressure", json_finite(pressure)));
        *outflow -= rate;
    }
    return report;
}

static void report_flow(const struct job *job, const struct problem *problem,
                        const struct solution *solution, const bool is_ghost[], json_t *report)
{
    enum { SOURCES, ADDED, REMOVED, ACTIVE, COUNT };
    double sums[COUNT] = {0}, outflow = 0;
    for (int i = 0; problem->source && i < problem->subdomain->mesh.cell_count * (problem->dim + 1);
         i++)
        sums[SOURCES] += problem->source[i];
    for (int dof = 0; dof < problem->pressure_count; dof++)
        if (solution->active_set[dof] && !is_ghost[dof]) {
            sums[solution->defect[dof] > 0 ? ADDED : REMOVED] += fabs(solution->defect[dof]);
            sums[ACTIVE]++;
        }
    comm_sum(problem->comm, sums, COUNT);
    json_t *boundaries = report_boundaries(job, problem, solution, &outflow);
    json_t *wells = report_wells(job, problem, solution, &outflow);
    json_object_set_new(
        report, "flow",
        json_pack("{sosososososo}", "boundaries", boundaries, "wells", wells, "sources",
                  json_finite(sums[SOURCES]), "bounds_added", json_finite(sums[ADDED]),
                  "bounds_removed", json_finite(sums[REMOVED]), "imbalance",
                  json_finite(outflow - sums[SOURCES] - sums[ADDED] + sums[REMOVED])));
    json_object_set_new(report, "active", json_integer((json_int_t)sums[ACTIVE]));
}

static json_t *report_probes(const struct job *job, const struct problem *problem,
                             const struct solution *solution)
{
    double(*values)[4] =
        memory_new(job->probe_count, sizeof *values); /* Velocity, then pressure. */
    FOR_LABELS (probe_label, label, &problem->subdomain->labels, LABEL_PROBE) {
        struct simplex simplex = simplex_get(&problem->subdomain->mesh, label->cell);
        values[label->probe][3] =
            solution_at(problem, solution, label->cell, &simplex, label->at, values[label->probe]);
    }
    comm_sum(problem->comm, *values, 4 * (size_t)job->probe_count);
    json_t *report = json_object();
    for (int p = 0; p < job->probe_count; p++) {
        json_t *velocity = json_array();
        for (int d = 0; d < problem->dim; d++)
            json_array_append_new(velocity, json_finite(values[p][d]));
        json_object_set_new(
            report, job->probes[p].name,
            json_pack("{soso}", "pressure", json_finite(values[p][3]), "velocity", velocity));
    }
    free(values);
    return report;
}

static json_t *report_errors(const struct job *job, const struct problem *problem,
                             const struct solution *solution)
{
    const struct mesh *mesh = &problem->subdomain->mesh;
    struct quadrature rule = quadrature_fine(problem->dim);
    double squares[2] = {0};
    for (int c = 0; c < mesh->cell_count; c++) {
        struct simplex simplex = simplex_get(mesh, c);
        for (const struct quadrature_point *q = rule.points; q < rule.points + rule.count; q++) {
            double point[3], world[3], velocity[3], weight = q->weight * simplex.volume;
            double pressure = solution_at(problem, solution, c, &simplex, q->at, velocity);
            simplex_point(problem->dim, &simplex, q->at, point);
            mesh_to_world(mesh, point, world);
            squares[0] += weight * pow(pressure - field_at(&job->exact.pressure, world), 2);
            for (int d = 0; d < job->exact.velocity.count; d++)
                squares[1] +=
                    weight * pow(velocity[d] - field_at(&job->exact.velocity.at[d], world), 2);
        }
    }
    comm_sum(problem->comm, squares, 2);
    return json_pack("{soso}", "pressure_l2",
                     json_finite(job->exact.has_pressure ? sqrt(squares[0]) : NAN), "velocity_l2",
                     json_finite(job->exact.velocity.count ? sqrt(squares[1]) : NAN));
}

json_t *stage_report(const struct job *job, const struct problem *problem,
                     const struct solution *solution)
{
    bool *is_ghost = find_ghosts(problem);
    json_t *pressure = report_pressure(problem, solution),
           *report = json_pack("{so}", "pressure", pressure);
    double range = json_get_number(pressure, "max", 0) - json_get_number(pressure, "min", 0);
    json_object_set_new(report, "violations",
                        report_violations(problem, solution, is_ghost, range));
    report_flow(job, problem, solution, is_ghost, report);
    free(is_ghost);
    json_object_set_new(report, "newton_iterations", json_integer(solution->newton_iterations));
    json_object_set_new(report, "linear_iterations", json_integer(solution->linear_iterations));
    json_object_set_new(report, "residual", json_finite(solution->residual));
    json_object_set_new(report, "probes", report_probes(job, problem, solution));
    if (job->exact.has_pressure || job->exact.velocity.count)
        json_object_set_new(report, "errors", report_errors(job, problem, solution));
    return report;
}

json_t *stage_bounds(const struct problem *problem)
{
    const struct bounds *bounds = &problem->bounds;
    double reach[] = {-INFINITY, -INFINITY};
    for (int dof = 0; dof < problem->pressure_count; dof++) {
        if (isfinite(bounds->lower[dof]))
            reach[0] = max(reach[0], -bounds->lower[dof]);
        if (isfinite(bounds->upper[dof]))
            reach[1] = max(reach[1], bounds->upper[dof]);
    }
    comm_max(problem->comm, reach, 2);
    return json_pack("{sososs}", "lower", json_finite(-reach[0]), "upper", json_finite(reach[1]),
                     "reason", bounds->reason);
}

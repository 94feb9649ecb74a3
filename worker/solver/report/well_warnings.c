/* A well's index ties it to the pressure at its cell's centroid. Calibration allows for the well's
 * own flow between there and its true place, but not for a flow that passes through the cell: a
 * regional gradient, another well's, or its own as a river or a change of rock deflects it. To
 * first order, the potential at the well then differs from the cell's by the drift
 *
 *     offset . grad(potential) = -viscosity offset . K^-1 (mean velocity)
 */
#include "report/well_warnings.h"

#include "base/memory.h"
#include "report/warnings.h"

/* As a share of the drop from the well to its cell, which is about two thirds of its drawdown. */
static const double MUCH_DRIFT = 0.04;

/* The leakage of a well's cells over its index. At this, the leakage factor is about half a cell.
 */
static const double MUCH_LEAKAGE = 2;

/* A well with less than this share of the flow has no drawdown to speak of, and acts as a probe. */
static const double IDLE_SHARE = 1e-4;

/* Sums over a well's perforations. Both drifts are weighted by the index. */
struct surroundings {
    double index, drift, known_drift;
    double leakage; /* In m^3, as the index is. */
};

/* By cell: its conductance to an aquitard, as a source or above or below it. The caller frees it.
 */
static double *find_leakage(const struct problem *problem)
{
    double *leakage = NEW(double, problem->mesh->cell_count);
    for (int e = 0; e < problem->exchange_count; e++)
        if (!problem->exchanges[e].is_drain)
            leakage[problem->exchanges[e].cell] += problem->exchanges[e].conductance;

    for (int i = 0; i < problem->condition_count && problem->dim == 3; i++) {
        const struct condition *condition = &problem->conditions[i];
        if (condition->law != CONDITION_LEAKY || condition->is_drain)
            continue;
        double normal[3], centroid[3];
        mesh_side_geometry(problem->mesh, condition->cell, condition_side(problem, condition),
                           normal, centroid);
        leakage[condition->cell] += condition->conductance * fabs(normal[2]) / condition->area;
    }
    return leakage;
}

/* By well. The caller frees the array. */
static struct surroundings *sum_surroundings(const struct problem *problem,
                                             const struct solution *solution)
{
    struct surroundings *sums = NEW(struct surroundings, problem->well_count);
    double *leakage = find_leakage(problem);
    FOR_LABELS (perforation, perforation, &problem->subdomain->labels, LABEL_PERFORATION) {
        struct surroundings *sum = &sums[perforation->well];
        double drift = solution_drift(problem, solution, perforation->cell, perforation->offset);
        sum->index += perforation->index;
        sum->drift += perforation->index * drift;
        sum->known_drift += perforation->known_drift;
        sum->leakage += leakage[perforation->cell] / problem->fluidity;
    }
    free(leakage);
    comm_sum(problem->comm, (double *)sums, problem->well_count * (sizeof *sums / sizeof(double)));
    return sums;
}

void warnings_of_unresolved_wells(const struct job *job, const struct problem *problem,
                                  const struct solution *solution, struct findings *findings)
{
    if (problem->is_nodal || problem->well_count == 0)
        return;

    double least_rate = max(IDLE_SHARE * solution_throughflow(problem, solution), NEGLIGIBLE_FLOW);
    struct surroundings *sums = sum_surroundings(problem, solution);
    for (int w = 0; w < problem->well_count; w++) {
        const struct surroundings *sum = &sums[w];
        double rate = solution->control_rate[w];
        if (fabs(rate) < least_rate)
            continue;

        /* A body force that varies drives a flow with no gradient, so the drift is unknown. */
        double drift = problem->force ? 0 : sum->drift / rate - sum->known_drift;
        if (sum->leakage > MUCH_LEAKAGE * sum->index)
            findings_warn(findings, "well_index_uncertain",
                          "The rate or the pressure of well \"%s\" may be off. Much of its water "
                          "leaks in within its own cells, which are wider than the leakage "
                          "factor. Refine the mesh around the well.",
                          job->wells[w].name);
        else if (fabs(drift) > MUCH_DRIFT)
            findings_warn(findings, "well_index_uncertain",
                          "The rate or the pressure of well \"%s\" may be off. It is not at the "
                          "centre of its cells, and the pressure falls across them: by %.0f %% of "
                          "the well's own drop between the two places. Refine the mesh around the "
                          "well.",
                          job->wells[w].name, 100 * fabs(drift));
    }
    free(sums);
}

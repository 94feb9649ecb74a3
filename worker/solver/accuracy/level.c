/* Marks, refines within the budget, and carries everything over to the fine mesh. */
#include "accuracy/level.h"

#include "accuracy/cell_formulas.h"
#include "accuracy/marking.h"
#include "accuracy/seams.h"
#include "base/memory.h"

/* With this share of max_cells spent, another mesh would gain too little. */
static const double SPENT = 0.9;

/* Refining elsewhere is useless once this share of the indicator is in cells too small to cut, or
 * once any is and the error has stalled. At a well it is expected, and the index makes up for it.
 */
static const double STUCK = 0.9;

/* After a mesh that was too large, the next try aims at this share of the room that is left, and
 * each further one at the square of the last. */
static const double RETRY_MARGIN = 0.98;

void level_check(const struct job *job, const struct model *model, struct findings *findings)
{
    const char *obstacle = NULL;
    for (int w = 0; w < job->well_count; w++)
        for (int i = 0; i < job->wells[w].completion_count; i++)
            if (job->wells[w].completions[i].index > 0)
                obstacle = "a well's given connection factor holds only for the cells as they are";
    if (formulation_keeps_whole_cells(model->formulation))
        obstacle = "only triangles and tetrahedra that conform can be, under \"rt0\" or \"vms\"";
    if (obstacle)
        findings_refuse(findings, "/accuracy/target",
                        "This model cannot be refined: %s. Use {\"estimate\": true} instead.",
                        obstacle);
}

/* Refines fewer and fewer cells until the mesh has no more than `enough`. A single cell may take it
 * up to max_cells; the mesh is NULL if even that is too few. */
static struct refinement refine_within(const struct mesh *mesh, struct marking *marking,
                                       const bool is_seam[], double enough, int max_cells)
{
    double room = min(enough, max_cells) - mesh->cell_count;
    double margin = RETRY_MARGIN;
    int count = marking->wanted_count;
    while (true) {
        marking_select(marking, mesh->dimension, count);
        struct refinement refinement = refinement_create(mesh, marking->requests, is_seam);
        int added = refinement.mesh->cell_count - mesh->cell_count;
        if (added <= room || (count == 1 && refinement.mesh->cell_count <= max_cells))
            return refinement;
        refinement_clear(&refinement);
        if (count == 1)
            return refinement;
        count = (int)max(1, margin * count * room / added);
        margin *= margin;
    }
}

/* A thickness by formula is taken at centroids, so it must be taken again to converge. */
static void resample_thickness(const struct job *job, struct model *fine)
{
    struct cell_formulas formulas = cell_formulas_create(&job->thickness, fine->mesh);
    for (int c = 0; c < fine->mesh->cell_count; c++) {
        const struct field *fields[MAX_TENSOR_FIELDS];
        if (cell_formulas_list(&formulas, c, fields) == 0)
            continue;
        double centroid[3], world[3];
        mesh_cell_centroid(fine->mesh, c, centroid);
        mesh_to_world(fine->mesh, centroid, world);
        double thickness = field_at(fields[0], world);
        if (thickness > 0 && isfinite(thickness))
            fine->values[CELL_THICKNESS][c] = thickness;
    }
    free(formulas.entries);
}

static struct first_guesses interpolate_guesses(const struct level *coarse,
                                                const struct refinement *refinement)
{
    struct first_guesses guesses = {coarse->guesses.count, NEW(double *, coarse->guesses.count)};
    for (int i = 0; i < guesses.count; i++)
        if (coarse->guesses.values[i])
            guesses.values[i] =
                refinement_interpolate(coarse->model->mesh, refinement, coarse->guesses.values[i]);
    return guesses;
}

static struct level inherit(const struct job *job, const struct level *coarse,
                            struct refinement *refinement)
{
    struct level fine = {
        .selections = labels_inherit(&coarse->selections, coarse->model->mesh, refinement->mesh,
                                     refinement->cell_parents, refinement->face_parents),
        .guesses = interpolate_guesses(coarse, refinement),
        .model = model_inherit(coarse->model, refinement->mesh, refinement->cell_parents)};
    refinement->mesh = NULL;
    resample_thickness(job, fine.model);
    return fine;
}

enum stop_reason level_refine(const struct job *job, const struct level *coarse,
                              const struct labels *labels, const struct level_request *request,
                              struct level *fine)
{
    const struct model *model = coarse->model;
    if (model->mesh->cell_count > SPENT * job->accuracy.max_cells)
        return STOP_AT_MAX_CELLS;

    struct marking marking = marking_create(job, model, labels, request->indicator);
    bool is_stuck = marking.stuck_share > (request->has_stalled ? 0 : STUCK);
    if (marking.wanted_count == 0 || (job->well_count == 0 && is_stuck)) {
        marking_clear(&marking);
        return STOP_AT_MIN_SIZE;
    }

    bool *is_seam = seams_find(job, model, labels);
    struct refinement refinement =
        refine_within(model->mesh, &marking, is_seam, request->enough, job->accuracy.max_cells);
    free(is_seam);
    marking_clear(&marking);
    if (!refinement.mesh)
        return STOP_AT_MAX_CELLS;

    *fine = inherit(job, coarse, &refinement);
    refinement_clear(&refinement);
    return STOP_NOT_YET;
}

void level_clear(struct level *level)
{
    model_destroy(level->model);
    labels_clear(&level->selections);
    first_guesses_clear(&level->guesses);
    level->model = NULL;
}

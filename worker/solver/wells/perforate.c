/* Each well's path, its index in each cell, and what the user should know of them. */
#include "wells/perforate.h"

#include "base/memory.h"
#include "problem/evaluate.h"
#include "wells/well.h"

#include <stdio.h>

/* Peaceman's index is warned of where calibration gives one that differs by these fractions. */
static const double MUCH_FOR_SHORT_SCREEN = 0.08, MUCH_FOR_FULL_SCREEN = 0.03;

static const struct {
    const char *code, *text;
} warnings[DOUBT_COUNT] = {
    [DOUBT_CAPPED] = {"well_index_capped",
                      "Its cells alone resist its flow more than the rock and the skin should, so "
                      "it acts as a thinner well. Either they are under ten radii wide, and it "
                      "should be meshed as a hole; or its skin is too negative for cells this "
                      "small; or they do not follow a strong anisotropy, and \"accuracy\": "
                      "{\"target\": 0.01} will refine the mesh along it."},
    [DOUBT_EDGE] = {"well_index_uncertain",
                    "The model's edge, or a corner of very different rock, is much "
                    "closer to it than its cells are wide. Refine the mesh around the well."},
    [DOUBT_PINCH] = {"formulation_unsuited",
                     "Near it some cells touch only at a corner or along an edge, and VMS lets "
                     "fluid through there. Use \"formulation\": \"rt0\"."},
    [DOUBT_SMEARED] =
        {"formulation_unsuited",
         "The permeability along it is tiny, so the pressure jumps at the end of its screen, which "
         "VMS cannot follow. Use \"formulation\": \"mimetic\" or \"tpfa\"."},
    [DOUBT_ANISOTROPY] =
        {"well_index_uncertain",
         "The shape of its cells does not follow the strong anisotropy of the rock. With \"rt0\" "
         "or \"vms\", \"accuracy\": {\"target\": 0.01} will refine the mesh along it."},
    [DOUBT_LAYERS] = {"well_index_uncertain",
                      "Its flow crosses a change of permeability that is much closer to it than "
                      "its cells are wide. Refine the mesh around the well."},
    [DOUBT_NEIGHBOR] = {"well_index_uncertain",
                        "Another well is much closer to it than its cells are wide, and the job "
                        "does not fix the ratio of their rates. Refine the mesh until a cell lies "
                        "between them."},
    [DOUBT_SHORT] = {"well_index_uncertain",
                     "It is given by \"cells\" and so has Peaceman's index, which leaves out the "
                     "flow around the ends of a short screen and other wells in its cells. Give it "
                     "a \"path\" to allow for those."},
    [DOUBT_STRAINED] = {"well_index_uncertain",
                        "It has Peaceman's index, as in other simulators, which errs by several "
                        "percent or more among blocks of unequal size, in steep beds, or beside a "
                        "step in the edge of the active cells. "
                        "Use \"formulation\": \"rt0\", whose index allows for those."},
    [DOUBT_HELD] =
        {"well_index_uncertain",
         "Its cells touch some that a source holds at a pressure, which acts from their centres "
         "and not from the shore. Refine the mesh there, or give that pressure to a boundary."},
    [DOUBT_NOT_RADIAL] = {"well_index_uncertain",
                          "Its connection factor is for radial flow, but its cell has no similar "
                          "rock beside it, so the factor does not carry over to split cells. Use "
                          "\"formulation\": \"tpfa\" or \"mimetic\"."},
    [DOUBT_NOT_FOUND] = {"well_index_uncertain",
                         "The equations around it could not be solved, so its index is only "
                         "estimated from the size of its cells. Look for flat cells near it, or "
                         "use another formulation."},
};

int well_field_permeability(const struct well_field *field, int cell, struct matrix *permeability,
                            struct error *err)
{
    const struct model *model = field->model;
    double entries[6], centroid[3];
    if (model->values[CELL_PERMEABILITY]) {
        vector_copy(6, entries, model->values[CELL_PERMEABILITY] + 6 * (size_t)cell);
    } else {
        int tensor = model->cell_tensor[cell];
        mesh_cell_centroid(model->mesh, cell, centroid);
        if (evaluate_tensor(field->job, model->mesh, tensor, centroid, entries, err) < 0)
            return -1;
    }
    if (model->values[CELL_THICKNESS])
        vector_scale(6, entries, model->values[CELL_THICKNESS][cell], entries);
    *permeability = matrix_from_symmetric(entries);
    return 0;
}

static int add_piece(struct well_field *field, int index, const struct well_piece *path,
                     struct piece *piece, struct error *err)
{
    const struct well *well = &field->job->wells[index];
    const struct mesh *mesh = field->model->mesh;
    *piece = (struct piece){.path = *path,
                            .perforation = {.cell = path->cell, .well = index},
                            .radius = path->completion ? path->completion->radius : well->radius,
                            .skin = path->completion ? path->completion->skin : well->skin,
                            .next_in_cell = field->in_cell[path->cell]};
    field->in_cell[path->cell] = piece;

    if (mesh_is_simplicial(mesh)) {
        struct simplex simplex = simplex_get(mesh, path->cell);
        simplex_locate(mesh->dimension, &simplex, path->middle, piece->perforation.at);

        int others = 0;
        for (const struct piece *other = piece->next_in_cell; other; other = other->next_in_cell)
            others++;
        char pointer[64];
        snprintf(pointer, sizeof pointer, "/wells/%d", index);
        if (others >= MAX_WELLS_PER_SIMPLEX)
            return error_set(err, ERROR_INVALID, pointer,
                             "Well \"%s\" shares a cell with %d others. Refine the mesh there, or "
                             "merge the wells.",
                             well->name, MAX_WELLS_PER_SIMPLEX);
    }
    return well_field_permeability(field, path->cell, &piece->permeability, err);
}

static void trace_well(struct well_field *field, int index, struct locator *locator,
                       double reference[3], struct findings *findings)
{
    struct well_path path = well_path_create(field->job, index, locator, findings);
    struct screen *screen = &field->screens[index];
    *screen = (struct screen){.well = &field->job->wells[index],
                              .piece_count = path.piece_count,
                              .stretch_count = path.stretch_count,
                              .pieces = NEW(struct piece, path.piece_count),
                              .stretches = path.stretches};
    path.stretches = NULL;
    vector_copy(3, reference, path.reference);

    for (int p = 0; p < path.piece_count; p++) {
        struct error err;
        if (add_piece(field, index, &path.pieces[p], &screen->pieces[p], &err) < 0) {
            findings_add(findings, &err);
            break;
        }
    }
    well_path_clear(&path);
}

static double total_index(const struct screen *screen)
{
    double sum = 0;
    for (int p = 0; p < screen->piece_count; p++)
        sum += screen->pieces[p].perforation.index;
    return sum;
}

static bool has_given_factors(const struct screen *screen)
{
    for (int p = 0; p < screen->piece_count; p++) {
        const struct completion *completion = screen->pieces[p].path.completion;
        if (completion && completion_gives_factor(completion))
            return true;
    }
    return false;
}

/* Gives the well Peaceman's index, and returns the fraction by which calibration differs. */
static double compare_with_peaceman(const struct well_field *field, struct screen *screen)
{
    well_calibrate(field, screen);
    double calibrated = total_index(screen);
    screen->doubts[DOUBT_CAPPED] = screen->doubts[DOUBT_NOT_FOUND] = false;
    well_peaceman(field, screen);
    return fabs(total_index(screen) / calibrated - 1);
}

/* Whole cells keep Peaceman's index where other simulators would have it. A deck, or a connection
 * factor, asks for just that; otherwise the user is told where it is far from the truth. */
static void index_whole_cells(const struct well_field *field, struct screen *screen)
{
    bool has_named_cells = screen->well->completion_count > 0;
    if (has_named_cells && (field->model->job || has_given_factors(screen))) {
        well_peaceman(field, screen);
        return;
    }

    bool is_suited = well_suits_peaceman(field, screen);
    bool is_strained = is_suited && well_strains_peaceman(field, screen);
    if (is_suited && !is_strained)
        well_peaceman(field, screen);
    else if (is_strained && (has_named_cells || field->model->reservoir))
        screen->doubts[DOUBT_STRAINED] =
            compare_with_peaceman(field, screen) > MUCH_FOR_FULL_SCREEN;
    else if (has_named_cells)
        screen->doubts[DOUBT_SHORT] = compare_with_peaceman(field, screen) > MUCH_FOR_SHORT_SCREEN;
    else
        well_calibrate(field, screen);
}

static void report_well(const struct screen *screen, struct labels *labels,
                        struct findings *findings)
{
    for (int p = 0; p < screen->piece_count; p++)
        if (screen->pieces[p].perforation.index > 0)
            labels_add(labels, LABEL_PERFORATION, &screen->pieces[p].perforation);
    for (int doubt = 0; doubt < DOUBT_COUNT; doubt++)
        if (screen->doubts[doubt])
            findings_warn(findings, warnings[doubt].code,
                          "The rate or the pressure of well \"%s\" may be off. %s",
                          screen->well->name, warnings[doubt].text);
}

static bool *find_pressure_faces(const struct labels *labels, const struct job *job,
                                 const struct mesh *mesh)
{
    bool *has_given_pressure = NEW(bool, mesh->faces.count);
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY) {
        if (label->entry < 0)
            continue;
        int face = mesh->faces.of_cell[mesh_first_side(mesh, label->cell) + label->face];
        enum condition_law law = boundary_types[job->boundaries[label->entry].kind].law;
        has_given_pressure[face] = law == CONDITION_POTENTIAL || law == CONDITION_RATE;
    }
    return has_given_pressure;
}

static void well_field_clear(struct well_field *field)
{
    for (int w = 0; w < field->job->well_count; w++) {
        free(field->screens[w].pieces);
        free(field->screens[w].stretches);
    }
    free(field->screens);
    free((void *)field->in_cell);
    free(field->has_given_pressure);
    free(field->is_pinch);
    free(field->cell_mark);
    free(field->node_mark);
}

void wells_perforate(struct labels *labels, const struct job *job, struct locator *locator,
                     const struct discretization *discretization, struct findings *findings)
{
    labels->well_count = job->well_count;
    labels->well_reference = memory_new(job->well_count, sizeof *labels->well_reference);
    if (job->well_count == 0)
        return;

    const struct mesh *mesh = locator->model->mesh;
    struct well_field field = {.job = job,
                               .model = locator->model,
                               .discretization = discretization,
                               .screens = NEW(struct screen, job->well_count),
                               .in_cell = NEW(struct piece *, mesh->cell_count),
                               .has_given_pressure = find_pressure_faces(labels, job, mesh),
                               .cell_mark = NEW(int, mesh->cell_count),
                               .node_mark = NEW(int, mesh->node_count)};
    if (discretization->is_nodal)
        field.is_pinch = well_find_pinches(mesh);
    for (int w = 0; w < job->well_count; w++)
        trace_well(&field, w, locator, labels->well_reference[w], findings);

    bool are_traced = !findings_failed(findings);
    if (are_traced)
        wells_find_held_cells(&field, labels);
    for (int w = 0; w < job->well_count && are_traced && mesh_is_simplicial(mesh); w++)
        well_factors_to_skins(&field, &field.screens[w]);
    for (int w = 0; w < job->well_count && are_traced; w++) {
        if (mesh_is_simplicial(mesh))
            well_calibrate(&field, &field.screens[w]);
        else
            index_whole_cells(&field, &field.screens[w]);
        report_well(&field.screens[w], labels, findings);
    }
    well_field_clear(&field);
}

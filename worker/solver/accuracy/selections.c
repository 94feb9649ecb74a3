/* Each "where" is tested at the quadrature points of the cells or faces that it chooses among. */
#include "accuracy/selections.h"

#include "accuracy/cell_formulas.h"
#include "problem/evaluate.h"

/* Without a target, a selection may be wrong by this share of its size. */
static const double USUAL_ALLOWANCE = 0.01;

/* Volumes or areas. */
struct coverage {
    double picked;
    double misplaced; /* Picked though the formula is false there, or the other way round. */
};

static bool holds_at(struct formula *where, const struct mesh *mesh, const double point[3])
{
    double world[3];
    mesh_to_world(mesh, point, world);
    return fabs(formula_at(where, world)) > 0;
}

static void cover_cell(struct coverage *coverage, struct formula *where, const struct mesh *mesh,
                       int cell)
{
    double centroid[3];
    mesh_cell_centroid(mesh, cell, centroid);
    double volume = mesh_cell_volume(mesh, cell);
    bool is_picked = holds_at(where, mesh, centroid);
    if (is_picked)
        coverage->picked += volume;

    struct sample samples[MAX_SAMPLES];
    int count = sample_cell(mesh, cell, samples);
    for (int s = 0; s < count; s++)
        if (holds_at(where, mesh, samples[s].point) != is_picked)
            coverage->misplaced += samples[s].weight * volume;
}

static void cover_face(struct coverage *coverage, struct formula *where, const struct mesh *mesh,
                       int face)
{
    int cell = mesh->faces.cells[face][0];
    int side = mesh_side_of_face(mesh, cell, face);
    double normal[3], centroid[3];
    mesh_side_geometry(mesh, cell, side, normal, centroid);
    double area = sqrt(dot(3, normal, normal));
    bool is_picked = holds_at(where, mesh, centroid);
    if (is_picked)
        coverage->picked += area;

    struct sample samples[MAX_SAMPLES];
    int count = sample_face(mesh, cell, side - mesh_first_side(mesh, cell), samples);
    for (int s = 0; s < count; s++)
        if (holds_at(where, mesh, samples[s].point) != is_picked)
            coverage->misplaced += samples[s].weight * area;
}

static struct coverage cover_source(const struct selection *cells, const struct mesh *mesh)
{
    struct coverage coverage = {0};
    for (int cell = 0; cells->count == 0 && cell < mesh->cell_count; cell++)
        cover_cell(&coverage, cells->where, mesh, cell);
    for (int n = 0; n < cells->count; n++) {
        const struct mesh_group *group = mesh_find_group(mesh, mesh->dimension, cells->names[n]);
        for (int m = 0; group && m < group->count; m++)
            cover_cell(&coverage, cells->where, mesh, group->members[m]);
    }
    return coverage;
}

static struct coverage cover_boundary(const struct selection *faces, const struct mesh *mesh)
{
    struct coverage coverage = {0};
    for (int face = 0; faces->count == 0 && face < mesh->faces.count; face++)
        if (mesh->faces.cells[face][1] < 0)
            cover_face(&coverage, faces->where, mesh, face);
    for (int n = 0; n < faces->count; n++) {
        const struct mesh_group *group =
            mesh_find_group(mesh, mesh->dimension - 1, faces->names[n]);
        for (int m = 0; group && m < group->face_count; m++)
            cover_face(&coverage, faces->where, mesh, group->faces[m]);
    }
    return coverage;
}

static void judge(const struct job *job, struct coverage coverage, const char *list, int index,
                  struct findings *findings)
{
    double allowance = job->accuracy.target > 0 ? job->accuracy.target : USUAL_ALLOWANCE;
    if (coverage.picked > 0 && coverage.misplaced > allowance * coverage.picked)
        findings_warn(findings, "where_cuts_cells",
                      "The \"where\" of /%s/%d cuts across cells, and what it picks by their "
                      "centroids differs from its outline by about %.2g %%. The accuracy is that "
                      "of the model as it was picked. Use a mesh that follows the outline.",
                      list, index, 100 * coverage.misplaced / coverage.picked);
}

void selections_warn_of_cuts(const struct job *job, const struct mesh *mesh,
                             struct findings *findings)
{
    for (int s = 0; s < job->source_count; s++)
        if (job->sources[s].cells.where)
            judge(job, cover_source(&job->sources[s].cells, mesh), "sources", s, findings);
    for (int b = 0; b < job->boundary_count; b++)
        if (job->boundaries[b].faces.where)
            judge(job, cover_boundary(&job->boundaries[b].faces, mesh), "boundaries", b, findings);
}

static bool property_jumps(const struct permeability *given, const struct mesh *mesh)
{
    struct cell_formulas formulas = cell_formulas_create(given, mesh);
    bool jumps = false;
    for (int c = 0; c < mesh->cell_count && !jumps; c++) {
        const struct field *fields[MAX_TENSOR_FIELDS];
        int count = cell_formulas_list(&formulas, c, fields);
        for (int i = 0; i < count; i++)
            jumps |= cell_formula_may_jump(fields[i], mesh, c);
    }
    free(formulas.entries);
    return jumps;
}

/* Returns a name for the first thing that jumps, or NULL. */
static const char *find_jump(const struct job *job, const struct model *model,
                             const struct labels *labels)
{
    if (property_jumps(&job->permeability, model->mesh))
        return job->permeability.is_conductivity ? "the conductivity" : "the permeability";
    if (property_jumps(&job->thickness, model->mesh))
        return "the thickness";
    if (cell_formulas_cut_blanks(model))
        return "the inactive cells";
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (cell_formula_may_jump(&source->value, model->mesh, label->cell) ||
            cell_formula_may_jump(&source->leakance, model->mesh, label->cell))
            return "a source";
    }
    return NULL;
}

void selections_warn_of_jumps(const struct job *job, const struct model *model,
                              const struct labels *labels, struct findings *findings)
{
    const char *what = mesh_is_simplicial(model->mesh) ? find_jump(job, model, labels) : NULL;
    if (what)
        findings_warn(findings, "formula_cuts_cells",
                      "The formula for %s jumps within cells, where it is only sampled. A thin "
                      "layer may be missed altogether, so the error may be far over its estimate. "
                      "Use a mesh that follows the jump, such as a shape with regions.",
                      what);
}

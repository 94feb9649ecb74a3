/* Boundaries, sources and probes. */
#include "wells/survey.h"

#include "base/memory.h"
#include "problem/evaluate.h"

#include <stdio.h>

/* How far outside a cell a point may be, in its own size: a curved boundary is cut by chords. */
static const double NEARLY_INSIDE = 0.1;

static bool passes(const struct selection *selection, const struct mesh *mesh, const double point[])
{
    double world[3];
    mesh_to_world(mesh, point, world);
    return fabs(formula_at(selection->where, world)) > 0;
}

/* Marks the boundary faces of the named groups, and returns how many of theirs are elsewhere. */
static int choose_faces(const struct survey *survey, const struct selection *selection,
                        bool chosen[])
{
    const struct mesh *mesh = survey->model->mesh;
    int inner = 0;
    memset(chosen, selection->count == 0, survey->boundary.count);
    for (int n = 0; n < selection->count; n++) {
        const struct mesh_group *group =
            mesh_find_group(mesh, mesh->dimension - 1, selection->names[n]);
        for (int m = 0; group && m < group->count; m++) {
            int face = faces_find(mesh, &survey->boundary, group->members + m * mesh->dimension);
            if (face >= 0)
                chosen[face] = true;
            else
                inner++;
        }
    }
    return inner;
}

static int apply_boundary(struct survey *survey, int entry, const bool chosen[])
{
    const struct mesh *mesh = survey->model->mesh;
    const struct selection *selection = &survey->job->boundaries[entry].faces;
    int dim = mesh->dimension, count = 0;
    for (int f = 0; f < survey->boundary.count; f++) {
        double centroid[3] = {0};
        if (!chosen[f])
            continue;
        for (int k = 0; k < dim; k++)
            vector_add(dim, centroid, 1, mesh->nodes + survey->boundary.sides[f].nodes[k] * dim);
        for (int d = 0; d < dim; d++)
            centroid[d] /= dim;
        if (!selection->where || passes(selection, mesh, centroid)) {
            survey->entry[f] = entry;
            count++;
        }
    }
    return count;
}

static void survey_boundaries(struct survey *survey, struct findings *findings)
{
    int count = survey->boundary.count, corners = survey->model->mesh->dimension + 1;
    bool *chosen = NEW(bool, count);
    survey->entry = memset(NEW(int, count), 0xff, count * sizeof(int));
    for (int b = 0; b < survey->job->boundary_count; b++) {
        const struct boundary *boundary = &survey->job->boundaries[b];
        int inner = choose_faces(survey, &boundary->faces, chosen);
        char pointer[64];
        snprintf(pointer, sizeof pointer, "/boundaries/%d", b);
        if (apply_boundary(survey, b, chosen) == 0)
            findings_refuse(
                findings, pointer, "Boundary \"%s\" selects no face on the edge of the mesh. %s",
                boundary->name,
                boundary->faces.where
                    ? "Its \"where\" is tested at each face's centroid, in metres; widen it."
                    : "Name a group that lies on the outside of the active cells.");
        else if (inner > 0)
            findings_warn(findings, "inner_faces",
                          "Boundary \"%s\" has %d faces that are not on the edge of the active "
                          "mesh. No condition is applied to those.",
                          boundary->name, inner);
    }
    free(chosen);
    for (int f = 0; f < count; f++) {
        int side = survey->boundary.sides[f].side;
        labels_add(&survey->labels, LABEL_BOUNDARY,
                   &(struct boundary_label){side / corners, side % corners, survey->entry[f]});
    }
}

bool survey_is_pressure(const struct survey *survey, int side)
{
    int nodes[3];
    faces_side_nodes(survey->model->mesh, side, nodes);
    int face = faces_find(survey->model->mesh, &survey->boundary, nodes);
    return face >= 0 && survey->entry[face] >= 0 &&
           survey->job->boundaries[survey->entry[face]].is_pressure;
}

static void survey_source(struct survey *survey, int source, struct findings *findings)
{
    const struct mesh *mesh = survey->model->mesh;
    const struct selection *selection = &survey->job->sources[source].cells;
    bool *chosen = memset(NEW(bool, mesh->cell_count), selection->count == 0, mesh->cell_count);
    for (int n = 0; n < selection->count; n++) {
        const struct mesh_group *group =
            mesh_find_group(mesh, mesh->dimension, selection->names[n]);
        for (int m = 0; group && m < group->count; m++)
            chosen[group->members[m]] = true;
    }
    int before = survey->labels.of[LABEL_SOURCE].count;
    for (int c = 0; c < mesh->cell_count; c++) {
        double centroid[3];
        simplex_centroid(mesh, c, centroid);
        if (chosen[c] && (!selection->where || passes(selection, mesh, centroid)))
            labels_add(&survey->labels, LABEL_SOURCE, &(struct source_label){c, source});
    }
    free(chosen);
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/sources/%d", source);
    if (survey->labels.of[LABEL_SOURCE].count == before)
        findings_refuse(findings, pointer,
                        "This source selects no cell. Its \"where\" is tested at each cell's "
                        "centroid, in metres; widen it, refine the mesh, or use a well.");
}

/* Returns the cell that holds a point, or nearly holds it, and its coordinates there; else -1. */
static int locate(const struct mesh *mesh, const double point[], double at[4])
{
    int found = -1;
    double deepest = -NEARLY_INSIDE;
    for (int c = 0; c < mesh->cell_count && deepest < 0; c++) {
        if (!simplex_near(mesh, c, point, point, NEARLY_INSIDE))
            continue;
        struct simplex simplex = simplex_get(mesh, c);
        double here[4], depth = INFINITY, sum = 0;
        simplex_locate(mesh->dimension, &simplex, point, here);
        for (int k = 0; k <= mesh->dimension; k++) {
            depth = min(depth, here[k]);
            sum += here[k] = max(here[k], 0);
        }
        if (depth > deepest) {
            deepest = depth;
            found = c;
            vector_scale(4, at, 1 / sum, here);
        }
    }
    return found;
}

static void survey_probe(struct survey *survey, int index, struct findings *findings)
{
    const struct mesh *mesh = survey->model->mesh;
    const struct probe *probe = &survey->job->probes[index];
    struct probe_label label = {.probe = index};
    char where[POINT_TEXT_SIZE];
    label.cell = locate(mesh, probe->point.at, label.at);
    if (label.cell >= 0)
        labels_add(&survey->labels, LABEL_PROBE, &label);
    else
        findings_refuse(findings, "/probes",
                        "Probe \"%s\" at %s m is outside the active mesh. Move it inside.",
                        probe->name, point_text(mesh, probe->point.at, where));
}

int survey_take(struct survey *survey, const struct job *job, const struct model *model,
                enum formulation formulation, struct findings *findings)
{
    struct error err;
    *survey = (struct survey){job, model, faces_match(model->mesh, &err)};
    if (!survey->twins) {
        findings_add(findings, &err);
        return -1;
    }
    survey->boundary = faces_index_boundary(model->mesh, survey->twins);
    survey_boundaries(survey, findings);
    for (int s = 0; s < job->source_count; s++)
        survey_source(survey, s, findings);
    for (int p = 0; p < job->probe_count; p++)
        survey_probe(survey, p, findings);
    survey_wells(survey, formulation, findings);
    if (!findings_failed(findings))
        survey_closed_parts(survey, findings);
    return findings_failed(findings) ? -1 : 0;
}

void survey_clear(struct survey *survey)
{
    free(survey->twins);
    free(survey->boundary.sides);
    free(survey->entry);
    labels_clear(&survey->labels);
}

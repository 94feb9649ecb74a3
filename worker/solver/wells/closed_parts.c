/* The connected parts of the model. Cells are joined by faces, and by wells that pass through both.
 */
#include "base/memory.h"
#include "problem/evaluate.h"
#include "wells/survey.h"

/* A union-find forest over the cells, then the wells, then one member for every given pressure. */
static int find_root(int parent[], int member)
{
    while (parent[member] != member)
        member = parent[member] = parent[parent[member]];
    return member;
}

static void join(int parent[], int a, int b)
{
    a = find_root(parent, a);
    b = find_root(parent, b);
    parent[a > b ? a : b] = a < b ? a : b;
}

static int *connect(const struct survey *survey, int given)
{
    const struct job *job = survey->job;
    int cells = survey->model->mesh->cell_count, sides = survey->model->mesh->dimension + 1;
    int *parent = NEW(int, given + 1);
    for (int m = 0; m <= given; m++)
        parent[m] = m;
    for (int side = 0; side < cells * sides; side++)
        if (survey->twins[side] > side)
            join(parent, side / sides, survey->twins[side] / sides);
    FOR_LABELS (boundary_label, label, &survey->labels, LABEL_BOUNDARY)
        if (label->entry >= 0 && job->boundaries[label->entry].is_pressure)
            join(parent, label->cell, given);
    FOR_LABELS (perforation, label, &survey->labels, LABEL_PERFORATION)
        join(parent, label->cell,
             job->wells[label->well].is_pressure ? given : cells + label->well);
    return parent;
}

static void refuse_without_level(const struct survey *survey, struct findings *findings)
{
    const struct mesh *mesh = survey->model->mesh;
    const struct component_label *first = survey->labels.of[LABEL_COMPONENT].items;
    double centroid[3];
    char where[POINT_TEXT_SIZE];
    simplex_centroid(mesh, first->cell, centroid);
    findings_refuse(findings, "/mean_pressure",
                    "Nothing fixes the pressure level in %d closed part(s) of the mesh, of %d "
                    "cells in all; one is around %s. Set mean_pressure, or give each part a "
                    "pressure boundary or a well with a pressure.",
                    survey->labels.component_count, survey->labels.of[LABEL_COMPONENT].count,
                    point_text(mesh, centroid, where));
}

void survey_closed_parts(struct survey *survey, struct findings *findings)
{
    int cells = survey->model->mesh->cell_count, given = cells + survey->job->well_count;
    int *parent = connect(survey, given), open = find_root(parent, given),
        *number = NEW(int, cells);
    for (int c = 0; c < cells; c++) {
        int root = find_root(parent, c);
        if (root == open)
            continue;
        if (root == c)
            number[root] = survey->labels.component_count++;
        labels_add(&survey->labels, LABEL_COMPONENT, &(struct component_label){c, number[root]});
    }
    free(number);
    free(parent);
    if (survey->labels.component_count > 0 && !survey->job->has_mean_pressure)
        refuse_without_level(survey, findings);
    else if (survey->labels.component_count == 0 && survey->job->has_mean_pressure)
        findings_warn(findings, "mean_pressure_unused",
                      "mean_pressure has no effect: given pressures fix the level everywhere.");
}

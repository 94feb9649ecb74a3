/* The pure-Neumann components of a model, by union-find. */
#include "base/disjoint_sets.h"
#include "base/memory.h"
#include "labels/conditions.h"
#include "labels/labels.h"
#include "labels/locate.h"

/* The members are the cells, the wells, the boundaries, and last the ground, which stands for every
 * given pressure. A set's root is its least member. */
struct forest {
    int *parent;
    int first_well, first_boundary, ground;
};

static void join_through_faces(struct forest *forest, const struct mesh *mesh)
{
    for (int face = 0; face < mesh->faces.count; face++) {
        const int *cells = mesh->faces.cells[face];
        if (cells[1] >= 0 && !face_is_sealed(mesh, face))
            disjoint_sets_join(forest->parent, cells[0], cells[1]);
    }
}

static void join_through_nodes(struct forest *forest, const struct mesh *mesh)
{
    int *last_cell = NEW(int, mesh->node_count); /* Counted from 1. */
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++) {
            int node = mesh->cells[k];
            if (last_cell[node])
                disjoint_sets_join(forest->parent, cell, last_cell[node] - 1);
            last_cell[node] = cell + 1;
        }
    free(last_cell);
}

/* Marks in `has_control` the cells with a drain or a well's limit, which fix the level if nothing
 * else does. */
static void join_conditions(struct forest *forest, const struct labels *labels,
                            const struct job *job, bool has_control[])
{
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY) {
        if (label->entry < 0)
            continue;
        const struct boundary *boundary = &job->boundaries[label->entry];
        enum condition_law law = boundary_types[boundary->kind].law;
        if (law == CONDITION_RATE)
            disjoint_sets_join(forest->parent, label->cell, forest->first_boundary + label->entry);
        else if (boundary->is_drain)
            has_control[label->cell] = true;
        else if (condition_gives_potential(law))
            disjoint_sets_join(forest->parent, label->cell, forest->ground);
    }
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (source->is_drain)
            has_control[label->cell] = true;
        else if (condition_gives_potential(source_types[source->kind].law))
            disjoint_sets_join(forest->parent, label->cell, forest->ground);
    }
    FOR_LABELS (perforation, perforation, labels, LABEL_PERFORATION) {
        const struct well *well = &job->wells[perforation->well];
        int member = well->is_pressure ? forest->ground : forest->first_well + perforation->well;
        disjoint_sets_join(forest->parent, perforation->cell, member);
        has_control[perforation->cell] |= well->has_limit;
    }
}

static void label_components(struct labels *labels, const struct forest *forest, int cell_count)
{
    int grounded = disjoint_sets_find(forest->parent, forest->ground);
    int *component_of_root = NEW(int, cell_count);
    for (int cell = 0; cell < cell_count; cell++) {
        int root = disjoint_sets_find(forest->parent, cell);
        if (root == grounded)
            continue;
        if (root == cell)
            component_of_root[root] = labels->component_count++;
        struct component_label label = {.cell = cell, .component = component_of_root[root]};
        labels_add(labels, LABEL_COMPONENT, &label);
    }
    free(component_of_root);
}

/* Some of the components. */
struct parts {
    int count, cell_count;
    char example[POINT_TEXT_SIZE];
};

static struct parts count_parts(const struct labels *labels, const struct mesh *mesh,
                                const bool is_chosen[])
{
    struct parts parts = {0};
    for (int c = 0; c < labels->component_count; c++)
        parts.count += is_chosen[c];
    FOR_LABELS (component_label, label, labels, LABEL_COMPONENT) {
        if (!is_chosen[label->component] || parts.cell_count++ > 0)
            continue;
        double centroid[3];
        mesh_cell_centroid(mesh, label->cell, centroid);
        point_text(mesh, centroid, parts.example);
    }
    return parts;
}

/* Returns which components no well, source or boundary touches, for the caller to free. */
static bool *find_pockets(const struct labels *labels, int cell_count)
{
    bool *is_touched = NEW(bool, cell_count);
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY)
        is_touched[label->cell] |= label->entry >= 0;
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE)
        is_touched[label->cell] = true;
    FOR_LABELS (perforation, perforation, labels, LABEL_PERFORATION)
        is_touched[perforation->cell] = true;

    bool *is_pocket = NEW(bool, labels->component_count);
    for (int c = 0; c < labels->component_count; c++)
        is_pocket[c] = true;
    FOR_LABELS (component_label, label, labels, LABEL_COMPONENT)
        is_pocket[label->component] &= !is_touched[label->cell];
    free(is_touched);
    return is_pocket;
}

/* Faults and barriers leave pockets in most reservoir grids, so there they are no mistake. */
static void excuse_pockets(const struct labels *labels, const struct mesh *mesh, bool lacks_level[],
                           struct findings *findings)
{
    bool *is_pocket = find_pockets(labels, mesh->cell_count);
    struct parts pockets = count_parts(labels, mesh, is_pocket);
    if (pockets.count > 0 && pockets.cell_count < mesh->cell_count) {
        for (int c = 0; c < labels->component_count; c++)
            lacks_level[c] &= !is_pocket[c];
        findings_warn(findings, "isolated_cells",
                      "No well or boundary reaches %d closed part(s) of the grid, of %d cells in "
                      "all; one is around %s. They are left at rest, in balance with the lowest "
                      "given pressure. Set mean_pressure to choose their level.",
                      pockets.count, pockets.cell_count, pockets.example);
    }
    free(is_pocket);
}

/* A component with no drain and no limit can take its level only from mean_pressure. */
static void check_levels(const struct labels *labels, const struct model *model,
                         const bool has_control[], struct findings *findings)
{
    bool *lacks_level = NEW(bool, labels->component_count);
    for (int c = 0; c < labels->component_count; c++)
        lacks_level[c] = true;
    FOR_LABELS (component_label, label, labels, LABEL_COMPONENT)
        lacks_level[label->component] &= !has_control[label->cell];
    if (model->reservoir)
        excuse_pockets(labels, model->mesh, lacks_level, findings);

    struct parts parts = count_parts(labels, model->mesh, lacks_level);
    free(lacks_level);
    if (parts.count == 0)
        return;
    findings_refuse(findings, "/mean_pressure",
                    "Nothing fixes the pressure level in %d closed part(s) of the mesh, of %d "
                    "cells in all; one is around %s. %s",
                    parts.count, parts.cell_count, parts.example,
                    parts.cell_count < model->mesh->cell_count
                        ? "If they should be joined to the rest, mend the mesh. Otherwise set "
                          "mean_pressure, or give each a pressure boundary or a well with a "
                          "pressure."
                        : "Set mean_pressure, or give each part a pressure boundary or a well "
                          "with a pressure.");
}

void labels_find_components(struct labels *labels, const struct job *job, const struct model *model,
                            bool through_nodes, struct findings *findings)
{
    /* Storage fixes the level, so only a steady state, or a start from one, has components. */
    if (job_is_transient(job) && job->initial.kind != INITIAL_STEADY)
        return;

    const struct mesh *mesh = model->mesh;
    struct forest forest = {.first_well = mesh->cell_count};
    forest.first_boundary = forest.first_well + job->well_count;
    forest.ground = forest.first_boundary + job->boundary_count;
    forest.parent = disjoint_sets_create(forest.ground + 1);

    bool *has_control = NEW(bool, mesh->cell_count);
    if (through_nodes)
        join_through_nodes(&forest, mesh);
    else
        join_through_faces(&forest, mesh);
    join_conditions(&forest, labels, job, has_control);
    label_components(labels, &forest, mesh->cell_count);

    if (!job->has_mean_pressure)
        check_levels(labels, model, has_control, findings);
    else if (labels->component_count == 0 && !job_has_deck(job))
        findings_warn(findings, "mean_pressure_unused",
                      "mean_pressure has no effect: given pressures fix the level everywhere.");
    free(has_control);
    free(forest.parent);
}

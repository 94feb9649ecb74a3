/* The pure-Neumann components of a model, by union-find. */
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

static int find_root(const struct forest *forest, int member)
{
    int *parent = forest->parent;
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static void join(struct forest *forest, int first, int second)
{
    first = find_root(forest, first);
    second = find_root(forest, second);
    if (first < second)
        forest->parent[second] = first;
    else
        forest->parent[first] = second;
}

static void join_through_faces(struct forest *forest, const struct mesh *mesh)
{
    for (int face = 0; face < mesh->faces.count; face++) {
        const int *cells = mesh->faces.cells[face];
        if (cells[1] >= 0 && !face_is_sealed(mesh, face))
            join(forest, cells[0], cells[1]);
    }
}

static void join_through_nodes(struct forest *forest, const struct mesh *mesh)
{
    int *last_cell = NEW(int, mesh->node_count); /* Counted from 1. */
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int k = mesh_first_corner(mesh, cell); k < mesh_first_corner(mesh, cell + 1); k++) {
            int node = mesh->cells[k];
            if (last_cell[node])
                join(forest, cell, last_cell[node] - 1);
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
            join(forest, label->cell, forest->first_boundary + label->entry);
        else if (boundary->is_drain)
            has_control[label->cell] = true;
        else if (condition_gives_potential(law))
            join(forest, label->cell, forest->ground);
    }
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (source->is_drain)
            has_control[label->cell] = true;
        else if (condition_gives_potential(source_types[source->kind].law))
            join(forest, label->cell, forest->ground);
    }
    FOR_LABELS (perforation, perforation, labels, LABEL_PERFORATION) {
        const struct well *well = &job->wells[perforation->well];
        int member = well->is_pressure ? forest->ground : forest->first_well + perforation->well;
        join(forest, perforation->cell, member);
        has_control[perforation->cell] |= well->has_limit;
    }
}

static void label_components(struct labels *labels, const struct forest *forest, int cell_count)
{
    int grounded = find_root(forest, forest->ground);
    int *component_of_root = NEW(int, cell_count);
    for (int cell = 0; cell < cell_count; cell++) {
        int root = find_root(forest, cell);
        if (root == grounded)
            continue;
        if (root == cell)
            component_of_root[root] = labels->component_count++;
        struct component_label label = {.cell = cell, .component = component_of_root[root]};
        labels_add(labels, LABEL_COMPONENT, &label);
    }
    free(component_of_root);
}

/* A component with no drain and no limit can take its level only from mean_pressure. */
static void check_levels(const struct labels *labels, const struct mesh *mesh,
                         const bool has_control[], struct findings *findings)
{
    bool *is_controlled = NEW(bool, labels->component_count);
    FOR_LABELS (component_label, label, labels, LABEL_COMPONENT)
        is_controlled[label->component] |= has_control[label->cell];

    int component_count = 0, cell_count = 0, example = -1;
    for (int c = 0; c < labels->component_count; c++)
        component_count += !is_controlled[c];
    FOR_LABELS (component_label, label, labels, LABEL_COMPONENT)
        if (!is_controlled[label->component] && cell_count++ == 0)
            example = label->cell;
    free(is_controlled);
    if (example < 0)
        return;

    double centroid[3];
    char where[POINT_TEXT_SIZE];
    mesh_cell_centroid(mesh, example, centroid);
    findings_refuse(findings, "/mean_pressure",
                    "Nothing fixes the pressure level in %d closed part(s) of the mesh, of %d "
                    "cells in all; one is around %s. %s",
                    component_count, cell_count, point_text(mesh, centroid, where),
                    cell_count < mesh->cell_count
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
    forest.parent = NEW(int, forest.ground + 1);
    for (int member = 0; member <= forest.ground; member++)
        forest.parent[member] = member;

    bool *has_control = NEW(bool, mesh->cell_count);
    if (through_nodes)
        join_through_nodes(&forest, mesh);
    else
        join_through_faces(&forest, mesh);
    join_conditions(&forest, labels, job, has_control);
    label_components(labels, &forest, mesh->cell_count);

    if (!job->has_mean_pressure)
        check_levels(labels, mesh, has_control, findings);
    else if (labels->component_count == 0 && !job_has_deck(job))
        findings_warn(findings, "mean_pressure_unused",
                      "mean_pressure has no effect: given pressures fix the level everywhere.");
    free(has_control);
    free(forest.parent);
}

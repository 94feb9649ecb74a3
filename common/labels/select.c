/* The faces that each boundary selects, and the cells that each source does. */
#include "base/memory.h"
#include "labels/conditions.h"
#include "labels/effect.h"
#include "labels/labels.h"
#include "labels/locate.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool satisfies_where(const struct selection *selection, const struct mesh *mesh,
                            const double point[])
{
    double world[3];
    mesh_to_world(mesh, point, world);
    return fabs(formula_at(selection->where, world)) > 0;
}

struct face_selector {
    const struct job *job;
    const struct mesh *mesh;
    bool allows_inner; /* VMS and the paper's method have no conditions on inner faces. */
    int *entry;        /* By face: the last entry that selects it, or -1. */
    int outer_count, *outer_faces;
};

/* What one entry made of the faces that it names. */
struct face_counts {
    int selected;
    int passed_over; /* They are inside the mesh, or belong to no active cell. */
    int sealed;
};

static bool is_inner_face(const struct mesh *mesh, int face)
{
    return mesh->faces.cells[face][1] >= 0;
}

static void consider_face(struct face_selector *selector, int entry, int face,
                          struct face_counts *counts)
{
    const struct mesh *mesh = selector->mesh;
    const struct boundary *boundary = &selector->job->boundaries[entry];
    if (face_is_connection(mesh, face))
        return;

    if (boundary->faces.where) {
        int cell = mesh->faces.cells[face][0];
        int side = mesh_side_of_face(mesh, cell, face);
        double normal[3], centroid[3];
        mesh_side_geometry(mesh, cell, side, normal, centroid);
        if (!satisfies_where(&boundary->faces, mesh, centroid))
            return;
    }

    /* No pressure drives a flow through a sealed face, but a given flow is still put in. */
    if (face_is_sealed(mesh, face) && boundary_types[boundary->kind].law != CONDITION_FLOW) {
        selector->entry[face] = -1;
        counts->sealed++;
        return;
    }
    selector->entry[face] = entry;
    counts->selected++;
}

/* A group's inner faces count if it has no others, or if the entry asks for them. */
static void consider_group(struct face_selector *selector, int entry,
                           const struct mesh_group *group, struct face_counts *counts)
{
    const struct mesh *mesh = selector->mesh;
    bool has_outer = false;
    for (int m = 0; m < group->face_count; m++)
        has_outer |= !is_inner_face(mesh, group->faces[m]);
    bool takes_inner =
        selector->allows_inner && (!has_outer || selector->job->boundaries[entry].inner);

    counts->passed_over += group->stray_count;
    for (int m = 0; m < group->face_count; m++) {
        if (takes_inner || !is_inner_face(mesh, group->faces[m]))
            consider_face(selector, entry, group->faces[m], counts);
        else
            counts->passed_over++;
    }
}

static struct face_counts apply_boundary(struct face_selector *selector, int entry)
{
    const struct mesh *mesh = selector->mesh;
    const struct boundary *boundary = &selector->job->boundaries[entry];
    struct face_counts counts = {0};
    for (int n = 0; n < boundary->faces.count; n++) {
        const struct mesh_group *group =
            mesh_find_group(mesh, mesh->dimension - 1, boundary->faces.names[n]);
        if (group)
            consider_group(selector, entry, group, &counts);
    }
    if (boundary->faces.count > 0)
        return counts;

    if (boundary->inner)
        for (int face = 0; face < mesh->faces.count; face++)
            consider_face(selector, entry, face, &counts);
    else
        for (int i = 0; i < selector->outer_count; i++)
            consider_face(selector, entry, selector->outer_faces[i], &counts);
    return counts;
}

static const char *remedy_for_no_face(const struct face_selector *selector,
                                      const struct boundary *boundary, struct face_counts counts)
{
    if (counts.sealed > 0)
        return "Its faces are all sealed, by a multiplier or a permeability of 0 across them.";
    if (counts.passed_over > 0 && !selector->allows_inner)
        return "Name a group that lies on the outside of the active cells. For faces inside the "
               "mesh use \"rt0\", \"tpfa\" or \"mimetic\", with the method \"auto\".";
    if (boundary->faces.where)
        return "Its \"where\" is tested at each face's centroid, in metres; widen it.";
    return "Name a group that lies on the outside of the active cells.";
}

static void report_counts(const struct face_selector *selector, int entry,
                          struct face_counts counts, struct findings *findings)
{
    const struct boundary *boundary = &selector->job->boundaries[entry];
    if (counts.selected == 0) {
        char pointer[64];
        snprintf(pointer, sizeof pointer, "/boundaries/%d", entry);
        findings_refuse(findings, pointer,
                        "Boundary \"%s\" selects no face on the edge of the mesh. %s",
                        boundary->name, remedy_for_no_face(selector, boundary, counts));
    } else if (counts.passed_over > 0) {
        bool could_apply = selector->allows_inner && !boundary->inner;
        findings_warn(findings, "inner_faces",
                      "Boundary \"%s\" has %d faces that are not on the edge of the active mesh. "
                      "No condition is applied to those.%s",
                      boundary->name, counts.passed_over,
                      could_apply ? " With \"inner\": true it applies inside the mesh too." : "");
    }
}

static void add_face_labels(struct labels *labels, const struct face_selector *selector)
{
    const struct mesh *mesh = selector->mesh;
    for (int face = 0; face < mesh->faces.count; face++) {
        bool is_inner = is_inner_face(mesh, face);
        if (is_inner && selector->entry[face] < 0)
            continue;
        for (int k = 0; k < (is_inner ? 2 : 1); k++) {
            int cell = mesh->faces.cells[face][k];
            struct boundary_label label = {.cell = cell,
                                           .face = mesh_side_of_face(mesh, cell, face) -
                                                   mesh_first_side(mesh, cell),
                                           .entry = selector->entry[face],
                                           .is_inner = is_inner};
            labels_add(labels, LABEL_BOUNDARY, &label);
        }
    }
}

void labels_select_boundaries(struct labels *labels, const struct job *job,
                              const struct model *model, struct findings *findings)
{
    const struct mesh *mesh = model->mesh;
    struct face_selector selector = {.job = job,
                                     .mesh = mesh,
                                     .allows_inner = model->formulation != FORMULATION_VMS &&
                                                     job->solver.method != METHOD_PAPER,
                                     .entry = NEW(int, mesh->faces.count),
                                     .outer_faces = NEW(int, mesh->faces.count)};
    for (int face = 0; face < mesh->faces.count; face++) {
        selector.entry[face] = -1;
        if (!is_inner_face(mesh, face))
            selector.outer_faces[selector.outer_count++] = face;
    }

    for (int entry = 0; entry < job->boundary_count; entry++)
        report_counts(&selector, entry, apply_boundary(&selector, entry), findings);
    add_face_labels(labels, &selector);
    if (!findings_failed(findings))
        effect_check_boundaries(labels, job, mesh, findings);

    free(selector.entry);
    free(selector.outer_faces);
}

/* Returns how many cells it selects. `named` is room for a flag for each cell. */
static int select_source(struct labels *labels, const struct job *job, int source,
                         const struct mesh *mesh, bool named[])
{
    const struct selection *selection = &job->sources[source].cells;
    memset(named, selection->count == 0, mesh->cell_count);
    for (int n = 0; n < selection->count; n++) {
        const struct mesh_group *group =
            mesh_find_group(mesh, mesh->dimension, selection->names[n]);
        for (int m = 0; group && m < group->count; m++)
            named[group->members[m]] = true;
    }

    int count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!named[cell])
            continue;
        if (selection->where) {
            double centroid[3];
            mesh_cell_centroid(mesh, cell, centroid);
            if (!satisfies_where(selection, mesh, centroid))
                continue;
        }
        labels_add(labels, LABEL_SOURCE, &(struct source_label){.cell = cell, .source = source});
        count++;
    }
    return count;
}

void labels_select_sources(struct labels *labels, const struct job *job, const struct model *model,
                           struct findings *findings)
{
    bool *named = NEW(bool, model->mesh->cell_count);
    for (int source = 0; source < job->source_count; source++) {
        if (select_source(labels, job, source, model->mesh, named) > 0)
            continue;
        char pointer[64];
        snprintf(pointer, sizeof pointer, "/sources/%d", source);
        findings_refuse(findings, pointer,
                        "This source selects no cell. Its \"where\" is tested at each cell's "
                        "centroid, in metres; widen it, refine the mesh, or use a well.");
    }
    free(named);
    if (!findings_failed(findings))
        effect_check_sources(labels, job, model->mesh, findings);
}

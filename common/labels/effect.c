/* Entries that would otherwise do nothing, or twice as much, without a word. */
#include "labels/effect.h"

#include "base/memory.h"
#include "labels/conditions.h"

#include <math.h>
#include <stdio.h>

/* Faces whose plan area is under this fraction of their area are vertical but for round-off. */
static const double VERTICAL = 1e-6;

/* Overhangs, as at a fault's scarp, may have this fraction of the plan area of the top. */
static const double OVERHANG = 0.05;

/* Sums over the faces that a boundary is left with. */
struct boundary_faces {
    double area;
    double facing_up, facing_down; /* Plan areas, on the edge of the mesh. */
    double plan_area;              /* Of them all. */
    bool leaks;                    /* Its leakance is not 0 on all of them. */
};

static bool leaks_at(const struct field *leakance, const struct mesh *mesh, const double point[3])
{
    double world[3];
    mesh_to_world(mesh, point, world);
    return field_at(leakance, world) != 0;
}

/* By entry. The caller frees the array. */
static struct boundary_faces *sum_faces(const struct labels *labels, const struct job *job,
                                        const struct mesh *mesh)
{
    struct head_scale scale = job_head_scale(job);
    struct boundary_faces *sums = NEW(struct boundary_faces, job->boundary_count);
    FOR_LABELS (boundary_label, label, labels, LABEL_BOUNDARY) {
        if (label->entry < 0)
            continue;
        double normal[3], centroid[3];
        int side = mesh_first_side(mesh, label->cell) + label->face;
        mesh_side_geometry(mesh, label->cell, side, normal, centroid);
        double upward = condition_upward_area(&scale, mesh->dimension, normal);

        struct boundary_faces *sum = &sums[label->entry];
        sum->area += hypot(hypot(normal[0], normal[1]), normal[2]);
        sum->plan_area += fabs(upward);
        if (!label->is_inner) {
            sum->facing_up += fmax(upward, 0);
            sum->facing_down += fmax(-upward, 0);
        }
        const struct boundary *boundary = &job->boundaries[label->entry];
        if (boundary->kind == BOUNDARY_LEAKY && !sum->leaks)
            sum->leaks = leaks_at(&boundary->leakance, mesh, centroid);
    }
    return sums;
}

static void report_overridden(const struct boundary *boundary, const char *pointer,
                              struct findings *findings)
{
    bool is_default = boundary->faces.count == 0 && !boundary->faces.where;
    if (boundary->kind == BOUNDARY_RATE)
        findings_refuse(findings, pointer,
                        "Later entries override every face of boundary \"%s\", so its rate has no "
                        "way in. Move it after them.",
                        boundary->name);
    else if (!is_default)
        findings_warn(findings, "boundary_overridden",
                      "Later entries override every face of boundary \"%s\", so it has no "
                      "effect. Move it after them, or remove it.",
                      boundary->name);
}

static void check_recharge(const struct boundary *boundary, const struct boundary_faces *faces,
                           const char *pointer, struct findings *findings)
{
    double lesser = fmin(faces->facing_up, faces->facing_down);
    double greater = fmax(faces->facing_up, faces->facing_down);
    if (faces->plan_area <= VERTICAL * faces->area)
        findings_refuse(findings, pointer,
                        "Recharge is counted by plan area, but every face of boundary \"%s\" is "
                        "vertical. Up is against \"gravity\", or else along z. Name the top, or "
                        "give a \"flux\", which is negative inward.",
                        boundary->name);
    else if (lesser > OVERHANG * greater)
        findings_warn(findings, "recharge_from_below",
                      "Boundary \"%s\" has faces on the underside of the model as well as on its "
                      "top, and recharge enters through both. Limit it to the top with \"on\" or "
                      "\"where\".",
                      boundary->name);
}

/* The entry would count as fixing the level of the pressure, and yet not fix it. */
static void refuse_no_leakance(const char *list, int index, struct findings *findings)
{
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/%s/%d/leakance", list, index);
    findings_refuse(findings, pointer,
                    "The leakance is 0 at every centroid that this entry selects, so nothing can "
                    "pass. Correct the formula, or remove the entry.");
}

void effect_check_boundaries(const struct labels *labels, const struct job *job,
                             const struct mesh *mesh, struct findings *findings)
{
    struct boundary_faces *faces = sum_faces(labels, job, mesh);
    for (int b = 0; b < job->boundary_count; b++) {
        const struct boundary *boundary = &job->boundaries[b];
        char pointer[64];
        snprintf(pointer, sizeof pointer, "/boundaries/%d", b);
        if (faces[b].area == 0)
            report_overridden(boundary, pointer, findings);
        else if (boundary->kind == BOUNDARY_RECHARGE)
            check_recharge(boundary, &faces[b], pointer, findings);
        else if (boundary->kind == BOUNDARY_LEAKY && !faces[b].leaks)
            refuse_no_leakance("boundaries", b, findings);
    }
    free(faces);
}

void effect_check_sources(const struct labels *labels, const struct job *job,
                          const struct mesh *mesh, struct findings *findings)
{
    bool *leaks = NEW(bool, job->source_count);
    FOR_LABELS (source_label, label, labels, LABEL_SOURCE) {
        const struct source *source = &job->sources[label->source];
        if (source->kind != SOURCE_LEAKY || leaks[label->source])
            continue;
        double centroid[3];
        mesh_cell_centroid(mesh, label->cell, centroid);
        leaks[label->source] = leaks_at(&source->leakance, mesh, centroid);
    }
    for (int s = 0; s < job->source_count; s++)
        if (job->sources[s].kind == SOURCE_LEAKY && !leaks[s])
            refuse_no_leakance("sources", s, findings);
    free(leaks);
}

void effect_check_probes(const struct labels *labels, const struct job *job,
                         const struct mesh *mesh, struct findings *findings)
{
    if (job->probe_count == 0 || job->well_count == 0)
        return;
    int *well_of_cell = NEW(int, mesh->cell_count); /* Counted from 1. */
    FOR_LABELS (perforation, perforation, labels, LABEL_PERFORATION)
        well_of_cell[perforation->cell] = perforation->well + 1;

    FOR_LABELS (probe_label, label, labels, LABEL_PROBE) {
        int well = well_of_cell[label->cell] - 1;
        if (well >= 0)
            findings_warn(findings, "probe_at_well",
                          "Probe \"%s\" is in a cell of well \"%s\". The mesh does not resolve "
                          "the cone of pressure there, so the probe may be far off while the well "
                          "flows. Use smaller cells at the well, or read the well's own pressure.",
                          job->probes[label->probe].name, job->wells[well].name);
    }
    free(well_of_cell);
}

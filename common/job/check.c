/* A job against its mesh: dimensions, group names, and points inside a box. */
#include "job/check.h"

#include "base/memory.h"
#include "job/read.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum { MAX_LISTED = 30 };

int job_dimension(const struct job *job)
{
    if (job->mesh.kind == MESH_BOX)
        return job->mesh.size.count;
    if (job->mesh.kind == MESH_SHAPE)
        return shape_dimension(&job->mesh.outline);
    return 0;
}

struct checker {
    const struct job *job;
    const struct mesh_labels *mesh;
    struct node root;
    json_t *dimensions[4]; /* The set of names and numbers of the groups of each dimension. */
};

static void index_groups(struct checker *checker)
{
    for (int d = 0; d <= 3; d++)
        checker->dimensions[d] = json_object();
    for (int i = 0; i < checker->mesh->group_count; i++) {
        const struct group_label *group = &checker->mesh->groups[i];
        if (group->dimension < 0 || group->dimension > 3)
            continue;
        char number[16];
        snprintf(number, sizeof number, "%d", group->tag);
        if (group->name)
            json_object_set_new_nocheck(checker->dimensions[group->dimension], group->name,
                                        json_true());
        if (group->tag || !group->name)
            json_object_set_new(checker->dimensions[group->dimension], number, json_true());
    }
}

/* Writes the groups of one dimension for a message, and returns how many there are. */
static int list_groups(const struct mesh_labels *mesh, int dimension, char *text, size_t size)
{
    FILE *stream = fmemopen(text, size - 1, "w");
    if (!stream)
        return 0;

    int count = 0;
    for (int i = 0; i < mesh->group_count; i++) {
        const struct group_label *group = &mesh->groups[i];
        if (group->dimension != dimension)
            continue;
        count++;
        if (count > MAX_LISTED)
            continue;

        fputs(count > 1 ? ", " : "", stream);
        if (!group->name)
            fprintf(stream, "%d", group->tag);
        else if (group->tag && strtol(group->name, NULL, 10) != group->tag)
            fprintf(stream, "\"%.40s\" (%d)", group->name, group->tag);
        else
            fprintf(stream, "\"%.40s\"", group->name);
    }
    if (count > MAX_LISTED)
        fprintf(stream, " and %d more", count - MAX_LISTED);
    fclose(stream);
    return count;
}

static void check_group(const struct checker *checker, struct node node, const char *name,
                        bool is_region)
{
    int region_dimension = checker->mesh->dimension;
    int boundary_dimension = region_dimension - 1;
    int wanted = is_region ? region_dimension : boundary_dimension;
    int other = is_region ? boundary_dimension : region_dimension;
    if (json_object_get(checker->dimensions[wanted], name) || findings_are_full(node.findings))
        return;

    const char *kind = is_region ? "region" : "boundary";
    const char *note = "";
    if (json_object_get(checker->dimensions[other], name))
        note = is_region ? " (that is a boundary)" : " (that is a region)";

    char listed[768] = "";
    if (list_groups(checker->mesh, wanted, listed, sizeof listed))
        node_refuse(node, "The mesh has no %s \"%.64s\"%s. It has %s.", kind, name, note, listed);
    else
        node_refuse(node,
                    "The mesh has no %s \"%.64s\"%s, nor any other. Name its groups in the "
                    "mesh, or select by position with a formula.",
                    kind, name, note);
}

static void check_selection(const struct checker *checker, struct node node,
                            const struct selection *selection, bool is_region)
{
    for (int i = 0; i < selection->count; i++)
        check_group(checker, selection->count > 1 ? node_item(node, i) : node, selection->names[i],
                    is_region);
}

static bool check_count(const struct checker *checker, struct node node, int count)
{
    int dimension = checker->mesh->dimension;
    if (count && count != dimension)
        node_refuse(node, "The mesh is %dD, so give %d components here, not %d%s.", dimension,
                    dimension, count, dimension == 2 ? ": those along the axes of its plane" : "");
    return count == dimension;
}

static void check_point(const struct checker *checker, struct node node, const struct vector *point)
{
    const struct job_mesh *box = &checker->job->mesh;
    if (!check_count(checker, node, point->count) || box->kind != MESH_BOX)
        return;
    for (int d = 0; d < point->count; d++) {
        double from = box->origin.at[d];
        double size = box->size.at[d];
        double round_off = 1e-9 * size;
        if (point->at[d] < from - round_off || point->at[d] > from + size + round_off)
            node_refuse(node, "The point is outside the box, where %c runs from %g to %g m.",
                        "xyz"[d], from, from + size);
    }
}

static void check_completions(const struct checker *checker, struct node cells,
                              const struct well *well)
{
    const struct job_mesh *mesh = &checker->job->mesh;
    int dimension = checker->mesh->dimension;
    if (well->completion_count && mesh->kind == MESH_SHAPE) {
        node_refuse(cells, "A shape's cells have no i, j and k. Give \"%s\" instead.",
                    dimension == 2 ? "at" : "path");
        return;
    }

    for (int i = 0; i < well->completion_count; i++) {
        const json_t *entry = json_array_get(cells.value, i);
        const json_t *indices = json_is_object(entry) ? json_object_get(entry, "cell") : entry;
        if (dimension == 3 && json_array_size(indices) == 2)
            node_refuse(node_item(cells, i), "The mesh is 3D, so give [i, j, k].");

        for (int d = 0; d < 3 && mesh->kind == MESH_BOX; d++) {
            int count = d < dimension ? mesh->cells[d] : 1;
            if (well->completions[i].cell[d] > count)
                node_refuse(node_item(cells, i),
                            "The cell is outside the box, where %c runs from 1 to %d.", "ijk"[d],
                            count);
        }
    }
}

static void check_well(const struct checker *checker, struct node node, const struct well *well)
{
    bool is_planar = checker->mesh->dimension == 2;
    struct node at = node_member(node, "at");
    struct node path = node_member(node, "path");
    if (well->point_count == 1 && !is_planar)
        node_refuse(at, "In 3D a well is a \"path\" of two or more points, such as its top "
                        "and its bottom.");
    else if (well->point_count == 1)
        check_point(checker, at, well->points);
    else if (well->point_count && is_planar)
        node_refuse(path, "In 2D a well is a point. Give \"at\": [x, y].");
    else /* A path may start outside the mesh. */
        for (int p = 0; p < well->point_count; p++)
            check_count(checker, node_item(path, p), well->points[p].count);
    check_completions(checker, node_member(node, "cells"), well);
}

static void check_property(const struct checker *checker, const char *key,
                           const struct permeability *property)
{
    for (int i = 0; i < property->count; i++) {
        struct node node = node_member(checker->root, key);
        if (property->regions) {
            node = node_member(node_member(node, "regions"), property->regions[i]);
            check_group(checker, node, property->regions[i], true);
        }
        if (property->tensors[i].kind == TENSOR_PRINCIPAL)
            node = node_member(node, "principal");
        check_count(checker, node, property->tensors[i].dimension);
    }
}

static void check_properties(const struct checker *checker)
{
    const struct job *job = checker->job;
    check_property(checker, job_permeability_key(job), &job->permeability);
    check_property(checker, "porosity", &job->porosity);
    check_property(checker, "thickness", &job->thickness);
    check_property(checker, "specific_storage", &job->specific_storage);

    bool is_3d = checker->mesh->dimension == 3;
    if (job->thickness.is_given && is_3d)
        node_refuse(node_member(checker->root, "thickness"),
                    "The mesh is 3D, so it has its own thickness. Leave this out.");
    if (job->planar_rate && (is_3d || job->thickness.is_given))
        findings_refuse(checker->root.findings, job->planar_rate,
                        "A rate per metre suits only 2D, with no \"thickness\". Give a volume "
                        "rate, such as \"80 m3/day\".");
}

/* A 2D model is a plan view, unless gravity in its plane makes it a vertical section. */
static void check_source(const struct checker *checker, struct node node,
                         const struct source *source)
{
    check_selection(checker, node_member(node, "in"), &source->cells, true);
    bool is_plan = checker->mesh->dimension == 2 && !job_has_gravity(checker->job);
    if (is_plan || (source->kind != SOURCE_RECHARGE && source->kind != SOURCE_LEAKY))
        return;
    const char *key = source->kind == SOURCE_RECHARGE ? "recharge" : "leakance";
    node_refuse(node_member(node, key),
                "A source's \"%s\" acts over the area of a 2D plan model. In 3D, or in a section "
                "under gravity, give it to the top boundary.",
                key);
}

static void check_boundary(const struct checker *checker, struct node node,
                           const struct boundary *boundary)
{
    check_selection(checker, node_member(node, "on"), &boundary->faces, false);
    bool is_plan = checker->mesh->dimension == 2 && !job_has_gravity(checker->job);
    if (is_plan && boundary->kind == BOUNDARY_RECHARGE)
        node_refuse(node_member(node, "recharge"),
                    "The edges of a 2D plan model have no plan area. Give the recharge as a "
                    "source; or, for a vertical section, give \"gravity\" or a \"flux\".");
}

static struct node entry_of(const struct checker *checker, const char *list, int index)
{
    return node_item(node_member(checker->root, list), index);
}

static void check_sections(const struct checker *checker)
{
    const struct job *job = checker->job;
    struct node root = checker->root;
    check_properties(checker);
    check_count(checker, node_member(root, "gravity"), job->gravity.count);
    check_count(checker, node_member(root, "body_force"), job->body_force.count);
    check_count(checker, node_member(node_member(root, "exact"), "velocity"),
                job->exact.velocity.count);

    for (int i = 0; i < job->source_count; i++)
        check_source(checker, entry_of(checker, "sources", i), &job->sources[i]);
    for (int i = 0; i < job->boundary_count; i++)
        check_boundary(checker, entry_of(checker, "boundaries", i), &job->boundaries[i]);
    for (int i = 0; i < job->well_count; i++)
        check_well(checker, entry_of(checker, "wells", i), &job->wells[i]);
    for (int i = 0; i < job->probe_count; i++)
        check_point(checker, node_member(node_member(root, "probes"), job->probes[i].name),
                    &job->probes[i].point);
    for (int i = 0; i < job->particle_set_count; i++)
        check_point(checker, node_member(entry_of(checker, "particles", i), "at"),
                    &job->particle_sets[i].point);
}

int job_check_mesh(const struct job *job, const struct mesh_labels *mesh, struct findings *findings)
{
    assert(mesh->dimension >= 1 && mesh->dimension <= 3);
    struct findings own = {0};
    struct checker checker = {.job = job, .mesh = mesh, .root = {job->document, &own}};
    index_groups(&checker);
    check_sections(&checker);
    for (int d = 0; d <= 3; d++)
        json_decref(checker.dimensions[d]);
    int status = findings_failed(&own) ? -1 : 0;
    findings_move(findings, &own);
    return status;
}

void check_built_mesh(const struct job *job, struct findings *findings)
{
    static const char *const sides[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    const struct job_mesh *mesh = &job->mesh;
    int dimension = job_dimension(job);
    int count = 0;
    struct group_label *groups =
        NEW(struct group_label, COUNT_OF(sides) + mesh->hole_count + mesh->region_count);
    if (mesh->kind == MESH_BOX) {
        for (; count < 2 * dimension; count++)
            groups[count] = (struct group_label){sides[count], 0, dimension - 1};
    } else {
        groups[count++] = (struct group_label){mesh->outline.name, 0, dimension - 1};
        groups[count++] = (struct group_label){mesh->outline.name, 0, dimension};
        for (int i = 0; i < mesh->hole_count; i++)
            groups[count++] = (struct group_label){mesh->holes[i].name, 0, dimension - 1};
        for (int i = 0; i < mesh->region_count; i++)
            groups[count++] = (struct group_label){mesh->regions[i].name, 0, dimension};
    }
    job_check_mesh(job, &(struct mesh_labels){dimension, count, groups}, findings);
    free(groups);
}

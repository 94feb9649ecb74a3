/* What drives the flow: the "boundaries", "sources" and "wells" of a job. */
#include "job/read.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Returns the groups as text, joined by "+". */
static char *read_groups(struct job *job, struct node node, struct selection *selection)
{
    bool is_list = json_is_array(node.value), is_all = false;
    int count = is_list ? node_list(node, 1, JOB_MOST_ITEMS, "names or numbers") : !!node.value;
    selection->names = job_allocate(job, count, sizeof *selection->names);
    size_t length = 0;
    for (int i = 0; i < count; i++) {
        char *name = read_name(job, is_list ? node_item(node, i) : node);
        if (!name)
            return job_keep_text(job, "");
        selection->names[i] = name;
        is_all |= strcasecmp(name, "all") == 0;
        length += strlen(name) + 1;
    }
    selection->count = is_all ? 0 : count;
    char *joined = count ? job_allocate(job, length, 1) : job_keep_text(job, "all"), *end = joined;
    for (int i = 0; i < count; i++)
        end = stpcpy(stpcpy(end, i ? "+" : ""), selection->names[i]);
    return joined;
}

static void read_boundary(struct job *job, struct node node, struct boundary *boundary)
{
    if (!node_keys(node, WORDS("on", "pressure", "flux", "where", "name")))
        return;
    char *groups = read_groups(job, node_member(node, "on"), &boundary->faces);
    char *name = read_name(job, node_member(node, "name"));
    boundary->name = name ? name : groups;
    boundary->faces.where = read_formula(job, node_member(node, "where"));
    boundary->is_pressure = node_either(node, "pressure", "flux") != 1;
    boundary->kind = boundary->is_pressure ? BOUNDARY_PRESSURE : BOUNDARY_FLUX;
    read_field(job, node_member(node, "pressure"), QUANTITY_PRESSURE, &boundary->value);
    read_field(job, node_member(node, "flux"), QUANTITY_VELOCITY, &boundary->value);
}

void read_boundaries(struct job *job, struct node list)
{
    job->boundary_count = node_list(list, 0, JOB_MOST_ITEMS, "boundaries");
    job->boundaries = job_allocate(job, job->boundary_count, sizeof *job->boundaries);
    for (int i = 0; i < job->boundary_count; i++)
        read_boundary(job, node_item(list, i), &job->boundaries[i]);
}

static void read_source(struct job *job, struct node node, struct source *source)
{
    if (!node_keys(node, WORDS("value", "rate", "in", "where")))
        return;
    read_groups(job, node_member(node, "in"), &source->cells);
    source->cells.where = read_formula(job, node_member(node, "where"));
    source->is_total = node_either(node, "value", "rate") == 1;
    source->kind = source->is_total ? SOURCE_RATE : SOURCE_VALUE;
    read_field(job, node_member(node, "value"), QUANTITY_PER_TIME, &source->value);
    read_rate(job, node_member(node, "rate"), &source->value.value);
}

void read_sources(struct job *job, struct node list)
{
    job->source_count = node_list(list, 0, JOB_MOST_ITEMS, "sources");
    job->sources = job_allocate(job, job->source_count, sizeof *job->sources);
    for (int i = 0; i < job->source_count; i++)
        read_source(job, node_item(list, i), &job->sources[i]);
}

static void read_path(struct job *job, struct node path, struct well *well)
{
    well->point_count = read_points(job, path, 2, &well->points);
    for (int i = 1; i < well->point_count; i++) {
        const double *from = well->points[i - 1].at, *to = well->points[i].at;
        if (from[0] == to[0] && from[1] == to[1] && from[2] == to[2])
            node_refuse(node_item(path, i), "This point repeats the one before it. Remove it.");
    }
}

static void read_well(struct job *job, struct node node, struct well *well)
{
    if (!node_keys(node, WORDS("name", "at", "path", "radius", "rate", "pressure")))
        return;
    int form = node_either(node, "at", "path");
    if (form == 1) {
        read_path(job, node_member(node, "path"), well);
    } else if (form == 0) {
        well->points = job_allocate(job, 1, sizeof *well->points);
        well->point_count = read_vector(node_member(node, "at"), QUANTITY_LENGTH, well->points);
    }
    read_positive(node_required(node, "radius", "the well's radius, such as \"0.1 m\""),
                  QUANTITY_LENGTH, &well->radius);
    well->is_pressure = node_either(node, "rate", "pressure") != 0;
    read_rate(job, node_member(node, "rate"), &well->value);
    read_quantity(node_member(node, "pressure"), QUANTITY_PRESSURE, &well->value);
    well->control.value = well->value;
    well->crossflow = true;
}

void read_wells(struct job *job, struct node list)
{
    job->well_count = node_list(list, 0, JOB_MOST_ITEMS, "wells");
    job->wells = job_allocate(job, job->well_count, sizeof *job->wells);
    json_t *seen = json_object();
    for (int i = 0; i < job->well_count; i++) {
        struct node node = node_item(list, i), name = node_member(node, "name");
        struct well *well = &job->wells[i];
        char numbered[32];
        snprintf(numbered, sizeof numbered, "well%d", i + 1);
        well->name = read_name(job, name);
        if (!well->name)
            well->name = job_keep_text(job, numbered);
        read_unique(name, well->name, seen);
        read_well(job, node, well);
    }
    json_decref(seen);
}

/* Points in cells, and the probes. */
#include "labels/locate.h"

#include "algebra/matrix.h"
#include "base/memory.h"

#include <stdio.h>
#include <string.h>

/* How far outside a cell a point may be, in barycentric coordinates. A curved boundary is cut by
 * chords, so a point on it is outside the mesh. */
static const double NEARLY_INSIDE = 0.1;

char *point_text(const struct mesh *mesh, const double point[], char text[POINT_TEXT_SIZE])
{
    if (mesh->dimension == 2)
        snprintf(text, POINT_TEXT_SIZE, "(%.8g, %.8g)", point[0], point[1]);
    else
        snprintf(text, POINT_TEXT_SIZE, "(%.8g, %.8g, %.8g)", point[0], point[1], point[2]);
    return text;
}

bool barycentric_coordinates(int dim, double corners[4][3], const double point[3], double at[4])
{
    assert(dim == 2 || dim == 3);
    struct matrix edges = {0}, inverse;
    double offset[3] = {0};
    for (int d = 0; d < dim; d++) {
        offset[d] = point[d] - corners[0][d];
        for (int k = 0; k < dim; k++)
            edges.at[d][k] = corners[k + 1][d] - corners[0][d];
    }
    if (matrix_invert(dim, &edges, &inverse) == 0)
        return false;

    at[3] = 0;
    matrix_multiply(dim, &inverse, offset, at + 1);
    at[0] = 1 - at[1] - at[2] - at[3];
    return true;
}

void locator_clear(struct locator *locator)
{
    mesh_search_destroy(locator->search);
    free(locator->first_cell);
    free(locator->pieces.corners);
    free(locator->near.items);
    *locator = (struct locator){.model = locator->model};
}

static const struct mesh_search *search_of(struct locator *locator)
{
    if (!locator->search)
        locator->search = mesh_search_create(locator->model->mesh);
    return locator->search;
}

void locator_find_along(struct locator *locator, const double from[3], const double to[3])
{
    double magnitude = 0;
    for (int d = 0; d < 3; d++)
        magnitude = max(magnitude, max(fabs(from[d]), fabs(to[d])));
    mesh_search_segment(search_of(locator), from, to, 1e-9 * magnitude + 1e-12, &locator->near);
}

int locator_source_cell(struct locator *locator, int source_cell)
{
    const struct mesh *mesh = locator->model->mesh;
    assert(source_cell >= 0 && source_cell < mesh->source_count);
    if (!mesh->source_cell)
        return source_cell;

    if (!locator->first_cell) {
        locator->first_cell = NEW(int, mesh->source_count);
        for (int source = 0; source < mesh->source_count; source++)
            locator->first_cell[source] = -1;
        for (int cell = mesh->cell_count - 1; cell >= 0; cell--)
            locator->first_cell[mesh->source_cell[cell]] = cell;
    }
    return locator->first_cell[source_cell];
}

/* Returns the least barycentric coordinate of the point, and writes the point that is left when the
 * negative ones are raised to 0. */
static double depth_in_simplex(int dim, double corners[4][3], const double point[3],
                               double inside[3])
{
    double at[4];
    if (!barycentric_coordinates(dim, corners, point, at))
        return -INFINITY;

    double depth = INFINITY, sum = 0;
    for (int k = 0; k <= dim; k++) {
        depth = min(depth, at[k]);
        sum += max(at[k], 0);
    }
    for (int d = 0; d < dim; d++) {
        inside[d] = depth >= 0 ? point[d] : 0;
        for (int k = 0; k <= dim && depth < 0; k++)
            inside[d] += max(at[k], 0) / sum * corners[k][d];
    }
    return depth;
}

int locator_find(struct locator *locator, const double point[3], double inside[3])
{
    const struct mesh *mesh = locator->model->mesh;
    int cell = mesh_search_locate(search_of(locator), point, NEARLY_INSIDE);
    if (cell < 0)
        return -1;

    double deepest = -INFINITY;
    mesh_cell_simplices(mesh, cell, &locator->pieces);
    for (int p = 0; p < locator->pieces.count && deepest < 0; p++) {
        double nearest[3] = {0};
        double depth =
            depth_in_simplex(mesh->dimension, locator->pieces.corners[p], point, nearest);
        if (depth > deepest) {
            deepest = depth;
            memcpy(inside, nearest, sizeof nearest);
        }
    }
    return cell;
}

void labels_locate_probes(struct labels *labels, const struct job *job, struct locator *locator,
                          struct findings *findings)
{
    for (int p = 0; p < job->probe_count; p++) {
        const struct probe *probe = &job->probes[p];
        struct probe_label label = {.probe = p};
        label.cell = locator_find(locator, probe->point.at, label.point);
        if (label.cell >= 0) {
            labels_add(labels, LABEL_PROBE, &label);
            continue;
        }
        char where[POINT_TEXT_SIZE];
        findings_refuse(findings, "/probes",
                        "Probe \"%s\" at %s m is outside the active mesh. Move it inside.",
                        probe->name, point_text(locator->model->mesh, probe->point.at, where));
    }
}

void locator_check_particles(struct locator *locator, const struct job *job,
                             struct findings *findings)
{
    for (int s = 0; s < job->particle_set_count; s++) {
        const struct particle_set *set = &job->particle_sets[s];
        double inside[3];
        if (set->from || locator_find(locator, set->point.at, inside) >= 0)
            continue;
        char pointer[32], where[POINT_TEXT_SIZE];
        snprintf(pointer, sizeof pointer, "/particles/%d/at", s);
        findings_refuse(findings, pointer,
                        "Particle \"%s\" at %s m is outside the active mesh. Move it inside.",
                        set->name, point_text(locator->model->mesh, set->point.at, where));
    }
}

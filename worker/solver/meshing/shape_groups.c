/* Names are found from the geometry, since Gmsh renumbers what it cuts. */
#include "meshing/shape_groups.h"

#include "base/memory.h"
#include "mesh/faces.h"
#include "meshing/shapes.h"
#include "physics/simplex.h"

#include <stdio.h>

/* Of a piece's cells, about this many vote on its region. */
enum { VOTERS = 200 };

/* A node is on a circle or a cylinder within this share of the radius. */
static const double ON_ROUND = 1e-5;

/* The outline, then the holes or the regions. */
struct shape_list {
    const struct shape *outline, *others;
    int count; /* With the outline. */
};

static const struct shape *shape_list_at(const struct shape_list *list, int index)
{
    return index == 0 ? list->outline : &list->others[index - 1];
}

/* By a vote, because a cell at a curved rim can have its centroid on the wrong side. */
static int region_of(const struct shape_list *regions, const struct mesh *mesh,
                     const struct mesh_group *piece)
{
    for (int r = regions->count - 1; r > 0; r--) {
        double vote = 0;
        for (int m = 0; m < piece->count; m += 1 + piece->count / VOTERS) {
            double centroid[3], volume = mesh_cell_volume(mesh, piece->members[m]);
            mesh_cell_centroid(mesh, piece->members[m], centroid);
            vote += shape_distance(shape_list_at(regions, r), centroid) < 0 ? volume : -volume;
        }
        if (vote > 0)
            return r;
    }
    return 0;
}

/* Writes the `dimension` corners of a face. */
static void face_corners(const struct mesh *mesh, int face, double corners[3][3])
{
    int nodes[3];
    faces_side_nodes(mesh, mesh_side_of_face(mesh, mesh->faces.cells[face][0], face), nodes);
    for (int k = 0; k < mesh->dimension; k++)
        mesh_node_point(mesh, nodes[k], corners[k]);
}

/* The shape on whose rim all of the face's nodes lie. The search starts at a likely one. */
static int boundary_of(const struct shape_list *rims, const struct mesh *mesh, int face, int likely)
{
    double corners[3][3], nearest = INFINITY;
    face_corners(mesh, face, corners);
    int best = 0;
    for (int i = 0; i < rims->count; i++) {
        int rim = (likely + i) % rims->count;
        double farthest = 0;
        for (int k = 0; k < mesh->dimension && farthest < nearest; k++)
            farthest = max(farthest, fabs(shape_distance(shape_list_at(rims, rim), corners[k])));
        if (farthest < nearest) {
            nearest = farthest;
            best = rim;
        }
    }
    return best;
}

/* Adds an empty group for each name in the list, and returns the group of each shape. */
static int *add_named_groups(struct mesh *mesh, const struct shape_list *list, int dimension)
{
    int *group_of = NEW(int, list->count);
    int first = mesh->group_count;
    for (int s = 0; s < list->count; s++) {
        const char *name = shape_list_at(list, s)->name;
        int g = first;
        while (g < mesh->group_count && strcmp(mesh->groups[g].name, name) != 0)
            g++;
        if (g == mesh->group_count)
            mesh->groups[mesh->group_count++] =
                (struct mesh_group){.name = memory_copy_text(name), .dimension = dimension};
        group_of[s] = g;
    }
    return group_of;
}

/* Cell or face i belongs to the shape owners[i], or to none for -1. Returns the first hole or
 * region that owns nothing, or 0. */
static int add_groups(struct mesh *mesh, const struct shape_list *list, int dimension,
                      const int owners[])
{
    bool are_cells = dimension == mesh->dimension;
    int *group_of = add_named_groups(mesh, list, dimension);
    size_t *capacities = NEW(size_t, mesh->group_count);
    bool *owns_any = NEW(bool, list->count);
    for (int i = 0; i < (are_cells ? mesh->cell_count : mesh->faces.count); i++) {
        if (owners[i] < 0)
            continue;
        int g = group_of[owners[i]];
        int **items = are_cells ? &mesh->groups[g].members : &mesh->groups[g].faces;
        int *count = are_cells ? &mesh->groups[g].count : &mesh->groups[g].face_count;
        *items = memory_reserve(*items, &capacities[g], *count + 1, sizeof(int));
        (*items)[(*count)++] = i;
        owns_any[owners[i]] = true;
    }

    int missing = 1;
    while (missing < list->count && owns_any[missing])
        missing++;
    free(group_of);
    free(capacities);
    free(owns_any);
    return missing < list->count ? missing : 0;
}

static int refuse_missing(const char *key, const struct shape_list *list, int index,
                          const char *reason, struct error *err)
{
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/mesh/%s/%d", key, index - 1);
    return error_set(err, ERROR_INVALID, pointer, "The shape \"%.64s\" %s",
                     shape_list_at(list, index)->name, reason);
}

static int name_regions(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    struct shape_list regions = {&shapes->outline, shapes->regions, shapes->region_count + 1};
    int *owners = NEW(int, mesh->cell_count);
    for (int g = 0; g < mesh->group_count; g++) {
        struct mesh_group *piece = &mesh->groups[g];
        int region = region_of(&regions, mesh, piece);
        for (int m = 0; m < piece->count; m++)
            owners[piece->members[m]] = region;
        free(piece->name);
        free(piece->members);
        free(piece->faces);
    }

    /* There is room for the boundaries too. */
    mesh->group_count = 0;
    mesh->groups =
        memory_resize(mesh->groups, regions.count + shapes->hole_count + 1, sizeof *mesh->groups);
    int missing = add_groups(mesh, &regions, mesh->dimension, owners);
    free(owners);
    if (missing == 0)
        return 0;
    return refuse_missing("regions", &regions, missing,
                          "holds no rock: it lies outside the outline, in a hole, or under later "
                          "regions. Move it, or list it after those.",
                          err);
}

static int name_boundaries(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    struct shape_list rims = {&shapes->outline, shapes->holes, shapes->hole_count + 1};
    int *owners = NEW(int, mesh->faces.count);
    int latest = 0;
    for (int face = 0; face < mesh->faces.count; face++) {
        owners[face] = -1;
        if (mesh->faces.cells[face][1] < 0)
            owners[face] = latest = boundary_of(&rims, mesh, face, latest);
    }

    int missing = add_groups(mesh, &rims, mesh->dimension - 1, owners);
    free(owners);
    if (missing == 0)
        return 0;
    return refuse_missing("holes", &rims, missing,
                          "cuts no rock: it lies outside the outline, or within other holes. Move "
                          "it or remove it.",
                          err);
}

int shape_groups_apply(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    if (name_regions(shapes, mesh, err) < 0 || mesh_connect(mesh, err) < 0)
        return -1;
    return name_boundaries(shapes, mesh, err);
}

/* The mean depth of a face within a round shape, over the radius; or -1 if it is no facet of it.
 * The depth is nearly quadratic over the face, so Simpson's rule gives its mean along an edge, and
 * the rule of the edges' middles its mean over a triangle. */
static double facet_depth(const struct shape *round, int dim, const double corners[3][3],
                          const double normal[3])
{
    double along = dot(3, normal, round->axis.at);
    bool is_on_cap =
        2 * along * along > dot(3, normal, normal) * dot(3, round->axis.at, round->axis.at);
    if (is_on_cap)
        return -1;

    double depth = 0;
    for (int k = 0; k < dim; k++) {
        if (fabs(shape_axis_distance(round, corners[k]) / round->radius - 1) > ON_ROUND)
            return -1;
        double middle[3];
        for (int d = 0; d < 3; d++)
            middle[d] = (corners[k][d] + corners[(k + 1) % dim][d]) / 2;
        depth += (1 - shape_axis_distance(round, middle) / round->radius) / 3;
    }
    return max(depth, 0);
}

static double mean_facet_depth(const struct shape *round, const struct mesh *mesh,
                               const int region_of_cell[])
{
    double integral = 0, total_area = 0;
    for (int face = 0; face < mesh->faces.count; face++) {
        const int *cells = mesh->faces.cells[face];
        if (cells[1] >= 0 && region_of_cell[cells[0]] == region_of_cell[cells[1]])
            continue;
        double corners[3][3], normal[3], centroid[3];
        face_corners(mesh, face, corners);
        mesh_side_geometry(mesh, cells[0], mesh_side_of_face(mesh, cells[0], face), normal,
                           centroid);
        double depth = facet_depth(round, mesh->dimension, corners, normal);
        if (depth >= 0) {
            double area = sqrt(dot(3, normal, normal));
            integral += area * depth;
            total_area += area;
        }
    }
    return total_area > 0 ? integral / total_area : 0;
}

double shape_groups_facet_error(const struct job_mesh *shapes, const struct mesh *mesh)
{
    int *region_of_cell = NEW(int, mesh->cell_count);
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        for (int m = 0; m < group->count && group->dimension == mesh->dimension; m++)
            region_of_cell[group->members[m]] = g;
    }

    double worst = 0;
    for (int s = 0; s < shapes_count(shapes); s++) {
        const struct shape *shape = shapes_at(shapes, s);
        if (shape->kind == SHAPE_CIRCLE || shape->kind == SHAPE_CYLINDER)
            worst = max(worst, mean_facet_depth(shape, mesh, region_of_cell));
    }
    free(region_of_cell);
    return worst;
}

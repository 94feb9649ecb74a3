/* Names are found from the geometry, since Gmsh renumbers what it cuts. */
#include "meshing/shape_groups.h"

#include "base/memory.h"
#include "mesh/faces.h"
#include "meshing/shapes.h"
#include "physics/simplex.h"

#include <stdio.h>

/* Of a piece's cells, this many vote on its region. */
enum { VOTERS = 200 };

/* The outline, then the holes or the regions. */
struct shape_list {
    const struct shape *outline, *others;
    int count; /* With the outline. */
};

static const struct shape *shape_list_at(const struct shape_list *shape_list, int index)
{
    return index ? &shape_list->others[index - 1] : shape_list->outline;
}

/* By a vote, because a cell at a curved rim can have its centroid on the wrong side. */
static int region_of(const struct shape_list *regions, const struct mesh *mesh,
                     const struct mesh_group *piece)
{
    for (int r = regions->count - 1; r > 0; r--) {
        double vote = 0;
        for (int m = 0; m < piece->count; m += 1 + piece->count / VOTERS) {
            double centroid[3];
            simplex_centroid(mesh, piece->members[m], centroid);
            vote += copysign(simplex_get(mesh, piece->members[m]).volume,
                             -shape_distance(shape_list_at(regions, r), centroid));
        }
        if (vote > 0)
            return r;
    }
    return 0;
}

/* The shape on whose rim all of the face's nodes lie. */
static int boundary_of(const struct shape_list *rims, const struct mesh *mesh, const int nodes[],
                       int likely)
{
    int dim = mesh->dimension, best = 0;
    double nearest = INFINITY;
    for (int i = 0; i < rims->count; i++) {
        int rim = (likely + i) % rims->count;
        double farthest = 0;
        for (int k = 0; k < dim && farthest < nearest; k++) {
            double point[3] = {0};
            vector_copy(dim, point, mesh->nodes + (size_t)nodes[k] * dim);
            farthest = max(farthest, fabs(shape_distance(shape_list_at(rims, rim), point)));
        }
        if (farthest < nearest) {
            nearest = farthest;
            best = rim;
        }
    }
    return best;
}

/* Adds a group for each name. Item i belongs to shape owners[i], and has `width` of `members`.
 * Returns the first hole or region that owns nothing, or 0. */
static int add_groups(struct mesh *mesh, const struct shape_list *shape_list, int dimension,
                      int count, const int owners[], const int members[])
{
    size_t width = dimension < mesh->dimension ? mesh->dimension : 1;
    int *owned = NEW(int, shape_list->count), *group_of = NEW(int, shape_list->count), missing = 0;
    for (int i = 0; i < count; i++)
        owned[owners[i]]++;
    int first = mesh->group_count;
    for (int s = 0; s < shape_list->count; s++) {
        const char *name = shape_list_at(shape_list, s)->name;
        int g = first;
        while (g < mesh->group_count && strcmp(mesh->groups[g].name, name) != 0)
            g++;
        if (g == mesh->group_count)
            mesh->groups[mesh->group_count++] =
                (struct mesh_group){memory_copy_text(name), 0, dimension};
        mesh->groups[group_of[s] = g].count += owned[s];
        missing = missing || owned[s] ? missing : s;
    }
    for (struct mesh_group *g = mesh->groups + first; g < mesh->groups + mesh->group_count; g++) {
        g->members = NEW(int, width * g->count);
        g->count = 0;
    }
    for (int i = 0; i < count; i++) {
        struct mesh_group *group = &mesh->groups[group_of[owners[i]]];
        memcpy(group->members + width * group->count++, members + width * i, width * sizeof(int));
    }
    free(owned);
    free(group_of);
    return missing;
}

static int refuse_missing(const char *list, int index, const struct shape *shape,
                          const char *reason, struct error *err)
{
    char pointer[64];
    snprintf(pointer, sizeof pointer, "/mesh/%s/%d", list, index);
    return error_set(err, ERROR_INVALID, pointer, "The shape \"%.64s\" %s", shape->name, reason);
}

static int label_regions(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    struct shape_list regions = {&shapes->outline, shapes->regions, shapes->region_count + 1};
    int *owners = NEW(int, mesh->cell_count), *cells = NEW(int, mesh->cell_count);
    for (struct mesh_group *piece = mesh->groups; piece < mesh->groups + mesh->group_count;
         piece++) {
        int region = region_of(&regions, mesh, piece);
        for (int m = 0; m < piece->count; m++)
            owners[piece->members[m]] = region;
        free(piece->name);
        free(piece->members);
    }
    for (int c = 0; c < mesh->cell_count; c++)
        cells[c] = c;
    mesh->group_count = 0;
    mesh->groups =
        memory_resize(mesh->groups, regions.count + shapes->hole_count + 1, sizeof *mesh->groups);
    int missing = add_groups(mesh, &regions, mesh->dimension, mesh->cell_count, owners, cells);
    free(owners);
    free(cells);
    return missing ? refuse_missing("regions", missing - 1, shape_list_at(&regions, missing),
                                    "holds no rock: it lies outside the outline, in a hole, or "
                                    "under later regions. Move it, or list it after those.",
                                    err)
                   : 0;
}

static int label_boundaries(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    int *twins = faces_match(mesh, err), dim = mesh->dimension;
    if (!twins)
        return -1;
    struct shape_list rims = {&shapes->outline, shapes->holes, shapes->hole_count + 1};
    struct boundary_index boundary = faces_index_boundary(mesh, twins);
    int *owners = NEW(int, boundary.count), *faces = NEW(int, (size_t)dim *boundary.count);
    for (int f = 0; f < boundary.count; f++) {
        owners[f] = boundary_of(&rims, mesh, boundary.sides[f].nodes, f ? owners[f - 1] : 0);
        memcpy(faces + (size_t)dim * f, boundary.sides[f].nodes, dim * sizeof *faces);
    }
    int missing = add_groups(mesh, &rims, dim - 1, boundary.count, owners, faces);
    free(twins);
    free(boundary.sides);
    free(owners);
    free(faces);
    return missing ? refuse_missing("holes", missing - 1, shape_list_at(&rims, missing),
                                    "cuts no rock: it lies outside the outline, or within other "
                                    "holes. Move it or remove it.",
                                    err)
                   : 0;
}

int shape_groups_apply(const struct job_mesh *shapes, struct mesh *mesh, struct error *err)
{
    return label_regions(shapes, mesh, err) < 0 ? -1 : label_boundaries(shapes, mesh, err);
}

/* Local numbers for each rank's cells, faces and nodes. The first rank to meet a face or a node
 * owns it, and later ranks have it as a ghost. */
#include "partition/cut.h"

#include "algebra/scalar.h"
#include "base/memory.h"
#include "labels/locate.h"
#include "partition/graph.h"

#include <string.h>

/* A node or a face of the whole mesh. */
struct entity {
    int seen_by; /* The last rank to meet it, counted from 1. */
    int local;   /* Its number on that rank. */
};

/* The nodes or the faces of the whole mesh, as the ranks meet them. */
struct registry {
    struct entity *entities;
    struct entity *owners; /* The same for the first rank to meet each; NULL on one rank. */
};

/* Those of one rank. */
struct local_list {
    int count, *ids; /* Their indices in the whole mesh. */
    struct ghosts ghosts;
    size_t capacity, ghost_capacity;
};

struct cutter {
    /* What is cut. */
    const struct mesh *whole;
    const int *cell_tensor;
    double *const *values;
    const struct labels *labels;

    int rank;           /* Whose subdomain comes next. */
    int *order, *start; /* From graph_partition. */
    int *position;      /* Of each cell in `order`. */
    struct registry nodes, faces;
    double centre[3];
};

void find_mesh_centre(const struct mesh *mesh, double centre[3])
{
    int dim = mesh->dimension;
    centre[2] = 0;
    for (int d = 0; d < dim; d++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t node = 0; node < (size_t)mesh->node_count; node++) {
            low = min(low, mesh->nodes[node * dim + d]);
            high = max(high, mesh->nodes[node * dim + d]);
        }
        centre[d] = (high + low) / 2;
    }
}

static struct registry registry_create(int count, int ranks)
{
    return (struct registry){.entities = NEW(struct entity, count),
                             .owners = ranks > 1 ? NEW(struct entity, count) : NULL};
}

struct cutter *cutter_create(const struct model *model, const struct labels *labels, int ranks)
{
    const struct mesh *mesh = model->mesh;
    struct cutter *cutter = NEW(struct cutter, 1);
    *cutter = (struct cutter){.whole = mesh,
                              .cell_tensor = model->cell_tensor,
                              .values = model->values,
                              .labels = labels,
                              .start = NEW(int, ranks + 1)};
    cutter->order = graph_partition(mesh, ranks, cutter->start);
    cutter->position = NEW(int, mesh->cell_count);
    for (int i = 0; i < mesh->cell_count; i++)
        cutter->position[cutter->order[i]] = i;
    cutter->nodes = registry_create(mesh_is_simplicial(mesh) ? mesh->node_count : 0, ranks);
    cutter->faces = registry_create(mesh->faces.count, ranks);
    find_mesh_centre(mesh, cutter->centre);
    return cutter;
}

void cutter_destroy(struct cutter *cutter)
{
    free(cutter->order);
    free(cutter->start);
    free(cutter->position);
    free(cutter->nodes.entities);
    free(cutter->nodes.owners);
    free(cutter->faces.entities);
    free(cutter->faces.owners);
    free(cutter);
}

static int append_local(struct local_list *list, int id)
{
    if ((size_t)list->count == list->capacity)
        list->ids = memory_reserve(list->ids, &list->capacity, list->count + 1, sizeof(int));
    list->ids[list->count] = id;
    return list->count++;
}

/* Returns this rank's number for a node or a face, which it gives it at their first meeting. */
static inline int meet(struct registry *registry, int rank, int id, struct local_list *list)
{
    struct entity *entity = &registry->entities[id];
    if (entity->seen_by == rank + 1)
        return entity->local;

    bool is_ghost = entity->seen_by != 0;
    *entity = (struct entity){.seen_by = rank + 1, .local = append_local(list, id)};
    if (is_ghost) {
        struct ghosts *ghosts = &list->ghosts;
        const struct entity *owner = &registry->owners[id];
        ghosts->list = memory_reserve(ghosts->list, &list->ghost_capacity, ghosts->count + 1,
                                      sizeof *ghosts->list);
        ghosts->list[ghosts->count++] = (struct ghost){
            .local = entity->local, .rank = owner->seen_by - 1, .remote = owner->local};
    } else if (registry->owners) {
        registry->owners[id] = *entity;
    }
    return entity->local;
}

void *pick_rows(const void *rows, size_t row_size, const int ids[], int count)
{
    if (!rows)
        return NULL;
    char *picked = memory_new(count, row_size);
    for (int i = 0; i < count; i++)
        memcpy(picked + i * row_size, (const char *)rows + ids[i] * row_size, row_size);
    return picked;
}

static void cut_nodes(struct cutter *cutter, struct subdomain *subdomain)
{
    const struct mesh *whole = cutter->whole;
    struct mesh *mesh = &subdomain->mesh;
    size_t corners = mesh->dimension + 1;
    struct local_list nodes = {0};
    mesh->cells =
        pick_rows(whole->cells, corners * sizeof(int), subdomain->cell_id, mesh->cell_count);
    for (size_t k = 0; k < corners * mesh->cell_count; k++)
        mesh->cells[k] = meet(&cutter->nodes, cutter->rank, mesh->cells[k], &nodes);

    mesh->node_count = nodes.count;
    mesh->nodes = pick_rows(whole->nodes, mesh->dimension * sizeof(double), nodes.ids, nodes.count);
    subdomain->node_id = nodes.ids;
    subdomain->node_ghosts = nodes.ghosts;
}

static void cut_whole_cells(const struct mesh *whole, struct subdomain *subdomain)
{
    struct mesh *mesh = &subdomain->mesh;
    const int *ids = subdomain->cell_id;
    mesh->volumes = pick_rows(whole->volumes, sizeof *mesh->volumes, ids, mesh->cell_count);
    mesh->centroids = pick_rows(whole->centroids, sizeof *mesh->centroids, ids, mesh->cell_count);
    mesh->shapes = pick_rows(whole->shapes, sizeof *mesh->shapes, ids, mesh->cell_count);
    mesh->cell_start = NEW(int, mesh->cell_count + 1); /* No cell has a corner. */
    mesh->faces.start = NEW(int, mesh->cell_count + 1);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int sides = mesh_first_side(whole, ids[cell] + 1) - mesh_first_side(whole, ids[cell]);
        mesh->faces.start[cell + 1] = mesh->faces.start[cell] + sides;
    }
}

/* A local face's first cell is the first to have it, so its normal may have to turn round. */
static void copy_faces(const struct mesh *whole, const int face_ids[], struct subdomain *subdomain)
{
    struct mesh *mesh = &subdomain->mesh;
    struct mesh_faces *faces = &mesh->faces;
    faces->cells = memory_new(faces->count, sizeof *faces->cells);
    int met = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int side = mesh_first_side(mesh, cell); side < mesh_first_side(mesh, cell + 1);
             side++) {
            int face = faces->of_cell[side];
            if (face == met) {
                faces->cells[face][0] = cell;
                faces->cells[face][1] = -1;
                met++;
            } else {
                faces->cells[face][1] = cell;
            }
        }

    for (int p = 0; p < FACE_PROPERTY_COUNT; p++)
        faces->values[p] =
            pick_rows(whole->faces.values[p], sizeof(double), face_ids, faces->count);
    faces->centroid =
        pick_rows(whole->faces.centroid, sizeof *faces->centroid, face_ids, faces->count);
    faces->normal = pick_rows(whole->faces.normal, sizeof *faces->normal, face_ids, faces->count);
    for (int face = 0; face < faces->count && faces->normal; face++)
        if (subdomain->cell_id[faces->cells[face][0]] != whole->faces.cells[face_ids[face]][0])
            for (int d = 0; d < 3; d++)
                faces->normal[face][d] = -faces->normal[face][d];
}

static void cut_faces(struct cutter *cutter, struct subdomain *subdomain)
{
    const struct mesh *whole = cutter->whole;
    struct mesh *mesh = &subdomain->mesh;
    struct local_list faces = {0};
    int *of_cell = mesh->faces.of_cell = NEW(int, mesh_first_side(mesh, mesh->cell_count));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int id = subdomain->cell_id[cell];
        for (int side = mesh_first_side(whole, id); side < mesh_first_side(whole, id + 1); side++) {
            int face = whole->faces.of_cell[side];
            *of_cell++ = face_is_sealed(whole, face)
                             ? append_local(&faces, face)
                             : meet(&cutter->faces, cutter->rank, face, &faces);
        }
    }
    mesh->faces.count = faces.count;
    subdomain->face_ghosts = faces.ghosts;
    copy_faces(whole, faces.ids, subdomain);
    free(faces.ids);
}

static void cut_labels(const struct cutter *cutter, struct subdomain *subdomain)
{
    const struct labels *whole = cutter->labels;
    struct labels *labels = &subdomain->labels;
    labels->component_count = whole->component_count;
    labels->well_count = whole->well_count;
    labels->well_reference =
        memory_copy(whole->well_reference, whole->well_count, sizeof *whole->well_reference);

    for (int kind = 0; kind < LABEL_KIND_COUNT; kind++)
        for (int i = 0; i < whole->of[kind].count; i++) {
            const void *label = (const char *)whole->of[kind].items + i * label_size[kind];
            int cell = cutter->position[*(const int *)label] - cutter->start[cutter->rank];
            if (cell < 0 || cell >= subdomain->mesh.cell_count)
                continue;
            int *copied_cell = labels_add(labels, kind, label);
            *copied_cell = cell;
        }
}

/* All of a subdomain but its labels. */
static struct subdomain *cut_cells(struct cutter *cutter, const int cells[], int count)
{
    const struct mesh *whole = cutter->whole;
    struct subdomain *subdomain = NEW(struct subdomain, 1);
    subdomain->mesh = (struct mesh){
        .dimension = whole->dimension, .plane_offset = whole->plane_offset, .cell_count = count};
    memcpy(subdomain->mesh.axes, whole->axes, sizeof whole->axes);
    memcpy(subdomain->centre, cutter->centre, sizeof cutter->centre);
    subdomain->cell_id = memory_copy(cells, count, sizeof(int));
    subdomain->cell_tensor = pick_rows(cutter->cell_tensor, sizeof(int), subdomain->cell_id, count);
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        subdomain->values[p] =
            pick_rows(cutter->values[p], cell_properties[p].components * sizeof(double),
                      subdomain->cell_id, count);

    if (mesh_is_simplicial(whole))
        cut_nodes(cutter, subdomain);
    else
        cut_whole_cells(whole, subdomain);
    cut_faces(cutter, subdomain);
    return subdomain;
}

struct subdomain *cutter_next(struct cutter *cutter)
{
    int first = cutter->start[cutter->rank];
    int count = cutter->start[cutter->rank + 1] - first;
    struct subdomain *subdomain = cut_cells(cutter, cutter->order + first, count);
    cut_labels(cutter, subdomain);
    cutter->rank++;
    return subdomain;
}

struct subdomain *cut_part(const struct subdomain *whole, const int cells[], int count)
{
    struct cutter cutter = {.whole = &whole->mesh,
                            .cell_tensor = whole->cell_tensor,
                            .values = whole->values,
                            .nodes = registry_create(whole->mesh.node_count, 1),
                            .faces = registry_create(whole->mesh.faces.count, 1)};
    memcpy(cutter.centre, whole->centre, sizeof cutter.centre);
    struct subdomain *part = cut_cells(&cutter, cells, count);
    free(cutter.nodes.entities);
    free(cutter.faces.entities);
    return part;
}

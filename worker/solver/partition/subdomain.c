/* Sending subdomains to their ranks, and gathering from them. */
#include "partition/subdomain.h"

#include "base/memory.h"
#include "partition/cut.h"

#include <string.h>

/* One array of a subdomain. This list is all that sending and releasing need to know. */
struct array {
    void *pointer; /* To the member that holds it. */
    int count;
    size_t item_size;
};

enum { MAX_ARRAYS = 24 + FACE_PROPERTY_COUNT + CELL_PROPERTY_COUNT + LABEL_KIND_COUNT };

/* The arrays that a subdomain may borrow from its model. Returns their number. */
static int list_model_arrays(struct subdomain *subdomain, int side_count, struct array arrays[])
{
    struct mesh *mesh = &subdomain->mesh;
    struct mesh_faces *faces = &mesh->faces;
    size_t dim = mesh->dimension;
    int cells = mesh->cell_count;
    int count = 0;

    arrays[count++] = (struct array){&mesh->nodes, mesh->node_count, dim * sizeof(double)};
    arrays[count++] = (struct array){&mesh->cells, cells, (dim + 1) * sizeof(int)};
    arrays[count++] = (struct array){&mesh->cell_start, cells + 1, sizeof(int)};
    arrays[count++] = (struct array){&mesh->volumes, cells, sizeof(double)};
    arrays[count++] = (struct array){&mesh->centroids, cells, sizeof *mesh->centroids};
    arrays[count++] = (struct array){&mesh->shapes, cells, sizeof *mesh->shapes};
    arrays[count++] = (struct array){&faces->start, cells + 1, sizeof(int)};
    arrays[count++] = (struct array){&faces->of_cell, side_count, sizeof(int)};
    arrays[count++] = (struct array){&faces->cells, faces->count, sizeof *faces->cells};
    arrays[count++] = (struct array){&faces->normal, faces->count, sizeof *faces->normal};
    arrays[count++] = (struct array){&faces->centroid, faces->count, sizeof *faces->centroid};
    for (int p = 0; p < FACE_PROPERTY_COUNT; p++)
        arrays[count++] = (struct array){&faces->values[p], faces->count, sizeof(double)};

    arrays[count++] = (struct array){&subdomain->cell_tensor, cells, sizeof(int)};
    for (int p = 0; p < CELL_PROPERTY_COUNT; p++)
        arrays[count++] = (struct array){&subdomain->values[p], cells,
                                         cell_properties[p].components * sizeof(double)};
    return count;
}

/* The arrays that it always owns. */
static int list_own_arrays(struct subdomain *subdomain, struct array arrays[])
{
    struct labels *labels = &subdomain->labels;
    struct ghosts *nodes = &subdomain->node_ghosts, *faces = &subdomain->face_ghosts;
    int count = 0;

    arrays[count++] = (struct array){&subdomain->cell_id, subdomain->mesh.cell_count, sizeof(int)};
    arrays[count++] = (struct array){&subdomain->node_id, subdomain->mesh.node_count, sizeof(int)};
    arrays[count++] = (struct array){&nodes->list, nodes->count, sizeof(struct ghost)};
    arrays[count++] = (struct array){&faces->list, faces->count, sizeof(struct ghost)};
    arrays[count++] =
        (struct array){&labels->well_reference, labels->well_count, sizeof *labels->well_reference};
    for (int kind = 0; kind < LABEL_KIND_COUNT; kind++)
        arrays[count++] =
            (struct array){&labels->of[kind].items, labels->of[kind].count, label_size[kind]};
    return count;
}

static int list_arrays(struct subdomain *subdomain, int side_count, struct array arrays[])
{
    int count = list_own_arrays(subdomain, arrays);
    if (!subdomain->borrows_model)
        count += list_model_arrays(subdomain, side_count, arrays + count);
    assert(count <= MAX_ARRAYS);
    return count;
}

static void *array_items(const struct array *array)
{
    void *items;
    memcpy(&items, array->pointer, sizeof items);
    return items;
}

void subdomain_destroy(struct subdomain *subdomain)
{
    if (!subdomain)
        return;
    struct array arrays[MAX_ARRAYS];
    int count = list_arrays(subdomain, 0, arrays);
    for (int a = 0; a < count; a++)
        free(array_items(&arrays[a]));
    free(subdomain);
}

static void send_subdomain(int rank, struct subdomain *subdomain)
{
    struct array arrays[MAX_ARRAYS];
    int side_count = mesh_first_side(&subdomain->mesh, subdomain->mesh.cell_count);
    int count = list_arrays(subdomain, side_count, arrays);
    comm_send(rank, subdomain, 1, sizeof *subdomain);
    for (int a = 0; a < count; a++)
        comm_send(rank, array_items(&arrays[a]), arrays[a].count, arrays[a].item_size);
}

/* The struct arrives with rank 0's pointers, and each is replaced. */
static struct subdomain *receive_subdomain(void)
{
    int received;
    struct subdomain *subdomain = comm_receive(0, sizeof *subdomain, &received);
    struct array arrays[MAX_ARRAYS];
    int count = list_arrays(subdomain, 0, arrays);
    for (int a = 0; a < count; a++) {
        void *items = comm_receive(0, arrays[a].item_size, &received);
        memcpy(arrays[a].pointer, &items, sizeof items);
    }
    for (int kind = 0; kind < LABEL_KIND_COUNT; kind++)
        subdomain->labels.of[kind].capacity = subdomain->labels.of[kind].count;
    return subdomain;
}

struct subdomain *subdomain_distribute(struct comm comm, const struct model *model,
                                       const struct labels *labels)
{
    if (comm.rank > 0)
        return receive_subdomain();

    struct cutter *cutter = cutter_create(model, labels, comm.size);
    struct subdomain *own = cutter_next(cutter);
    for (int rank = 1; rank < comm.size; rank++) {
        struct subdomain *theirs = cutter_next(cutter);
        send_subdomain(rank, theirs);
        subdomain_destroy(theirs);
    }
    cutter_destroy(cutter);
    return own;
}

struct subdomain *subdomain_borrow(const struct model *model, const struct labels *labels)
{
    struct subdomain *subdomain = NEW(struct subdomain, 1);
    *subdomain = (struct subdomain){.mesh = *model->mesh,
                                    .cell_id = NEW(int, model->mesh->cell_count),
                                    .cell_tensor = model->cell_tensor,
                                    .labels = labels_copy(labels),
                                    .borrows_model = true};
    for (int cell = 0; cell < model->mesh->cell_count; cell++)
        subdomain->cell_id[cell] = cell;
    memcpy(subdomain->values, model->values, sizeof subdomain->values);
    find_mesh_centre(model->mesh, subdomain->centre);
    return subdomain;
}

static void place_sides(const struct mesh *whole, const int cells[], int count,
                        const double values[], double gathered[])
{
    for (int i = 0; i < count; i++) {
        int first = mesh_first_side(whole, cells[i]);
        int sides = mesh_first_side(whole, cells[i] + 1) - first;
        memcpy(gathered + first, values, sides * sizeof *values);
        values += sides;
    }
}

double *subdomain_gather_sides(struct comm comm, const struct subdomain *subdomain,
                               const struct mesh *whole, const double values[])
{
    const struct mesh *mesh = &subdomain->mesh;
    if (comm.rank > 0) {
        comm_send(0, subdomain->cell_id, mesh->cell_count, sizeof(int));
        comm_send(0, values, mesh_first_side(mesh, mesh->cell_count), sizeof *values);
        return NULL;
    }

    double *gathered = NEW(double, mesh_first_side(whole, whole->cell_count));
    place_sides(whole, subdomain->cell_id, mesh->cell_count, values, gathered);
    for (int rank = 1; rank < comm.size; rank++) {
        int cell_count, side_count;
        int *cells = comm_receive(rank, sizeof *cells, &cell_count);
        double *theirs = comm_receive(rank, sizeof *theirs, &side_count);
        place_sides(whole, cells, cell_count, theirs, gathered);
        free(cells);
        free(theirs);
    }
    return gathered;
}

/* Cutting a model into parts, and sending them to their ranks. */
#include "partition/subdomain.h"

#include "base/memory.h"
#include "partition/graph.h"

#include <string.h>

static const size_t mark_size[LABEL_KINDS] = {
    [LABEL_BOUNDARY] = sizeof(struct boundary_label),
    [LABEL_SOURCE] = sizeof(struct source_label),
    [LABEL_PROBE] = sizeof(struct probe_label),
    [LABEL_PERFORATION] = sizeof(struct perforation),
    [LABEL_COMPONENT] = sizeof(struct component_label),
};

/* Returns the copy. */
static void *append_mark(struct labels *labels, enum label_kind kind, const void *label)
{
    size_t count = labels->of[kind].count++, size = mark_size[kind];
    char *items =
        memory_reserve(labels->of[kind].items, &labels->of[kind].capacity, count + 1, size);
    labels->of[kind].items = items;
    return memcpy(items + count * size, label, size);
}

void labels_add(struct labels *labels, enum label_kind kind, const void *label)
{
    append_mark(labels, kind, label);
}

void labels_clear(struct labels *labels)
{
    for (int kind = 0; kind < LABEL_KINDS; kind++)
        free(labels->of[kind].items);
    *labels = (struct labels){0};
}

void subdomain_destroy(struct subdomain *subdomain)
{
    if (!subdomain)
        return;
    free(subdomain->mesh.nodes);
    free(subdomain->mesh.cells);
    free(subdomain->cell_id);
    free(subdomain->node_id);
    free(subdomain->cell_faces);
    free(subdomain->node_ghosts.list);
    free(subdomain->face_ghosts.list);
    free(subdomain->cell_tensor);
    free(subdomain->cell_permeability);
    labels_clear(&subdomain->labels);
    free(subdomain);
}

/* Parts are cut in the order of their ranks. The first to meet a node or a face owns it. */
struct cutter {
    const struct model *model;
    const int *twins;
    const struct labels *labels;
    int *order, *start;
    int *position;  /* Of each cell in `order`. */
    int *side_face; /* The face of each side, as its own rank numbers it. */
    struct node_state {
        int seen_by, local; /* The last rank to meet it, from 1, and its number there. */
        int owner, remote;
    } * nodes;
};

static void add_ghost(struct ghosts *ghosts, size_t *capacity, struct ghost ghost)
{
    ghosts->list = memory_reserve(ghosts->list, capacity, ghosts->count + 1, sizeof ghost);
    ghosts->list[ghosts->count++] = ghost;
}

static void *pick_rows(const void *rows, size_t row_size, const int ids[], int count)
{
    if (!rows)
        return NULL;
    char *picked = memory_new(count, row_size);
    for (int i = 0; i < count; i++)
        memcpy(picked + i * row_size, (const char *)rows + ids[i] * row_size, row_size);
    return picked;
}

static void number_nodes(struct cutter *cutter, int rank, struct subdomain *subdomain)
{
    const struct mesh *whole = cutter->model->mesh;
    struct mesh *mesh = &subdomain->mesh;
    size_t corners = mesh->dimension + 1, capacity = 0, ghost_capacity = 0;
    mesh->cells =
        pick_rows(whole->cells, corners * sizeof(int), subdomain->cell_id, mesh->cell_count);
    for (int *node = mesh->cells; node < mesh->cells + corners * mesh->cell_count; node++) {
        struct node_state *state = &cutter->nodes[*node];
        if (state->seen_by != rank + 1) {
            int local = mesh->node_count++;
            if (state->seen_by)
                add_ghost(&subdomain->node_ghosts, &ghost_capacity,
                          (struct ghost){local, state->owner, state->remote});
            else
                *state = (struct node_state){.owner = rank, .remote = local};
            state->seen_by = rank + 1;
            state->local = local;
            subdomain->node_id =
                memory_reserve(subdomain->node_id, &capacity, local + 1, sizeof(int));
            subdomain->node_id[local] = *node;
        }
        *node = state->local;
    }
    mesh->nodes = pick_rows(whole->nodes, mesh->dimension * sizeof(double), subdomain->node_id,
                            mesh->node_count);
}

static void number_faces(struct cutter *cutter, int rank, struct subdomain *subdomain)
{
    int sides = subdomain->mesh.dimension + 1, first = cutter->start[rank];
    size_t capacity = 0;
    subdomain->cell_faces = memory_new((size_t)subdomain->mesh.cell_count * sides, sizeof(int));
    for (int c = 0; c < subdomain->mesh.cell_count; c++)
        for (int k = 0; k < sides; k++) {
            int side = subdomain->cell_id[c] * sides + k, twin = cutter->twins[side];
            int other = twin < 0 ? first + c : cutter->position[twin / sides];
            int face = other >= first && other < first + c ? cutter->side_face[twin]
                                                           : subdomain->face_count++;
            subdomain->cell_faces[c * sides + k] = cutter->side_face[side] = face;
            if (other >= first)
                continue;
            int owner = rank;
            while (cutter->start[owner] > other)
                owner--;
            add_ghost(&subdomain->face_ghosts, &capacity,
                      (struct ghost){face, owner, cutter->side_face[twin]});
        }
}

static void pick_marks(const struct cutter *cutter, int rank, struct subdomain *subdomain)
{
    subdomain->labels.component_count = cutter->labels->component_count;
    for (int kind = 0; kind < LABEL_KINDS; kind++)
        for (int m = 0; m < cutter->labels->of[kind].count; m++) {
            const void *label = (const char *)cutter->labels->of[kind].items + m * mark_size[kind];
            int cell = cutter->position[*(const int *)label] - cutter->start[rank];
            if (cell >= 0 && cell < subdomain->mesh.cell_count)
                *(int *)append_mark(&subdomain->labels, kind, label) = cell;
        }
}

static struct subdomain *cut_subdomain(struct cutter *cutter, int rank)
{
    const struct model *model = cutter->model;
    int count = cutter->start[rank + 1] - cutter->start[rank];
    struct subdomain *subdomain = NEW(struct subdomain, 1);
    subdomain->mesh = (struct mesh){.dimension = model->mesh->dimension,
                                    .plane_offset = model->mesh->plane_offset,
                                    .cell_count = count};
    memcpy(subdomain->mesh.axes, model->mesh->axes, sizeof subdomain->mesh.axes);
    subdomain->cell_id = memory_copy(cutter->order + cutter->start[rank], count, sizeof(int));
    subdomain->cell_tensor = pick_rows(model->cell_tensor, sizeof(int), subdomain->cell_id, count);
    subdomain->cell_permeability =
        pick_rows(model->values[CELL_PERMEABILITY], 6 * sizeof(double), subdomain->cell_id, count);
    number_nodes(cutter, rank, subdomain);
    number_faces(cutter, rank, subdomain);
    pick_marks(cutter, rank, subdomain);
    return subdomain;
}

/* Sends a block to a rank; or, given rank 0, returns the one that it sent. */
static void *pass(int rank, void *block, int count, size_t item_size)
{
    if (rank == 0)
        return comm_receive(0, item_size, &count);
    comm_send(rank, block, count, item_size);
    return block;
}

/* One list of the arrays serves both ends. The receiver replaces every pointer that it gets. */
static struct subdomain *pass_subdomain(int rank, struct subdomain *subdomain)
{
    subdomain = pass(rank, subdomain, 1, sizeof *subdomain);
    struct mesh *mesh = &subdomain->mesh;
    size_t dim = mesh->dimension;
    int cells = mesh->cell_count;
    mesh->nodes = pass(rank, mesh->nodes, mesh->node_count, dim * sizeof(double));
    mesh->cells = pass(rank, mesh->cells, cells, (dim + 1) * sizeof(int));
    subdomain->cell_id = pass(rank, subdomain->cell_id, cells, sizeof(int));
    subdomain->node_id = pass(rank, subdomain->node_id, mesh->node_count, sizeof(int));
    subdomain->cell_faces = pass(rank, subdomain->cell_faces, cells, (dim + 1) * sizeof(int));
    subdomain->cell_tensor = pass(rank, subdomain->cell_tensor, cells, sizeof(int));
    subdomain->cell_permeability =
        pass(rank, subdomain->cell_permeability, cells, 6 * sizeof(double));
    struct ghosts *nodes = &subdomain->node_ghosts, *faces = &subdomain->face_ghosts;
    nodes->list = pass(rank, nodes->list, nodes->count, sizeof(struct ghost));
    faces->list = pass(rank, faces->list, faces->count, sizeof(struct ghost));
    for (int kind = 0; kind < LABEL_KINDS; kind++) {
        subdomain->labels.of[kind].capacity = subdomain->labels.of[kind].count;
        subdomain->labels.of[kind].items = pass(rank, subdomain->labels.of[kind].items,
                                                subdomain->labels.of[kind].count, mark_size[kind]);
    }
    return subdomain;
}

struct subdomain *subdomain_distribute(struct comm comm, const struct model *model,
                                       const int twins[], const struct labels *labels)
{
    if (comm.rank > 0)
        return pass_subdomain(0, NULL);
    const struct mesh *mesh = model->mesh;
    struct cutter cutter = {model, twins, labels, .start = NEW(int, comm.size + 1)};
    cutter.order = graph_partition(mesh, comm.size, cutter.start);
    cutter.position = NEW(int, mesh->cell_count);
    cutter.side_face = memory_new((size_t)mesh->cell_count * (mesh->dimension + 1), sizeof(int));
    cutter.nodes = NEW(struct node_state, mesh->node_count);
    for (int i = 0; i < mesh->cell_count; i++)
        cutter.position[cutter.order[i]] = i;
    struct subdomain *own = cut_subdomain(&cutter, 0);
    for (int rank = 1; rank < comm.size; rank++)
        subdomain_destroy(pass_subdomain(rank, cut_subdomain(&cutter, rank)));
    free(cutter.order);
    free(cutter.start);
    free(cutter.position);
    free(cutter.side_face);
    free(cutter.nodes);
    return own;
}

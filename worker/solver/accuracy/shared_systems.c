/* An unknown belongs to the first rank whose elements have it, and is a ghost on the later ones. */
#include "accuracy/shared_systems.h"

#include "base/memory.h"
#include "parallel/vector.h"

enum order_kind { ORDER_MATRIX, ORDER_SOLVE, ORDER_DISMISS };

struct order {
    enum order_kind kind;
    int slot;
    int unknown_count;          /* Of the whole system. */
    struct spd_options options; /* ORDER_MATRIX */
    double tolerance;           /* ORDER_SOLVE */
};

/* One rank's part of a system. */
struct share {
    struct assembly assembly; /* In the rank's own numbers. */
    int value_count;
    int whole_count, *whole_id; /* The system's unknowns, and those of the rank among them. */
    struct ghosts ghosts;

    size_t *first_value; /* By element. */
    struct halo *halo;
    struct elements elements;
    struct spd_solver *solver;
};

int shared_systems_first_element(struct comm comm, int element_count, int rank)
{
    return (int)((long long)element_count * rank / comm.size);
}

static void share_destroy(struct share *share)
{
    if (!share)
        return;
    spd_destroy(share->solver);
    halo_destroy(share->halo);
    free(share->assembly.start);
    free(share->assembly.unknowns);
    free(share->assembly.values);
    free(share->whole_id);
    free(share->ghosts.list);
    free(share->first_value);
    free(share);
}

static int element_size(const struct assembly *assembly, int element)
{
    return assembly->start[element + 1] - assembly->start[element];
}

/* Where an unknown lives. Ranks count from 1 here, so that zeros stand for none. */
struct home {
    int owner, owner_index; /* The first rank that has it. */
    int latest, index;      /* The last so far. */
};

static int local_unknown(struct share *share, int rank, struct home homes[], int unknown)
{
    struct home *home = &homes[unknown];
    if (home->latest == rank + 1)
        return home->index;
    home->latest = rank + 1;
    home->index = share->assembly.unknown_count++;
    share->whole_id[home->index] = unknown;
    if (home->owner == 0) {
        home->owner = rank + 1;
        home->owner_index = home->index;
    } else {
        share->ghosts.list[share->ghosts.count++] = (struct ghost){
            .local = home->index, .rank = home->owner - 1, .remote = home->owner_index};
    }
    return home->index;
}

/* Call it for each rank in turn. `values` are those of the rank's first element. */
static struct share *cut_share(struct comm comm, int rank, const struct assembly *whole,
                               const double values[], struct home homes[])
{
    int first = shared_systems_first_element(comm, whole->element_count, rank);
    int count = shared_systems_first_element(comm, whole->element_count, rank + 1) - first;
    const int *unknowns = whole->unknowns + whole->start[first];
    int entries = whole->start[first + count] - whole->start[first];

    struct share *share = NEW(struct share, 1);
    struct assembly *own = &share->assembly;
    *own = (struct assembly){
        .element_count = count, .start = NEW(int, count + 1), .unknowns = NEW(int, entries)};
    share->whole_id = NEW(int, whole->unknown_count);
    share->ghosts.list = NEW(struct ghost, rank > 0 ? whole->unknown_count : 0);
    for (int e = 0; e < count; e++) {
        int size = element_size(whole, first + e);
        own->start[e + 1] = own->start[e] + size;
        share->value_count += size * size;
    }
    for (int i = 0; i < entries; i++)
        own->unknowns[i] = unknowns[i] < 0 ? -1 : local_unknown(share, rank, homes, unknowns[i]);
    own->values = memory_copy(values, share->value_count, sizeof *values);
    return share;
}

static void send_share(int rank, const struct share *share)
{
    const struct assembly *assembly = &share->assembly;
    comm_send(rank, assembly->start, assembly->element_count + 1, sizeof(int));
    comm_send(rank, assembly->unknowns, assembly->start[assembly->element_count], sizeof(int));
    comm_send(rank, assembly->values, share->value_count, sizeof(double));
    comm_send(rank, share->whole_id, assembly->unknown_count, sizeof(int));
    comm_send(rank, share->ghosts.list, share->ghosts.count, sizeof(struct ghost));
}

static struct share *receive_share(void)
{
    struct share *share = NEW(struct share, 1);
    struct assembly *assembly = &share->assembly;
    int entries;
    assembly->start = comm_receive(0, sizeof(int), &assembly->element_count);
    assembly->element_count--;
    assembly->unknowns = comm_receive(0, sizeof(int), &entries);
    assembly->values = comm_receive(0, sizeof(double), &share->value_count);
    share->whole_id = comm_receive(0, sizeof(int), &assembly->unknown_count);
    share->ghosts.list = comm_receive(0, sizeof(struct ghost), &share->ghosts.count);
    return share;
}

static void copy_element(const void *context, int element, double *values)
{
    const struct share *share = context;
    size_t size = element_size(&share->assembly, element);
    vector_copy(size * size, values, share->assembly.values + share->first_value[element]);
}

/* Collective. Takes over the share. */
static void start_solver(struct shared_systems *systems, const struct order *order,
                         struct share *share)
{
    const struct assembly *assembly = &share->assembly;
    int max_size = 0;
    share->first_value = NEW(size_t, assembly->element_count + 1);
    for (int e = 0; e < assembly->element_count; e++) {
        int size = element_size(assembly, e);
        share->first_value[e + 1] = share->first_value[e] + (size_t)size * size;
        max_size = size > max_size ? size : max_size;
    }
    share->whole_count = order->unknown_count;
    share->halo = halo_create(systems->comm, 0, assembly->unknown_count, 1, &share->ghosts);
    share->elements = (struct elements){.halo = share->halo,
                                        .count = assembly->element_count,
                                        .start = assembly->start,
                                        .unknowns = assembly->unknowns,
                                        .matrix = copy_element,
                                        .context = share,
                                        .max_size = max_size};
    share_destroy(systems->shares[order->slot]);
    systems->shares[order->slot] = share;
    share->solver = spd_create(&share->elements, &order->options);
    spd_update(share->solver, NULL);
}

void shared_systems_set_matrix(struct shared_systems *systems, int slot,
                               const struct assembly *assembly, const struct spd_options *options)
{
    assert(systems->comm.rank == 0 && slot < MAX_SHARED_SYSTEMS && !options->mesh);
    struct order order = {.kind = ORDER_MATRIX,
                          .slot = slot,
                          .unknown_count = assembly->unknown_count,
                          .options = *options};
    comm_broadcast(systems->comm, 0, &order, sizeof order);

    struct home *homes = NEW(struct home, assembly->unknown_count);
    struct share *own = cut_share(systems->comm, 0, assembly, assembly->values, homes);
    const double *values = assembly->values + own->value_count;
    for (int rank = 1; rank < systems->comm.size; rank++) {
        struct share *share = cut_share(systems->comm, rank, assembly, values, homes);
        values += share->value_count;
        send_share(rank, share);
        share_destroy(share);
    }
    free(homes);
    start_solver(systems, &order, own);
}

/* Collective. Only rank 0's vector counts, but every rank has room for one. */
static int solve(struct shared_systems *systems, const struct order *order, double vector[])
{
    const struct share *share = systems->shares[order->slot];
    int count = share->assembly.unknown_count;
    comm_broadcast(systems->comm, 0, vector, share->whole_count * sizeof *vector);
    double *own = NEW(double, count);
    for (int u = 0; u < count; u++)
        own[u] = vector[share->whole_id[u]];

    int cycles = spd_solve(share->solver, own, own, order->tolerance);
    vector_zero(share->whole_count, vector);
    comm_gather(systems->comm, own, share->whole_id, count, sizeof *own, vector);
    free(own);
    return strcmp(spd_method(share->solver), "direct") == 0 ? 0 : cycles;
}

int shared_systems_solve(struct shared_systems *systems, int slot, double vector[],
                         double tolerance)
{
    assert(systems->comm.rank == 0 && systems->shares[slot]);
    struct order order = {.kind = ORDER_SOLVE, .slot = slot, .tolerance = tolerance};
    comm_broadcast(systems->comm, 0, &order, sizeof order);
    return solve(systems, &order, vector);
}

static void clear_shares(struct shared_systems *systems)
{
    for (int slot = 0; slot < MAX_SHARED_SYSTEMS; slot++) {
        share_destroy(systems->shares[slot]);
        systems->shares[slot] = NULL;
    }
}

void shared_systems_dismiss(struct shared_systems *systems)
{
    assert(systems->comm.rank == 0);
    struct order order = {.kind = ORDER_DISMISS};
    comm_broadcast(systems->comm, 0, &order, sizeof order);
    clear_shares(systems);
}

void shared_systems_serve(struct comm comm)
{
    assert(comm.rank > 0);
    struct shared_systems systems = {.comm = comm};
    struct order order;
    do {
        comm_broadcast(comm, 0, &order, sizeof order);
        if (order.kind == ORDER_MATRIX) {
            start_solver(&systems, &order, receive_share());
        } else if (order.kind == ORDER_SOLVE) {
            assert(systems.shares[order.slot]);
            double *vector = NEW(double, systems.shares[order.slot]->whole_count);
            solve(&systems, &order, vector);
            free(vector);
        }
    } while (order.kind != ORDER_DISMISS);
    clear_shares(&systems);
}

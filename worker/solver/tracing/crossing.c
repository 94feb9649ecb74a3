/* The openings of a side, their tiles, and the step across a face. */
#include "tracing/crossing.h"

#include "base/memory.h"
#include "labels/locate.h"
#include "tracing/side_chart.h"

/* Openings whose centres are closer than this, in a chart, are on one face. */
static const double SAME_CENTER = 1e-9;

struct opening {
    struct gate gate;
    double flow;      /* Positive. */
    double center[2]; /* In the side's chart. */
    double key;       /* For sorting. */
};

struct opening_list {
    int count;
    size_t capacity;
    struct opening *items;
};

struct crossing {
    const struct flow_network *network;
    enum direction direction;
    struct opening_list entries, exits;
};

struct crossing *crossing_create(const struct flow_network *network, enum direction direction)
{
    struct crossing *crossing = NEW(struct crossing, 1);
    crossing->network = network;
    crossing->direction = direction;
    return crossing;
}

void crossing_destroy(struct crossing *crossing)
{
    free(crossing->entries.items);
    free(crossing->exits.items);
    free(crossing);
}

/* `outflow` is out of the layer, as the flow runs. */
static void add_opening(struct crossing *self, struct gate gate, double outflow)
{
    if (outflow == 0)
        return;
    struct opening_list *list = self->direction * outflow > 0 ? &self->exits : &self->entries;
    list->items =
        memory_reserve(list->items, &list->capacity, list->count + 1, sizeof *list->items);
    list->items[list->count++] =
        (struct opening){.gate = gate, .flow = fabs(outflow), .center = {0.5, 0.5}};
}

static void list_openings(struct crossing *self, const struct spot *spot)
{
    const struct flow_network *network = self->network;
    const struct mesh *mesh = network->mesh;
    int cell = spot->cell;
    int first = mesh_first_side(mesh, cell);
    self->entries.count = self->exits.count = 0;
    add_opening(self, INTERIOR, -network_side_outflow(network, cell, spot->shape_side));
    for (int side = first; side < mesh_first_side(mesh, cell + 1); side++)
        if (shape_side_of(mesh, cell, side) == spot->shape_side)
            add_opening(self, (struct gate){side, NONE}, network_passing_flow(network, cell, side));
    FOR_PORTS (port, network, cell)
        if (port->face != NONE && shape_side_of(mesh, cell, first + port->face) == spot->shape_side)
            add_opening(self, (struct gate){first + port->face, port->terminal}, port->outflow);
}

static void find_centers(struct opening_list *list, const struct mesh *mesh, int cell,
                         const struct side_chart *chart)
{
    for (struct opening *opening = list->items; opening < list->items + list->count; opening++) {
        if (opening->gate.side == NONE)
            continue;
        double normal[3], centroid[3];
        mesh_side_geometry(mesh, cell, opening->gate.side, normal, centroid);
        side_chart_locate(chart, centroid, opening->center);
    }
}

static int compare_openings(const void *first, const void *second)
{
    const struct opening *a = first, *b = second;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    if (a->gate.side != b->gate.side)
        return a->gate.side - b->gate.side;
    return a->gate.terminal - b->gate.terminal;
}

static void sort_along(struct opening openings[], int count, int axis)
{
    for (int o = 0; o < count; o++)
        openings[o].key = openings[o].center[axis];
    qsort(openings, count, sizeof *openings, compare_openings);
}

/* A cut of some openings in two: the first `count` have that share of the flow. */
struct cut {
    int axis, count;
    double share;
};

/* Sorts the openings, and cuts them at the widest gap between their centres. */
static struct cut cut_openings(struct opening openings[], int count)
{
    struct cut cut = {.axis = 1, .count = 1};
    double widest = SAME_CENTER;
    for (int axis = 0; axis < 2; axis++) {
        sort_along(openings, count, axis);
        for (int o = 1; o < count; o++) {
            double gap = openings[o].key - openings[o - 1].key;
            if (gap > widest + SAME_CENTER) {
                widest = gap;
                cut = (struct cut){.axis = axis, .count = o};
            }
        }
    }

    sort_along(openings, count, cut.axis);
    double total = 0;
    for (int o = 0; o < count; o++) {
        total += openings[o].flow;
        if (o + 1 == cut.count)
            cut.share = total;
    }
    cut.share /= total;
    return cut;
}

static bool has_gate(const struct opening openings[], int count, struct gate gate)
{
    for (int o = 0; o < count; o++)
        if (openings[o].gate.side == gate.side && openings[o].gate.terminal == gate.terminal)
            return true;
    return false;
}

/* From coordinates within a gate's tile to those in the whole square. */
static void leave_tile(struct opening openings[], int count, struct gate gate, double at[2])
{
    double origin[2] = {0, 0}, size[2] = {1, 1};
    while (count > 1) {
        struct cut cut = cut_openings(openings, count);
        if (has_gate(openings, cut.count, gate)) {
            size[cut.axis] *= cut.share;
            count = cut.count;
        } else {
            origin[cut.axis] += size[cut.axis] * cut.share;
            size[cut.axis] *= 1 - cut.share;
            openings += cut.count;
            count -= cut.count;
        }
    }
    for (int k = 0; k < 2; k++)
        at[k] = origin[k] + size[k] * at[k];
}

/* From coordinates in the whole square to those within the tile there, whose gate it returns. */
static struct gate enter_tile(struct opening openings[], int count, double at[2])
{
    while (count > 1) {
        struct cut cut = cut_openings(openings, count);
        if (at[cut.axis] < cut.share || cut.share == 1) {
            at[cut.axis] /= cut.share;
            count = cut.count;
        } else {
            at[cut.axis] = min((at[cut.axis] - cut.share) / (1 - cut.share), 1);
            openings += cut.count;
            count -= cut.count;
        }
    }
    return openings->gate;
}

struct gate crossing_start(const struct crossing *crossing, const struct port *port,
                           const double at[2], struct spot *spot)
{
    const struct mesh *mesh = crossing->network->mesh;
    int side = mesh_first_side(mesh, port->node) + port->face;
    *spot = (struct spot){.cell = port->node,
                          .shape_side = shape_side_of(mesh, port->node, side),
                          .at = {at[0], at[1]}};
    struct side_chart chart;
    side_chart_make(mesh, spot->cell, spot->shape_side, &chart);
    side_chart_point(&chart, at, spot->point);
    return (struct gate){.side = side, .terminal = port->terminal};
}

struct gate crossing_pass_layer(struct crossing *crossing, struct gate entry, struct spot *spot)
{
    struct opening_list *entries = &crossing->entries, *exits = &crossing->exits;
    list_openings(crossing, spot);
    assert(has_gate(entries->items, entries->count, entry) && exits->count > 0);
    if (entries->count == 1 && exits->count == 1)
        return exits->items[0].gate;

    const struct mesh *mesh = crossing->network->mesh;
    struct side_chart chart;
    side_chart_make(mesh, spot->cell, spot->shape_side, &chart);
    if (!cell_is_box(mesh, spot->cell))
        side_chart_locate(&chart, spot->point, spot->at);
    find_centers(entries, mesh, spot->cell, &chart);
    find_centers(exits, mesh, spot->cell, &chart);

    leave_tile(entries->items, entries->count, entry, spot->at);
    struct gate exit = enter_tile(exits->items, exits->count, spot->at);
    if (exit.terminal == NONE)
        side_chart_point(&chart, spot->at, spot->point);
    return exit;
}

/* Whether a side of the mesh is all of its side of the cell's shape. */
static bool is_whole_side(const struct mesh *mesh, int cell, int side)
{
    int count = 0;
    for (int other = mesh_first_side(mesh, cell); other < mesh_first_side(mesh, cell + 1); other++)
        count += shape_side_of(mesh, cell, other) == shape_side_of(mesh, cell, side);
    return count == 1;
}

struct gate crossing_pass_face(const struct crossing *crossing, struct gate exit, struct spot *spot)
{
    const struct mesh *mesh = crossing->network->mesh;
    int face = mesh->faces.of_cell[exit.side];
    struct spot left = *spot;
    spot->cell = mesh_neighbor(mesh, left.cell, exit.side);
    struct gate entry = {.side = mesh_side_of_face(mesh, spot->cell, face), .terminal = NONE};
    spot->shape_side = shape_side_of(mesh, spot->cell, entry.side);

    bool sides_coincide = !face_is_connection(mesh, face) &&
                          is_whole_side(mesh, left.cell, exit.side) &&
                          is_whole_side(mesh, spot->cell, entry.side);
    if (sides_coincide && !cell_is_box(mesh, spot->cell))
        return entry;

    struct side_chart before, after;
    side_chart_make(mesh, left.cell, left.shape_side, &before);
    side_chart_make(mesh, spot->cell, spot->shape_side, &after);
    if (!cell_is_box(mesh, left.cell))
        side_chart_locate(&before, spot->point, spot->at);
    side_chart_turn(&before, &after, spot->at);
    side_chart_point(&after, spot->at, spot->point);
    return entry;
}

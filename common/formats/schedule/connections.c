/* The keywords that connect wells to cells, and the factor of each connection. */
#include "base/memory.h"
#include "formats/schedule/keywords.h"

#include <math.h>
#include <string.h>

#define DEFAULT_DIAMETER 0.3048 /* One foot, as in OPM Flow. */

enum well_status read_status(struct items *items, int item)
{
    static const char *const names[] = {"OPEN", "STOP", "SHUT", "AUTO", NULL};
    int choice = item_choice(items, item, names, WELL_OPEN);
    return choice > WELL_SHUT ? WELL_SHUT : (enum well_status)choice;
}

/* Peaceman (1983), for a well along one axis of a block. With 0 and 1 the other two axes:
 *
 *     r0 = 0.28 sqrt(sqrt(k1/k0) d0^2 + sqrt(k0/k1) d1^2) / ((k1/k0)^(1/4) + (k0/k1)^(1/4))
 *     factor = 2 pi sqrt(k0 k1) length / (ln(r0/rw) + skin) */
double connection_factor(const struct connection *connection, struct items *items)
{
    if (connection->factor > 0)
        return connection->factor * connection->multiplier;

    const struct well_block *block = &connection->block;
    const double *extent = block->extent;
    int along = connection->direction, first = (along + 1) % 3, second = (along + 2) % 3;
    double k0 = block->permeability[first], k1 = block->permeability[second];
    double kh = connection->kh > 0 ? connection->kh : sqrt(k0 * k1) * extent[along];
    double r0 = connection->equivalent_radius;
    if (r0 == 0 && k0 > 0 && k1 > 0) {
        double ratio = pow(k1 / k0, 0.25);
        r0 = 0.28 * hypot(ratio * extent[first], extent[second] / ratio) / (ratio + 1 / ratio);
    }
    if (!(kh > 0 && r0 > 0))
        return 0;

    double resistance = fmax(log(r0 / connection->radius), 0) + connection->skin;
    if (resistance > 0)
        return 2 * M_PI * kh / resistance * connection->multiplier;
    items->record = connection->record;
    items_fail(items,
               "The cell (%d, %d, %d) is too small for this well: its equivalent radius is %.3g m, "
               "the well's radius %.3g m and the skin %g. Give the connection factor in item 8.",
               connection->cell[0], connection->cell[1], connection->cell[2], r0,
               connection->radius, connection->skin);
    return 0;
}

static struct connection read_connection(struct schedule *schedule)
{
    static const char *const directions[] = {"X", "Y", "Z", NULL};
    struct items *items = &schedule->items;
    const struct schedule_units *units = schedule->sections->units;
    double factor_unit = DECK_CENTIPOISE * units->liquid / units->time / units->pressure;

    struct connection connection = {.multiplier = 1, .record = items->record};
    connection.is_open = read_status(items, 6) == WELL_OPEN;
    connection.factor = fmax(item_number(items, 8, 0), 0) * factor_unit;
    double diameter = item_number(items, 9, 0) * units->length;
    connection.radius = (diameter > 0 ? diameter : DEFAULT_DIAMETER) / 2;
    connection.kh = fmax(item_number(items, 10, 0), 0) * DECK_MILLIDARCY * units->length;
    connection.skin = item_number(items, 11, 0);
    connection.has_d_factor = item_number(items, 12, 0) != 0;
    connection.direction = item_choice(items, 13, directions, 2);
    connection.equivalent_radius = fmax(item_number(items, 14, 0), 0) * units->length;
    return connection;
}

/* A cell that is connected again keeps only its completion's number. */
static void put_connection(struct schedule_well *well, struct connection connection)
{
    size_t c = 0;
    while (c < well->connection_count &&
           memcmp(well->connections[c].cell, connection.cell, sizeof connection.cell) != 0)
        c++;
    if (c < well->connection_count) {
        connection.completion = well->connections[c].completion;
    } else {
        well->connections = memory_reserve(well->connections, &well->connection_capacity, c + 1,
                                           sizeof *well->connections);
        connection.completion = (int)++well->connection_count;
    }
    well->connections[c] = connection;
}

void apply_compdat(struct schedule *schedule, struct schedule_well *well)
{
    struct items *items = &schedule->items;
    const struct schedule_grid *grid = schedule->grid;
    struct connection connection = read_connection(schedule);
    int *cell = connection.cell;
    for (int d = 0; d < 2; d++) {
        cell[d] = item_whole(items, 2 + d, 0);
        if (cell[d] == 0)
            cell[d] = well->head[d];
    }
    int top = item_whole(items, 4, 0), bottom = item_whole(items, 5, 0);
    if (cell[0] < 1 || cell[0] > grid->size[0] || cell[1] < 1 || cell[1] > grid->size[1] ||
        top < 1 || top > bottom || bottom > grid->size[2])
        items_fail(items,
                   "The cells (%d, %d, %d to %d) of the well \"%.80s\" are not in the grid, which "
                   "has %d x %d x %d.",
                   cell[0], cell[1], top, bottom, well->name, grid->size[0], grid->size[1],
                   grid->size[2]);

    for (int k = top; k <= bottom && schedule_spend(schedule, 16 + well->connection_count); k++) {
        cell[2] = k;
        if (!grid->find_block || grid->find_block(grid->context, cell, &connection.block))
            put_connection(well, connection);
    }
}

/* The connections that a record chooses. A bound that is 0 or less is no bound. */
struct choice {
    int least[4], greatest[4]; /* Of i, j, k and the completion's number. */
};

/* I, J, K, and the first and last completion: the items 3 to 7 of WELOPEN and WPIMULT. */
static struct choice read_choice(struct items *items)
{
    struct choice choice;
    for (int d = 0; d < 3; d++)
        choice.least[d] = choice.greatest[d] = item_whole(items, 3 + d, -1);
    choice.least[3] = item_whole(items, 6, -1);
    choice.greatest[3] = item_whole(items, 7, -1);
    return choice;
}

/* I, J, and the upper and lower K: the items 2 to 5 of COMPLUMP. */
static struct choice read_column(struct items *items)
{
    struct choice choice = {0};
    for (int d = 0; d < 2; d++)
        choice.least[d] = choice.greatest[d] = item_whole(items, 2 + d, 0);
    choice.least[2] = item_whole(items, 4, 0);
    choice.greatest[2] = item_whole(items, 5, 0);
    return choice;
}

/* With every item defaulted a record is about the well; a 0 makes it about the connections. */
static bool is_whole_well(const struct choice *choice)
{
    for (int d = 0; d < 4; d++)
        if (choice->least[d] >= 0 || choice->greatest[d] >= 0)
            return false;
    return true;
}

static bool is_chosen(const struct choice *choice, const struct connection *connection)
{
    for (int d = 0; d < 4; d++) {
        int value = d < 3 ? connection->cell[d] : connection->completion;
        if (value < choice->least[d] || (choice->greatest[d] > 0 && value > choice->greatest[d]))
            return false;
    }
    return true;
}

void apply_welopen(struct schedule *schedule, struct schedule_well *well)
{
    enum well_status status = read_status(&schedule->items, 2);
    struct choice choice = read_choice(&schedule->items);
    if (is_whole_well(&choice)) {
        well->status = status;
        return;
    }
    for (size_t c = 0; c < well->connection_count && schedule_spend(schedule, 1); c++)
        if (is_chosen(&choice, &well->connections[c]))
            well->connections[c].is_open = status == WELL_OPEN;
}

/* Of the records for a whole well in one report step, only the last counts. */
void apply_wpimult(struct schedule *schedule, struct schedule_well *well)
{
    double multiplier = item_number(&schedule->items, 2, 1);
    struct choice choice = read_choice(&schedule->items);
    if (multiplier < 0)
        items_fail(&schedule->items, "The multiplier in item 2 cannot be negative.");
    if (is_whole_well(&choice)) {
        well->step_multiplier = multiplier;
        return;
    }
    for (size_t c = 0; c < well->connection_count && schedule_spend(schedule, 1); c++)
        if (is_chosen(&choice, &well->connections[c]))
            well->connections[c].multiplier *= multiplier;
}

void apply_complump(struct schedule *schedule, struct schedule_well *well)
{
    struct choice choice = read_column(&schedule->items);
    int completion = item_whole(&schedule->items, 6, 0);
    if (completion < 1)
        items_fail(&schedule->items, "Item 6 must be the completion's number, from 1.");
    for (size_t c = 0; c < well->connection_count && schedule_spend(schedule, 1); c++)
        if (is_chosen(&choice, &well->connections[c]))
            well->connections[c].completion = completion;
}

void apply_compord(struct schedule *schedule, struct schedule_well *well)
{
    static const char *const orders[] = {"TRACK", "DEPTH", "INPUT", NULL};
    well->order = item_choice(&schedule->items, 2, orders, ORDER_TRACK);
}

/* The smaller this is, the nearer the connection is to the start of the well. */
static double rank_of(const struct schedule_well *well, const struct connection *connection)
{
    if (well->order != ORDER_TRACK)
        return 0;
    return hypot(connection->cell[0] - well->head[0], connection->cell[1] - well->head[1]);
}

/* The first connection is the shallowest of those nearest to the well's head, unless COMPORD asks
 * for the shallowest of all, or for the first that was given. */
static double find_first_depth(const struct schedule_well *well)
{
    const struct connection *first = well->connections;
    for (size_t c = 1; well->order != ORDER_INPUT && c < well->connection_count; c++) {
        const struct connection *other = &well->connections[c];
        double difference = rank_of(well, other) - rank_of(well, first);
        if (difference < 0 || (difference == 0 && other->block.depth < first->block.depth))
            first = other;
    }
    return first->block.depth;
}

void connections_end_keyword(struct schedule_well *well)
{
    if (isnan(well->reference_depth) && well->connection_count > 0)
        well->reference_depth = find_first_depth(well);
}

void connections_start_step(struct schedule_well *well)
{
    connections_end_keyword(well);
    bool has_open = false;
    for (size_t c = 0; c < well->connection_count; c++) {
        well->connections[c].multiplier *= well->step_multiplier;
        has_open |= well->connections[c].is_open;
    }
    well->step_multiplier = 1;
    well->is_dry = well->connection_count == 0 && (well->is_dry || well->status == WELL_OPEN);
    if (!has_open)
        well->status = WELL_SHUT;
}

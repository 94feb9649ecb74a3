/* Transmissibilities, and the resistances that stand for their multipliers. */
#include "formats/grdecl/transmissibility.h"

#include "mesh/vec3.h"

#define MILLIDARCY 9.869233e-16 /* m^2 */

/* An INIT file holds single precision, and simulators differ in their round-off on thin cells. A
 * transmissibility in it that is within this share of the computed one has no multiplier. */
#define INIT_TOLERANCE 1e-4

/* The half transmissibility for a permeability of 1, in m. */
static double half_geometry(const struct reservoir *reservoir, int cell, enum grid_side side,
                            const double area[3])
{
    struct cell_frame frame = corner_grid_frame(&reservoir->grid, (size_t)cell);
    const double *to_side = frame.to_side[side];
    double squared_distance = vec3_dot(to_side, to_side);
    double net = side < K_MINUS && reservoir->net_to_gross ? reservoir->net_to_gross[cell] : 1;
    return squared_distance > 0 ? net * fabs(vec3_dot(area, to_side)) / squared_distance : 0;
}

static double in_series(double a, double b)
{
    return a > 0 && b > 0 ? a * b / (a + b) : 0;
}

/* Two cells, of which the second lies beyond the plus side of the first. */
struct link {
    int cells[2];
    int axis;
    double halves[2]; /* From half_geometry. */
    bool are_neighbors;
};

static struct link make_link(const struct reservoir *reservoir, int first, int second, int axis,
                             const double overlap[3])
{
    double area[3];
    if (axis == 2)
        corner_grid_side_area(&reservoir->grid, (size_t)first, K_PLUS, area);
    else
        vec3_copy(area, overlap);
    return (struct link){
        .cells = {first, second},
        .axis = axis,
        .halves = {half_geometry(reservoir, first, 2 * axis + 1, area),
                   half_geometry(reservoir, second, 2 * axis, area)},
        .are_neighbors = second - first == (int)corner_grid_stride(&reservoir->grid, axis),
    };
}

static double plain_transmissibility(const struct link *link, double (*permeability)[3])
{
    return in_series(link->halves[0] * permeability[link->cells[0]][link->axis],
                     link->halves[1] * permeability[link->cells[1]][link->axis]);
}

static double side_multiplier(const struct reservoir *reservoir, int cell, enum grid_side side)
{
    const double *multipliers = reservoir->multipliers[side];
    return multipliers && multipliers[cell] >= 0 ? multipliers[cell] : 1;
}

/* The multiplier between a cell and its neighbour below. */
static double layer_multiplier(const struct reservoir *reservoir, int cell)
{
    int below = cell + (int)reservoir->grid.layer_cells;
    return side_multiplier(reservoir, cell, K_PLUS) * side_multiplier(reservoir, below, K_MINUS);
}

/* The deck's own PERMX, PERMY or PERMZ, in m^2; NaN if it has none. */
static double deck_permeability(const struct reservoir *reservoir, int cell, int axis)
{
    const char *name = (const char *[]){"PERMX", "PERMY", "PERMZ"}[axis];
    const double *values = deck_cell_values(&reservoir->deck, name);
    return values ? MILLIDARCY * values[cell] : NAN;
}

/* For PINCH with ALL as its fourth item: every connection down the column, in series. */
static double through_pinched_cells(const struct reservoir *reservoir, const struct link *link)
{
    const struct corner_grid *grid = &reservoir->grid;
    int layer = (int)grid->layer_cells, upper = link->cells[0], lower = link->cells[1];
    double resistance = 0;
    double above = 1 / (link->halves[0] * reservoir->permeability[upper][2]);
    for (int cell = upper + layer; cell <= lower; cell += layer) {
        double area[3];
        corner_grid_side_area(grid, (size_t)cell, K_MINUS, area);
        double geometry = half_geometry(reservoir, cell, K_MINUS, area);
        double permeability = cell == lower ? reservoir->permeability[lower][2]
                                            : deck_permeability(reservoir, cell, 2);
        bool resists =
            geometry > 0 && permeability >= 0 &&
            (cell == lower || corner_grid_thickness(grid, (size_t)cell) > grid->tolerance);
        double own = resists ? 1 / (geometry * permeability) : 0;

        double multiplier = layer_multiplier(reservoir, cell - layer);
        if (multiplier == 0)
            return 0;
        resistance += (above + own) / multiplier;
        above = own;
    }
    return resistance > 0 ? 1 / resistance : 0;
}

/* With MULTX and its like, which include MULTFLT. */
static double multiplied_transmissibility(const struct reservoir *reservoir,
                                          const struct link *link)
{
    const struct pinch *pinch = &reservoir->deck.pinch;
    bool is_pinch_out = link->axis == 2 && !link->are_neighbors;
    if (is_pinch_out && pinch->sums_resistances)
        return through_pinched_cells(reservoir, link);

    double first = side_multiplier(reservoir, link->cells[0], 2 * link->axis + 1);
    double second = side_multiplier(reservoir, link->cells[1], 2 * link->axis);
    if (is_pinch_out && pinch->uses_least_multiplier) {
        int layer = (int)reservoir->grid.layer_cells;
        for (int cell = link->cells[0] + layer; cell < link->cells[1]; cell += layer)
            first = fmin(first, side_multiplier(reservoir, cell, K_PLUS));
    }
    return first * second * plain_transmissibility(link, reservoir->permeability);
}

/* The edits of TRANX, TRANY and TRANZ reach neighbours, and EDITNNC all other connections. */
static double edit(const struct reservoir *reservoir, const struct link *link, double value)
{
    const struct transmissibility_edit *edits = reservoir->deck.edits[link->axis];
    if (edits && link->are_neighbors) {
        const struct transmissibility_edit *own = &edits[link->cells[0]];
        double unit = deck_units(&reservoir->deck)->transmissibility;
        value = own->scale * value + unit * own->offset;
        value = fmin(fmax(value, unit * own->low), unit * own->high);
    }
    const struct cell_pair *pair = reservoir_find_pair(reservoir, link->cells[0], link->cells[1]);
    if (pair && !link->are_neighbors)
        value = isnan(pair->replacement) ? pair->factor * value : pair->replacement;
    return value > 0 && isfinite(value) ? value : 0;
}

/* From an INIT file. Its value is taken as a multiplier, so that a job may change the rock. */
static double recorded_transmissibility(const struct reservoir *reservoir, const struct link *link)
{
    const struct deck *deck = &reservoir->deck;
    const struct cell_pair *pair = reservoir_find_pair(reservoir, link->cells[0], link->cells[1]);
    double recorded = pair ? pair->added : 0;
    if (link->are_neighbors || (link->axis == 2 && recorded == 0)) {
        const char *name = (const char *[]){"TRANX", "TRANY", "TRANZ"}[link->axis];
        double own = deck_cell_values(deck, name)[link->cells[0]];
        recorded += deck_units(deck)->transmissibility * fmax(own, 0);
    }

    double original =
        in_series(link->halves[0] * deck_permeability(reservoir, link->cells[0], link->axis),
                  link->halves[1] * deck_permeability(reservoir, link->cells[1], link->axis));
    if (original == 0)
        return recorded;
    double multiplier = fabs(recorded / original - 1) < INIT_TOLERANCE ? 1 : recorded / original;
    return multiplier * plain_transmissibility(link, reservoir->permeability);
}

static double final_transmissibility(const struct reservoir *reservoir, const struct link *link)
{
    if (link->axis == 2 && reservoir->below[link->cells[0]] != link->cells[1])
        return 0;
    if (reservoir->deck.has_all_transmissibilities)
        return recorded_transmissibility(reservoir, link);
    double value =
        multiplied_transmissibility(reservoir, link) *
        reservoir_region_multiplier(reservoir, link->cells, link->axis, link->are_neighbors);
    return edit(reservoir, link, value);
}

/* `of_tensors` is the transmissibility that the cells' tensors give by themselves. */
static struct connection make_connection(double transmissibility, double of_tensors)
{
    struct connection connection = {.transmissibility = transmissibility};
    if (transmissibility == 0)
        connection.resistance = INFINITY;
    else if (of_tensors > 0 && transmissibility != of_tensors)
        connection.resistance = 1 / transmissibility - 1 / of_tensors;
    return connection;
}

/* Where a part of a half cell's resistance across the layer has been moved onto its face: by how
 * much the two-point formula overstates that part, if the cell leans. */
static double leaning_excess(const struct reservoir *reservoir, int cell, enum grid_side side)
{
    double given = reservoir->permeability[cell][2], kept = reservoir->tensor_permeability[cell][2];
    if (side < K_MINUS || !(given > 0 && given < kept))
        return 0;

    double area[3];
    corner_grid_side_area(&reservoir->grid, (size_t)cell, side, area);
    struct cell_frame frame = corner_grid_frame(&reservoir->grid, (size_t)cell);
    double geometry = half_geometry(reservoir, cell, side, area);
    double upright = fabs(vec3_dot(area, frame.to_side[side])) / vec3_dot(area, area);
    return geometry > 0 ? (1 / geometry - upright) * (1 / given - 1 / kept) : 0;
}

struct connection reservoir_face_connection(const struct reservoir *reservoir, int cell, int other,
                                            enum grid_side side, const double area[3])
{
    int axis = (int)side / 2;
    struct link link = side % 2 ? make_link(reservoir, cell, other, axis, area)
                                : make_link(reservoir, other, cell, axis, area);
    struct connection connection =
        make_connection(final_transmissibility(reservoir, &link),
                        plain_transmissibility(&link, reservoir->tensor_permeability));

    double excess =
        leaning_excess(reservoir, cell, side) + leaning_excess(reservoir, other, side ^ 1);
    if (excess > 0) {
        double multiplier =
            connection.transmissibility / plain_transmissibility(&link, reservoir->permeability);
        connection.resistance -= excess / fmax(multiplier, 1);
    }
    return connection;
}

struct connection reservoir_boundary_connection(const struct reservoir *reservoir, int cell,
                                                enum grid_side side, const double area[3])
{
    double geometry = half_geometry(reservoir, cell, side, area);
    struct connection connection =
        make_connection(geometry * reservoir->permeability[cell][side / 2],
                        geometry * reservoir->tensor_permeability[cell][side / 2]);
    connection.resistance -= leaning_excess(reservoir, cell, side);
    return connection;
}

double reservoir_faceless_transmissibility(const struct reservoir *reservoir, int cell, int other)
{
    int upper = cell < other ? cell : other, lower = cell < other ? other : cell;
    const struct cell_pair *pair = reservoir_find_pair(reservoir, upper, lower);
    double value = 0;
    if (reservoir->below[upper] == lower && !(pair && pair->has_face)) {
        struct link link = make_link(reservoir, upper, lower, 2, NULL);
        value = final_transmissibility(reservoir, &link);
        if (reservoir->deck.has_all_transmissibilities)
            return value;
    }
    if (pair)
        value += pair->added * reservoir_region_multiplier(reservoir, pair->cells, -1, false);
    return value;
}

/* Starts from the cell's mean velocity, and corrects it by a small two-point pressure solve. */
#include "tracing/piece_fluxes.h"

#include "base/memory.h"
#include "linear/dense.h"
#include "mesh/shapes.h"
#include "mesh/vec3.h"

/* A flat piece is given this share of its cell's volume, so that its speeds are finite. */
static const double LEAST_SHARE = 1e-12;

/* The outward normal of a simplex's side is as long as its area. */
static void measure_side(const struct flow_piece *piece, int side, double normal[3],
                         double centroid[3])
{
    int dim = piece->element.dim;
    const signed char *corners =
        shape_types[dim == 2 ? CELL_TRIANGLE : CELL_TETRAHEDRON].sides[side];
    struct polygon polygon;
    polygon.count = dim;
    for (int k = 0; k < dim; k++)
        vec3_copy(polygon.points[k], piece->element.corners[corners[k]]);
    polygon_measure(&polygon, normal, centroid);
}

static double side_area(const struct flow_piece *piece, int side)
{
    double normal[3], centroid[3];
    measure_side(piece, side, normal, centroid);
    return vec3_norm(normal);
}

/* Divides the outflow of each side of the shape among the pieces on it, by area. */
static void spread_outflows(struct cell_flow *flow, const double outflows[])
{
    double areas[MAX_SHAPE_SIDES] = {0};
    struct flow_piece *end = flow->pieces + flow->count;
    for (struct flow_piece *piece = flow->pieces; piece < end; piece++)
        for (int k = 0; k <= piece->element.dim; k++)
            if (piece->shape_sides[k] != NONE)
                areas[piece->shape_sides[k]] += side_area(piece, k);

    for (struct flow_piece *piece = flow->pieces; piece < end; piece++)
        for (int k = 0; k <= piece->element.dim; k++) {
            int side = piece->shape_sides[k];
            if (side != NONE && areas[side] > 0)
                piece->outflows[k] = outflows[side] * side_area(piece, k) / areas[side];
        }
}

/* Gives the sides between pieces the fluxes of the cell's mean velocity, which is the sum over its
 * outer sides of outflow times (the side's centroid - the cell's), over its volume. */
static void guess_inner_flows(struct cell_flow *flow, const struct mesh *mesh)
{
    double center[3], velocity[3] = {0}, normal[3], centroid[3];
    mesh_cell_centroid(mesh, flow->cell, center);
    struct flow_piece *end = flow->pieces + flow->count;
    for (struct flow_piece *piece = flow->pieces; piece < end; piece++)
        for (int k = 0; k <= mesh->dimension; k++) {
            measure_side(piece, k, normal, centroid);
            vec3_subtract(centroid, centroid, center);
            vec3_add(velocity, piece->outflows[k] / mesh_cell_volume(mesh, flow->cell), centroid);
        }

    for (struct flow_piece *piece = flow->pieces; piece < end; piece++)
        for (int k = 0; k <= mesh->dimension; k++) {
            measure_side(piece, k, normal, centroid);
            if (piece->neighbors[k] != NONE)
                piece->outflows[k] = vec3_dot(velocity, normal);
        }
}

/* The two-point conductance between a piece and its neighbour. */
static double conductance(const struct cell_flow *flow, const struct flow_piece *piece, int side)
{
    double area = side_area(piece, side);
    return area * area / (piece->volume + flow->pieces[piece->neighbors[side]].volume);
}

/* Replaces the outflow that each piece lacks by the potential that would drive it. */
static void solve_potentials(const struct cell_flow *flow, double values[])
{
    int count = flow->count;
    double *room = NEW(double, dense_stride(count) * dense_stride(count));
    struct dense matrix = dense_zero(count, room);
    for (int p = 0; p < count; p++)
        for (int k = 0; k <= flow->pieces[p].element.dim; k++) {
            int other = flow->pieces[p].neighbors[k];
            if (other < p)
                continue;
            double link = conductance(flow, &flow->pieces[p], k);
            dense_column(matrix, p)[p] += link;
            dense_column(matrix, other)[other] += link;
            dense_column(matrix, p)[other] -= link;
        }
    dense_column(matrix, 0)[0] *= 2; /* Holds the first potential at 0. */

    size_t size = dense_packed_size(count, count);
    double *factor = NEW(double, size + DENSE_MARGIN);
    dense_eliminate(matrix, count, factor, factor + size);
    dense_forward(count, count, factor, values);
    dense_backward(count, count, factor, values);
    free(factor);
    free(room);
}

static int side_toward(const struct flow_piece *piece, int neighbor)
{
    int side = 0;
    while (piece->neighbors[side] != neighbor)
        side++;
    return side;
}

/* Corrects the inner fluxes, so that each piece has its share of the cell's net outflow. */
static void balance_pieces(struct cell_flow *flow, double outflow_per_volume)
{
    double *values = NEW(double, flow->count + DENSE_MARGIN);
    for (int p = 0; p < flow->count; p++) {
        const struct flow_piece *piece = &flow->pieces[p];
        values[p] = outflow_per_volume * piece->volume;
        for (int k = 0; k <= piece->element.dim; k++)
            values[p] -= piece->outflows[k];
    }
    solve_potentials(flow, values);

    for (int p = 0; p < flow->count; p++)
        for (int k = 0; k <= flow->pieces[p].element.dim; k++) {
            struct flow_piece *piece = &flow->pieces[p];
            int other = piece->neighbors[k];
            if (other < p)
                continue;
            piece->outflows[k] += conductance(flow, piece, k) * (values[p] - values[other]);
            struct flow_piece *neighbor = &flow->pieces[other];
            neighbor->outflows[side_toward(neighbor, p)] = -piece->outflows[k];
        }
    free(values);
}

void piece_fluxes_find(struct cell_flow *flow, const struct mesh *mesh, const double outflows[])
{
    double volume = 0, net_outflow = 0;
    for (struct flow_piece *piece = flow->pieces; piece < flow->pieces + flow->count; piece++) {
        piece->volume = max(piece->volume, LEAST_SHARE * mesh_cell_volume(mesh, flow->cell));
        volume += piece->volume;
    }
    for (int side = 0; side < shape_side_count(mesh, flow->cell); side++)
        net_outflow += outflows[side];

    spread_outflows(flow, outflows);
    guess_inner_flows(flow, mesh);
    balance_pieces(flow, net_outflow / volume);
    for (struct flow_piece *piece = flow->pieces; piece < flow->pieces + flow->count; piece++)
        element_set_flow(&piece->element, piece->outflows, piece->volume / volume);
}

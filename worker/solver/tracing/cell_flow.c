/* Cutting a cell into pieces, and passing between them. */
#include "tracing/cell_flow.h"

#include "base/memory.h"
#include "mesh/vec3.h"
#include "tracing/piece_fluxes.h"
#include "tracing/side_chart.h"

/* A vertex is a node of the mesh, the cell's centroid, or the centre of a side. */
enum { CENTROID = -1, FIRST_CENTER = -2 };

static struct flow_piece *add_piece(struct cell_flow *flow, int dim)
{
    flow->pieces =
        memory_reserve(flow->pieces, &flow->capacity, flow->count + 1, sizeof *flow->pieces);
    struct flow_piece *piece = &flow->pieces[flow->count++];
    *piece = (struct flow_piece){.element.dim = dim};
    for (int k = 0; k < MAX_ELEMENT_SIDES; k++)
        piece->neighbors[k] = piece->shape_sides[k] = NONE;
    return piece;
}

static void vertex_point(const struct mesh *mesh, int cell, int vertex, double point[3])
{
    if (vertex == CENTROID) {
        mesh_cell_centroid(mesh, cell, point);
    } else if (vertex <= FIRST_CENTER) {
        struct polygon side;
        shape_side_polygon(mesh, cell, FIRST_CENTER - vertex, &side);
        polygon_center(&side, point);
    } else {
        mesh_node_point(mesh, vertex, point);
    }
}

static struct flow_piece *add_simplex(struct cell_flow *flow, const struct mesh *mesh,
                                      const int vertices[])
{
    static const double above[3] = {0, 0, 1};
    struct flow_piece *piece = add_piece(flow, mesh->dimension);
    double(*corners)[3] = piece->element.corners;
    for (int k = 0; k <= mesh->dimension; k++) {
        piece->vertices[k] = vertices[k];
        vertex_point(mesh, flow->cell, vertices[k], corners[k]);
    }
    /* A triangle's area is three times the volume of the cone of height 1 over it. */
    bool is_solid = mesh->dimension == 3;
    double cone =
        vec3_tetrahedron_volume(corners[0], corners[1], corners[2], is_solid ? corners[3] : above);
    piece->volume = fabs(is_solid ? cone : 3 * cone);
    return piece;
}

/* Returns false if the polygon has no ears to clip. */
static bool cut_polygon(struct cell_flow *flow, const struct mesh *mesh)
{
    struct polygon polygon;
    int triangles[MAX_POLYGON_CORNERS][3];
    shape_corner_polygon(mesh, flow->cell, &polygon);
    if (!polygon_triangulate(&polygon, triangles))
        return false;

    const int *nodes = mesh->cells + mesh_first_corner(mesh, flow->cell);
    for (int t = 0; t < polygon.count - 2; t++) {
        const int *corners = triangles[t];
        int vertices[4] = {nodes[corners[0]], nodes[corners[1]], nodes[corners[2]]};
        struct flow_piece *piece = add_simplex(flow, mesh, vertices);
        for (int k = 0; k < 3; k++) {
            int from = corners[(k + 1) % 3], to = corners[(k + 2) % 3];
            if (to == (from + 1) % polygon.count)
                piece->shape_sides[k] = from;
        }
    }
    return true;
}

/* Joins the centroid to each side, or to the triangles of its fan. */
static void cut_as_star(struct cell_flow *flow, const struct mesh *mesh)
{
    for (int side = 0; side < shape_side_count(mesh, flow->cell); side++) {
        int loop[MAX_POLYGON_CORNERS + 1];
        int count = shape_side_loop(mesh, flow->cell, side, loop);
        loop[count] = loop[0];
        if (count == mesh->dimension) {
            int vertices[4] = {CENTROID, loop[0], loop[1], loop[2]};
            add_simplex(flow, mesh, vertices)->shape_sides[0] = side;
        }
        for (int k = 0; k < count && count > mesh->dimension; k++) {
            int vertices[4] = {CENTROID, FIRST_CENTER - side, loop[k], loop[k + 1]};
            add_simplex(flow, mesh, vertices)->shape_sides[0] = side;
        }
    }
}

/* Which of a simplex's corners is that vertex, or NONE. */
static int corner_of(const struct flow_piece *piece, int vertex)
{
    for (int k = 0; k <= piece->element.dim; k++)
        if (piece->vertices[k] == vertex)
            return k;
    return NONE;
}

/* The side of a piece that is also a side of the other, or NONE. */
static int shared_side(const struct flow_piece *piece, const struct flow_piece *other)
{
    int side = NONE;
    for (int k = 0; k <= piece->element.dim; k++) {
        if (corner_of(other, piece->vertices[k]) != NONE)
            continue;
        if (side != NONE)
            return NONE;
        side = k;
    }
    return side;
}

static void join_pieces(struct cell_flow *flow)
{
    for (int p = 0; p < flow->count; p++)
        for (int other = 0; other < p; other++) {
            struct flow_piece *a = &flow->pieces[p], *b = &flow->pieces[other];
            int side = shared_side(a, b);
            int facing = side == NONE ? NONE : shared_side(b, a);
            if (facing == NONE || a->neighbors[side] != NONE || b->neighbors[facing] != NONE)
                continue;
            a->neighbors[side] = other;
            b->neighbors[facing] = p;
        }
}

static void make_many_pieces(struct cell_flow *flow, const struct mesh *mesh,
                             const double outflows[])
{
    if (mesh->dimension == 3 || !cut_polygon(flow, mesh))
        cut_as_star(flow, mesh);
    join_pieces(flow);

    piece_fluxes_find(flow, mesh, outflows);
}

static void make_one_piece(struct cell_flow *flow, const struct mesh *mesh, const double outflows[])
{
    struct flow_piece *piece;
    if (cell_is_box(mesh, flow->cell)) {
        piece = add_piece(flow, mesh->dimension);
        piece->element.is_box = true;
        for (int steps = 0; steps < 1 << mesh->dimension; steps++)
            box_corner(mesh, flow->cell, steps, piece->element.corners[steps]);
    } else {
        piece = add_simplex(flow, mesh, mesh->cells + mesh_first_corner(mesh, flow->cell));
    }
    for (int k = 0; k < element_side_count(&piece->element); k++)
        piece->shape_sides[k] = k;
    element_set_flow(&piece->element, outflows, 1);
}

void cell_flow_make(struct cell_flow *flow, const struct flow_network *network, int cell,
                    enum direction direction)
{
    const struct mesh *mesh = network->mesh;
    double outflows[MAX_SHAPE_SIDES] = {0};
    for (int side = 0; side < shape_side_count(mesh, cell); side++)
        outflows[side] = direction * network_side_outflow(network, cell, side);

    flow->cell = cell;
    flow->count = 0;
    enum cell_shape shape = mesh_cell_shape(mesh, cell);
    if (cell_is_box(mesh, cell) || shape == CELL_TRIANGLE || shape == CELL_TETRAHEDRON)
        make_one_piece(flow, mesh, outflows);
    else
        make_many_pieces(flow, mesh, outflows);
}

struct cell_place cell_flow_locate(const struct cell_flow *flow, const double point[3])
{
    struct cell_place best = {0};
    double deepest = -INFINITY;
    for (struct cell_place place = {0}; place.piece < flow->count; place.piece++) {
        double depth = element_locate(&flow->pieces[place.piece].element, point, &place.gaps);
        if (depth > deepest) {
            deepest = depth;
            best = place;
        }
    }
    return best;
}

struct cell_place cell_flow_sample(const struct cell_flow *flow, const double lots[3])
{
    if (flow->count == 1)
        return (struct cell_place){.gaps = element_sample(&flow->pieces[0].element, lots)};

    double volume = 0;
    for (int p = 0; p < flow->count; p++)
        volume += lots[0] * flow->pieces[p].volume;
    int p = 0;
    for (; p + 1 < flow->count && volume >= flow->pieces[p].volume; p++)
        volume -= flow->pieces[p].volume;
    double own_lots[3] = {min(volume / flow->pieces[p].volume, 1), lots[1], lots[2]};
    return (struct cell_place){.piece = p,
                               .gaps = element_sample(&flow->pieces[p].element, own_lots)};
}

static struct gaps enter_box(int dim, const struct spot *spot)
{
    struct gaps gaps = {0};
    gaps.to[spot->shape_side ^ 1] = 1;
    for (int k = 0; k < dim - 1; k++) {
        int low_side = 2 * box_side_axis(dim, spot->shape_side, k);
        gaps.to[low_side] = spot->at[k];
        gaps.to[low_side + 1] = 1 - spot->at[k];
    }
    return gaps;
}

/* Returns how deep the point is within that side of the simplex. */
static double enter_simplex(const struct element *simplex, int side, const double point[3],
                            struct gaps *gaps)
{
    int dim = simplex->dim;
    const double *corners[3];
    double weights[3];
    for (int k = 0; k < 3; k++)
        corners[k] = simplex->corners[(side + 1 + k) % (dim + 1)];
    double depth = facet_locate(dim, corners, point, weights);

    *gaps = (struct gaps){0};
    for (int k = 0; k < dim; k++)
        gaps->to[(side + 1 + k) % (dim + 1)] = weights[k];
    return depth;
}

struct cell_place cell_flow_enter(const struct cell_flow *flow, const struct spot *spot)
{
    const struct element *first = &flow->pieces[0].element;
    if (first->is_box)
        return (struct cell_place){.gaps = enter_box(first->dim, spot)};

    struct cell_place best = {0};
    double deepest = -INFINITY;
    for (struct cell_place place = {0}; place.piece < flow->count; place.piece++)
        for (int k = 0; k <= first->dim; k++) {
            const struct flow_piece *piece = &flow->pieces[place.piece];
            if (piece->shape_sides[k] != spot->shape_side)
                continue;
            double depth = enter_simplex(&piece->element, k, spot->point, &place.gaps);
            if (depth >= deepest) {
                deepest = depth;
                best = place;
            }
        }
    return best;
}

bool cell_flow_move_on(const struct cell_flow *flow, int side, struct cell_place *place,
                       struct spot *spot)
{
    const struct flow_piece *piece = &flow->pieces[place->piece];
    int dim = piece->element.dim;
    if (piece->neighbors[side] == NONE) {
        spot->shape_side = piece->shape_sides[side];
        for (int k = 0; k < dim - 1 && piece->element.is_box; k++) {
            int low_side = 2 * box_side_axis(dim, side, k);
            spot->at[k] = place->gaps.to[low_side];
        }
        return false;
    }

    struct cell_place next = {.piece = piece->neighbors[side]};
    for (int k = 0; k <= dim; k++)
        if (k != side)
            next.gaps.to[corner_of(&flow->pieces[next.piece], piece->vertices[k])] =
                place->gaps.to[k];
    *place = next;
    return true;
}

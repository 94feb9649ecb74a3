/* Each cell starts with unknowns of its own. Those that meet at an open face are joined, and then
 * the contacts give some of them values, and tie others to their outlet. */
#include "accuracy/space.h"

#include "base/disjoint_sets.h"
#include "base/memory.h"

static int corner_of_node(const struct mesh *mesh, int cell, int node)
{
    int corner = mesh_first_corner(mesh, cell);
    while (mesh->cells[corner] != node)
        corner++;
    return corner;
}

/* The place in of_cell of the unknown in the next cell that faces unknown k of this one. */
static int facing_place(const struct mesh *mesh, enum space_kind kind, int cell, int face, int k)
{
    int side = mesh_first_side(mesh, cell) + face;
    int neighbor = mesh_neighbor(mesh, cell, side);
    if (kind == SPACE_P1)
        return corner_of_node(mesh, neighbor, mesh->cells[mesh_first_corner(mesh, cell) + k]);
    return mesh_side_of_face(mesh, neighbor, mesh->faces.of_cell[side]);
}

/* Whether a cell's unknown k lies on one of its faces, or in WHOLE_CELL. */
static bool lies_on(enum space_kind kind, int face, int k)
{
    if (kind == SPACE_P1 || face == WHOLE_CELL)
        return face_has_corner(face, k);
    return k == face;
}

/* Numbers the unknowns of the cells, after those of the outlets. */
static void join_across_faces(struct space *space, const struct linear_problem *linear)
{
    const struct mesh *mesh = linear->mesh;
    const double *resistance = mesh->faces.values[FACE_RESISTANCE];
    int corners = linear->dim + 1, places = mesh->cell_count * corners;
    int *sets = disjoint_sets_create(places);
    for (int face = 0; face < mesh->faces.count; face++) {
        if (mesh->faces.cells[face][1] < 0 || (resistance && resistance[face] > 0))
            continue;
        int cell = mesh->faces.cells[face][0];
        int own = mesh_side_of_face(mesh, cell, face) - cell * corners;
        for (int k = 0; k < corners; k++)
            if (lies_on(space->kind, own, k))
                disjoint_sets_join(sets, cell * corners + k,
                                   facing_place(mesh, space->kind, cell, own, k));
    }

    space->count = linear->outlet_count;
    space->of_cell = NEW(int, places);
    for (int place = 0; place < places; place++)
        if (disjoint_sets_find(sets, place) == place)
            space->of_cell[place] = space->count++;
    for (int place = 0; place < places; place++)
        space->of_cell[place] = space->of_cell[disjoint_sets_find(sets, place)];
    free(sets);
}

/* A contact's given potential at the cell's unknown k. */
static double given_at(const struct space *space, int dim, const struct contact *contact, int k)
{
    if (space->kind == SPACE_P1)
        return contact->potential[k];
    double sum = 0, count = 0;
    for (int corner = 0; corner <= dim; corner++)
        if (face_has_corner(contact->face, corner)) {
            sum += contact->potential[corner];
            count++;
        }
    return sum / count;
}

static int flow_of(const struct linear_problem *linear, const struct contact *contact)
{
    return contact->outlet == NO_OUTLET ? NO_OUTLET : linear->outlets[contact->outlet].flow;
}

static void note_clash(struct space *space, int flow, int other)
{
    space->clash[0] = flow;
    space->clash[1] = other;
}

static void hold(struct space *space, int unknown, int flow, double value, double round_off)
{
    int holder = space->holder[unknown];
    if (holder == HOLDER_NONE) {
        space->holder[unknown] = flow;
        space->given[unknown] = value;
        return;
    }
    if (holder != flow) {
        space->touches[holder] = flow;
        space->touches[flow] = holder;
    }
    if (fabs(space->given[unknown] - value) > round_off)
        note_clash(space, holder, flow);
}

static void apply_given_values(struct space *space, const struct linear_problem *linear)
{
    int dim = linear->dim;
    double round_off = linear->noise;
    for (int i = 0; i < linear->contact_count; i++) {
        const struct contact *contact = &linear->contacts[i];
        for (int k = 0; k <= dim; k++) {
            if (!lies_on(space->kind, contact->face, k))
                continue;
            int unknown = space->of_cell[contact->cell * (dim + 1) + k];
            if (contact->law == CONDITION_POTENTIAL)
                hold(space, unknown, flow_of(linear, contact), given_at(space, dim, contact, k),
                     round_off);
            else if (contact->law == CONDITION_FLOW)
                space->inflow[unknown] -= contact->outflow / (space->kind == SPACE_P1 ? dim : 1);
        }
    }

    for (int o = 0; o < linear->outlet_count; o++) {
        const struct outlet *outlet = &linear->outlets[o];
        if (outlet->law == CONDITION_RATE)
            space->inflow[o] = outlet->inflow;
        else if (outlet->kind == OUTLET_WELL)
            hold(space, o, outlet->flow, outlet->potential, round_off);
    }
}

/* Replaces the unknowns of each boundary with a rate by that of its outlet. */
static void tie_to_outlets(struct space *space, const struct linear_problem *linear)
{
    int corners = linear->dim + 1;
    int *tied = disjoint_sets_create(space->count);
    for (int i = 0; i < linear->contact_count; i++) {
        const struct contact *contact = &linear->contacts[i];
        for (int k = 0; k < corners && contact->law == CONDITION_RATE; k++) {
            int unknown = space->of_cell[contact->cell * corners + k];
            if (!lies_on(space->kind, contact->face, k) || tied[unknown] == contact->outlet)
                continue;
            if (space_is_given(space, unknown)) {
                note_clash(space, space->holder[unknown], flow_of(linear, contact));
            } else if (tied[unknown] != unknown) {
                note_clash(space, linear->outlets[tied[unknown]].flow, flow_of(linear, contact));
            } else {
                tied[unknown] = contact->outlet;
                space->inflow[contact->outlet] += space->inflow[unknown];
                space->inflow[unknown] = 0;
            }
        }
    }
    for (int place = 0; place < linear->mesh->cell_count * corners; place++)
        space->of_cell[place] = tied[space->of_cell[place]];
    free(tied);
}

static int far_unknown(struct space *space, const struct linear_problem *linear,
                       const struct link *link, int k)
{
    const struct contact *contact = link->contact;
    if (!contact)
        return space->of_cell[facing_place(linear->mesh, space->kind, link->cell, link->face, k)];
    if (contact_is_well(linear, contact))
        return contact->outlet;
    int unknown = space->count++;
    space->holder[unknown] = flow_of(linear, contact);
    space->given[unknown] = given_at(space, linear->dim, contact, k);
    return unknown;
}

static void find_link_ends(struct space *space, const struct linear_problem *linear)
{
    int corners = linear->dim + 1;
    space->links = NEW(struct link_ends, linear->link_count);
    for (int i = 0; i < linear->link_count; i++) {
        const struct link *link = &linear->links[i];
        struct link_ends *ends = &space->links[i];
        for (int k = 0; k < corners; k++) {
            if (!lies_on(space->kind, link->face, k))
                continue;
            bool is_new = ends->count == 0 || space->kind == SPACE_P1;
            ends->near[ends->count] = space->of_cell[link->cell * corners + k];
            ends->far[ends->count] = is_new ? far_unknown(space, linear, link, k) : ends->far[0];
            ends->count++;
        }
    }
}

/* Holds one unknown of each part that has no given one, which makes the matrix definite. */
static void anchor_closed_parts(struct space *space, const struct linear_problem *linear)
{
    int corners = linear->dim + 1;
    int *parts = disjoint_sets_create(space->count);
    for (int c = 0; c < linear->mesh->cell_count; c++)
        for (int k = 1; k < corners; k++)
            disjoint_sets_join(parts, space->of_cell[c * corners], space->of_cell[c * corners + k]);
    for (int i = 0; i < linear->link_count; i++)
        for (int k = 0; k < space->links[i].count; k++)
            disjoint_sets_join(parts, space->links[i].near[k], space->links[i].far[k]);

    bool *is_anchored = NEW(bool, space->count);
    for (int u = 0; u < space->count; u++)
        if (space_is_given(space, u))
            is_anchored[disjoint_sets_find(parts, u)] = true;
    for (int u = 0; u < space->count; u++)
        if (disjoint_sets_find(parts, u) == u && !is_anchored[u])
            space->holder[u] = NO_OUTLET;
    free(is_anchored);
    free(parts);
}

struct space *space_create(const struct linear_problem *linear, enum space_kind kind)
{
    struct space *space = NEW(struct space, 1);
    *space = (struct space){.kind = kind, .clash = {NO_OUTLET, NO_OUTLET}};
    join_across_faces(space, linear);

    size_t most = space->count + (size_t)linear->link_count * (linear->dim + 1);
    space->holder = NEW(int, most);
    space->given = NEW(double, most);
    space->inflow = NEW(double, most);
    space->touches = NEW(int, linear->outlet_count);
    for (size_t u = 0; u < most; u++)
        space->holder[u] = HOLDER_NONE;
    for (int o = 0; o < linear->outlet_count; o++)
        space->touches[o] = NO_OUTLET;

    apply_given_values(space, linear);
    tie_to_outlets(space, linear);
    find_link_ends(space, linear);
    anchor_closed_parts(space, linear);
    return space;
}

void space_destroy(struct space *space)
{
    if (!space)
        return;
    free(space->of_cell);
    free(space->links);
    free(space->holder);
    free(space->given);
    free(space->inflow);
    free(space->touches);
    free(space);
}

/* The transmissibilities and resistances of the faces of a reservoir grid's mesh, and warnings of
 * what a formulation cannot honour. */
#include "base/memory.h"
#include "formats/grdecl/transmissibility.h"
#include "mesh/vec3.h"
#include "model/reservoir.h"
#include "text/name_list.h"

/* A multiplier that is over 1 by less than this is round-off, as in an INIT file. */
#define NEGLIGIBLE_EXCESS 1e-3

/* The faces whose transmissibility is more than that of the rock beside them. */
struct raised_faces {
    bool *is_raised; /* [source cell][axis] for its plus side. */
    size_t count;
    double greatest; /* The largest such multiplier, and the cell before it. */
    int cell;
};

/* The array is made only once some face has a resistance. */
static void set_resistance(struct mesh *mesh, int face, double resistance)
{
    double **resistances = &mesh->faces.values[FACE_RESISTANCE];
    if (resistance != 0 && !*resistances)
        *resistances = NEW(double, mesh->faces.count);
    if (resistance != 0)
        (*resistances)[face] = resistance;
}

static struct connection connect_whole_cells(const struct model *model, int face)
{
    const struct mesh *mesh = model->mesh;
    const int *cells = mesh->faces.cells[face];
    const double *area = mesh->faces.normal[face];
    int source = mesh_source_cell(mesh, cells[0]);
    enum grid_side side = mesh->faces.shape_side[mesh_side_of_face(mesh, cells[0], face)];
    if (cells[1] < 0)
        return reservoir_boundary_connection(model->reservoir, source, side, area);

    int other = mesh_source_cell(mesh, cells[1]);
    if (vec3_dot(area, area) > 0)
        return reservoir_face_connection(model->reservoir, source, other, side, area);
    return (struct connection){
        reservoir_faceless_transmissibility(model->reservoir, source, other)};
}

static void fill_whole_faces(struct model *model)
{
    struct mesh *mesh = model->mesh;
    double *transmissibilities = NEW(double, mesh->faces.count);
    mesh->faces.values[FACE_TRANSMISSIBILITY] = transmissibilities;
    for (int face = 0; face < mesh->faces.count; face++) {
        struct connection connection = connect_whole_cells(model, face);
        transmissibilities[face] = connection.transmissibility;
        set_resistance(mesh, face, connection.resistance);
    }
}

/* A triangle between simplices of two of the user's cells, of which the first is on the minus side.
 */
struct interface {
    int sources[2];
    int axis;
    double area;
};

static double triangle_area(const struct mesh *mesh, int face, double normal[3])
{
    int cell = mesh->faces.cells[face][0];
    double centroid[3];
    mesh_side_geometry(mesh, cell, mesh_side_of_face(mesh, cell, face), normal, centroid);
    return vec3_norm(normal);
}

/* Returns false for a face on the boundary or within one of the user's cells. */
static bool find_interface(const struct model *model, int face, struct interface *interface)
{
    const struct corner_grid *grid = &model->reservoir->grid;
    const int *cells = model->mesh->faces.cells[face];
    if (cells[1] < 0)
        return false;
    int a = mesh_source_cell(model->mesh, cells[0]), b = mesh_source_cell(model->mesh, cells[1]);
    for (int axis = 0; a != b && axis < 3; axis++) {
        int step =
            corner_grid_index(grid, (size_t)b, axis) - corner_grid_index(grid, (size_t)a, axis);
        if (step == 0)
            continue;
        double normal[3];
        *interface = (struct interface){.sources = {step > 0 ? a : b, step > 0 ? b : a},
                                        .axis = axis,
                                        .area = triangle_area(model->mesh, face, normal)};
        return true;
    }
    return false;
}

/* A filler passes flow only down its column. */
static bool is_filler_wall(const struct model *model, int face)
{
    const struct mesh *mesh = model->mesh;
    const int *cells = mesh->faces.cells[face];
    if (cells[1] < 0)
        return reservoir_is_filler(model, cells[0]);
    int step = mesh_source_cell(mesh, cells[1]) - mesh_source_cell(mesh, cells[0]);
    bool is_in_column = step % (int)model->reservoir->grid.layer_cells == 0;
    return !is_in_column &&
           (reservoir_is_filler(model, cells[0]) || reservoir_is_filler(model, cells[1]));
}

/* The side of the user's cell that a triangle on the boundary is most nearly parallel to. */
static double boundary_resistance(const struct model *model, int face)
{
    const struct reservoir *reservoir = model->reservoir;
    int source = mesh_source_cell(model->mesh, model->mesh->faces.cells[face][0]);
    if (vec3_distance(reservoir->permeability[source], reservoir->tensor_permeability[source]) == 0)
        return 0;

    double normal[3], own_area = triangle_area(model->mesh, face, normal);
    double best_alignment = 0, resistance = 0;
    for (int side = 0; side < GRID_SIDES; side++) {
        double area[3];
        corner_grid_side_area(&reservoir->grid, (size_t)source, side, area);
        double alignment = reservoir->grid.handedness * vec3_dot(area, normal) / vec3_norm(area);
        if (!(alignment > best_alignment))
            continue;
        best_alignment = alignment;
        struct connection half = reservoir_boundary_connection(reservoir, source, side, area);
        resistance = half.resistance * vec3_norm(area) / own_area;
    }
    return resistance;
}

static void note_multiplier(struct raised_faces *raised, const struct interface *interface,
                            double multiplier)
{
    bool *is_raised = &raised->is_raised[3 * (size_t)interface->sources[0] + interface->axis];
    if (*is_raised || multiplier < 1 + NEGLIGIBLE_EXCESS)
        return;
    *is_raised = true;
    raised->count++;
    if (multiplier > raised->greatest) {
        raised->greatest = multiplier;
        raised->cell = interface->sources[0];
    }
}

/* `side_area` is that of all the triangles between the two cells, which conduct in parallel. A
 * multiplier over 1 would need a negative resistance, which simplices cannot take. */
static double interface_resistance(const struct reservoir *reservoir,
                                   const struct interface *interface, double side_area,
                                   struct raised_faces *raised)
{
    int cell = interface->sources[0], other = interface->sources[1];
    struct cell_pair *pair = reservoir_find_pair(reservoir, cell, other);
    if (pair)
        pair->has_face = true;

    enum grid_side side = 2 * interface->axis + 1;
    double area[3];
    corner_grid_side_area(&reservoir->grid, (size_t)cell, side, area);
    struct connection whole = reservoir_face_connection(reservoir, cell, other, side, area);
    if (whole.resistance >= 0)
        return whole.resistance * side_area / interface->area;
    note_multiplier(raised, interface, 1 - whole.resistance * whole.transmissibility);
    return 0;
}

static void fill_simplex_faces(struct model *model, struct raised_faces *raised)
{
    struct mesh *mesh = model->mesh;
    struct interface interface;
    double(*side_areas)[3] = memory_new((size_t)mesh->source_count, sizeof *side_areas);
    for (int face = 0; face < mesh->faces.count; face++)
        if (!is_filler_wall(model, face) && find_interface(model, face, &interface))
            side_areas[interface.sources[0]][interface.axis] += interface.area;

    for (int face = 0; face < mesh->faces.count; face++) {
        double resistance = 0;
        if (is_filler_wall(model, face))
            resistance = model->formulation == FORMULATION_VMS ? 0 : INFINITY;
        else if (mesh->faces.cells[face][1] < 0)
            resistance = boundary_resistance(model, face);
        else if (find_interface(model, face, &interface))
            resistance =
                interface_resistance(model->reservoir, &interface,
                                     side_areas[interface.sources[0]][interface.axis], raised);
        set_resistance(mesh, face, resistance);
    }
    free(side_areas);
}

/* Whether some active cell has another further down its column that it is not connected to. */
static bool has_barrier(const struct reservoir *reservoir)
{
    const struct corner_grid *grid = &reservoir->grid;
    for (size_t column = 0; column < grid->layer_cells; column++) {
        bool is_cut_off = false;
        for (size_t cell = grid->first_cell + column; cell < grid->end_cell;
             cell += grid->layer_cells) {
            if (grid->states[cell] != CELL_ACTIVE)
                continue;
            if (is_cut_off)
                return true;
            is_cut_off = reservoir->below[cell] < 0;
        }
    }
    return false;
}

/* Names all in the deck that may put a resistance on a face. */
static struct name_list list_causes(const struct reservoir *reservoir)
{
    const struct deck *deck = &reservoir->deck;
    struct name_list causes = {0};
    for (int side = 0; side < GRID_SIDES; side++)
        if (deck_find(deck, side_multiplier_names[side]))
            name_list_add(&causes, side_multiplier_names[side]);
    if (deck->patch_count)
        name_list_add(&causes, "MULTFLT");
    if (deck->flow_multiplier_count)
        name_list_add(&causes, "MULTREGT");
    for (int axis = 0; axis < 3; axis++)
        if (deck->edits[axis] || deck->has_all_transmissibilities)
            name_list_add(&causes, (const char *[]){"TRANX", "TRANY", "TRANZ"}[axis]);
    if (reservoir->pair_count)
        name_list_add(&causes, "EDITNNC");
    if (reservoir->tensor_permeability != reservoir->permeability)
        name_list_add(&causes, "a permeability of 0 in one direction");
    if (has_barrier(reservoir) || reservoir->own_simplices || deck->pinch.sums_resistances)
        name_list_add(&causes, "PINCH");
    return causes;
}

static void warn_of_connections(const struct model *model, struct findings *findings)
{
    const struct reservoir *reservoir = model->reservoir;
    size_t count = 0;
    for (size_t p = 0; p < reservoir->pair_count; p++) {
        const struct cell_pair *pair = &reservoir->pairs[p];
        bool is_carried = pair->has_face && reservoir->deck.has_all_transmissibilities;
        bool is_active = reservoir->grid.states[pair->cells[0]] == CELL_ACTIVE &&
                         reservoir->grid.states[pair->cells[1]] == CELL_ACTIVE;
        count += pair->added > 0 && is_active && !is_carried;
    }
    if (count)
        findings_warn(findings, "keyword_not_applied",
                      "The keyword NNC is not applied, since tetrahedra are connected only through "
                      "their faces: %zu connection%s missing. Use \"formulation\": \"mimetic\" or "
                      "\"tpfa\", which apply it.",
                      count, count == 1 ? " is" : "s are");
}

static void warn_of_raised_faces(const struct corner_grid *grid, const struct raised_faces *raised,
                                 struct findings *findings)
{
    if (raised->count == 0)
        return;
    size_t cell = (size_t)raised->cell;
    findings_warn(findings, "keyword_not_applied",
                  "Multipliers over 1, and edits that raise a transmissibility, are not applied on "
                  "tetrahedra, so the flow may be too low. That concerns %zu face%s; the largest "
                  "factor is %.3g, after cell (%d, %d, %d). Use \"formulation\": \"mimetic\" or "
                  "\"tpfa\", which apply them.",
                  raised->count, raised->count == 1 ? "" : "s", raised->greatest,
                  corner_grid_index(grid, cell, 0) + 1, corner_grid_index(grid, cell, 1) + 1,
                  corner_grid_index(grid, cell, 2) + 1);
}

/* The pressure of VMS is continuous, so it cannot drop across a face. */
static void drop_resistances(struct mesh *mesh, const struct name_list *causes,
                             struct findings *findings)
{
    if (!mesh->faces.values[FACE_RESISTANCE])
        return;
    free(mesh->faces.values[FACE_RESISTANCE]);
    mesh->faces.values[FACE_RESISTANCE] = NULL;
    findings_warn(findings, "keyword_not_applied",
                  "\"vms\" cannot put a barrier or a multiplier on a face, so the effect of these "
                  "on the faces is not applied: %s. Use \"rt0\", \"mimetic\" or \"tpfa\", which "
                  "apply them.",
                  causes->text);
}

void reservoir_fill_faces(struct model *model, struct findings *findings)
{
    if (!mesh_is_simplicial(model->mesh)) {
        fill_whole_faces(model);
        return;
    }

    struct name_list causes = list_causes(model->reservoir);
    if (causes.length) {
        struct raised_faces raised = {.is_raised =
                                          NEW(bool, 3 * (size_t)model->mesh->source_count)};
        fill_simplex_faces(model, &raised);
        warn_of_raised_faces(&model->reservoir->grid, &raised, findings);
        free(raised.is_raised);
    }
    warn_of_connections(model, findings);
    if (model->formulation == FORMULATION_VMS)
        drop_resistances(model->mesh, &causes, findings);
}

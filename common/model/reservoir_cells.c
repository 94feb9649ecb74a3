/* The properties of the cells of a reservoir grid.
 *
 * PERMX acts along I, PERMZ across the layer, and PERMY at right angles to both. NTG scales the
 * permeability within the layer. */
#include "model/reservoir.h"

#include "base/memory.h"
#include "formats/grdecl/pore_volume.h"
#include "formats/grdecl/reservoir.h"
#include "mesh/vec3.h"

#include <string.h>

/* RT0 on tetrahedra locks when one direction conducts far less than another: its fluxes cannot
 * avoid that direction, so all flow comes out too low. Such a permeability is moved onto the faces
 * once it is under both these shares, of the greatest permeability and of the greatest permeability
 * over size squared. They are chosen to leave ordinary shales, such as SPE10's, as they are. */
#define LOCKING_PERMEABILITY_SHARE 1e-5
#define LOCKING_CONDUCTANCE_SHARE 1e-3

/* A whole cell has one tensor, which cannot follow a top or a bottom that slopes against the
 * layer. Flow along the layer must then cross it a little, and leaks through those sides, both by
 * the slope squared times the anisotropy. So a mimetic cell keeps an anisotropy that is a hundredth
 * of what would matter, and the rest is moved onto its top and bottom. Rock whose permeability
 * across the layer is at least this share of that along it is always left as it is. */
#define SLOPE_MARGIN 100
#define ORDINARY_SHARE 1e-2

/* VMS has no resistances on faces, so there a permeability of 0 becomes this share of the others.
 */
#define VMS_SEALING_SHARE 1e-6

/* A filler's permeability across the layer is so many times its owner's greatest. */
#define FILLER_CONTRAST 1e3

static const int entry_axes[TENSOR_ENTRIES][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}};

/* Also clears the round-off, so that a grid along x, y and z keeps diagonal tensors. */
static bool normalize(double v[3])
{
    double length = vec3_norm(v);
    if (!(length > 0))
        return false;
    for (int d = 0; d < 3; d++)
        v[d] = fabs(v[d]) > 1e-12 * length ? v[d] / length : 0;
    return true;
}

/* From the centre of each minus side to that of the plus side. */
static void find_spans(const struct cell_frame *frame, double spans[3][3])
{
    for (int d = 0; d < 3; d++)
        vec3_subtract(spans[d], frame->to_side[2 * d + 1], frame->to_side[2 * d]);
}

static void find_axes(const struct cell_frame *frame, double axes[3][3])
{
    static const double world[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    find_spans(frame, axes);
    vec3_cross(axes[2], axes[0], axes[1]);
    if (normalize(axes[0]) && normalize(axes[2]))
        vec3_cross(axes[1], axes[2], axes[0]);
    else
        memcpy(axes, world, sizeof world);
}

/* k += amount * a b^T, made symmetric. */
static void add_outer_product(double k[TENSOR_ENTRIES], double amount, const double a[3],
                              const double b[3])
{
    for (int e = 0; e < TENSOR_ENTRIES; e++) {
        int i = entry_axes[e][0], j = entry_axes[e][1];
        k[e] += amount * (a[i] * b[j] + a[j] * b[i]) / 2;
    }
}

static void multiply(const double k[TENSOR_ENTRIES], const double v[3], double product[3])
{
    product[0] = k[XX] * v[0] + k[XY] * v[1] + k[XZ] * v[2];
    product[1] = k[XY] * v[0] + k[YY] * v[1] + k[YZ] * v[2];
    product[2] = k[XZ] * v[0] + k[YZ] * v[1] + k[ZZ] * v[2];
}

/* Which of a cell's three permeabilities its tensor must not have. */
static void find_sealed(const struct model *model, const struct cell_frame *frame,
                        const double given[3], bool is_sealed[3])
{
    double spans[3][3], conductances[3];
    find_spans(frame, spans);
    for (int d = 0; d < 3; d++)
        conductances[d] = given[d] / vec3_dot(spans[d], spans[d]);
    double greatest = fmax(given[0], fmax(given[1], given[2]));
    double greatest_conductance = fmax(conductances[0], fmax(conductances[1], conductances[2]));

    for (int d = 0; d < 3; d++) {
        bool locks = given[d] < LOCKING_PERMEABILITY_SHARE * greatest &&
                     conductances[d] < LOCKING_CONDUCTANCE_SHARE * greatest_conductance;
        is_sealed[d] = given[d] == 0 || (locks && model->formulation == FORMULATION_RT0);
    }
}

/* Gives a sealed direction the least of the other permeabilities, or `fallback` if all are. */
static void choose_finite(const struct model *model, const struct cell_frame *frame,
                          const double given[3], double fallback, double finite[3])
{
    bool is_sealed[3];
    find_sealed(model, frame, given, is_sealed);
    double least = INFINITY;
    for (int d = 0; d < 3; d++)
        if (!is_sealed[d])
            least = fmin(least, given[d]);
    if (isinf(least))
        least = fallback;
    if (model->formulation == FORMULATION_VMS)
        least *= VMS_SEALING_SHARE;
    for (int d = 0; d < 3; d++)
        finite[d] = is_sealed[d] ? least : given[d];
}

/* The greatest slope of a cell's top or bottom against its layer, whether by a wedge or a twist. */
static double find_slope(const struct corner_grid *grid, size_t cell,
                         const struct cell_frame *frame, const double normal[3])
{
    double corners[8][3], spans[3][3], rise = 0;
    corner_grid_corners(grid, cell, corners);
    for (int a = 0; a < 8; a++) {
        for (int b = a - a % 4; b < a; b++) {
            double edge[3];
            vec3_subtract(edge, corners[a], corners[b]);
            rise = fmax(rise, fabs(vec3_dot(edge, normal)));
        }
    }
    find_spans(frame, spans);
    return rise / fmax(vec3_norm(spans[0]), vec3_norm(spans[1]));
}

/* Whether the deck gives the connection above a cell's plus side a value of its own. */
static bool has_given_transmissibility(const struct deck *deck, int axis, size_t cell)
{
    const double *recorded =
        deck_cell_values(deck, (const char *[]){"TRANX", "TRANY", "TRANZ"}[axis]);
    const struct transmissibility_edit *edits = deck->edits[axis];
    return (recorded && recorded[cell] > 0) ||
           (edits && (edits[cell].offset > 0 || edits[cell].low > 0));
}

/* Returns which cells carry flow even with no permeability, for the caller to free. */
static bool *find_given_connections(const struct reservoir *reservoir)
{
    const struct corner_grid *grid = &reservoir->grid;
    const struct deck *deck = &reservoir->deck;
    bool *is_connected = NEW(bool, corner_grid_cells(grid));
    for (size_t p = 0; p < reservoir->pair_count; p++)
        for (int end = 0; end < 2 && reservoir->pairs[p].added > 0; end++)
            is_connected[reservoir->pairs[p].cells[end]] = true;

    for (int axis = 0; axis < 3; axis++) {
        bool has_any = deck->edits[axis] || deck->has_all_transmissibilities;
        for (size_t cell = grid->first_cell; has_any && cell < grid->end_cell; cell++) {
            bool has_next = corner_grid_index(grid, cell, axis) + 1 < grid->size[axis];
            if (has_next && has_given_transmissibility(deck, axis, cell))
                is_connected[cell] = is_connected[cell + corner_grid_stride(grid, axis)] = true;
        }
    }
    return is_connected;
}

/* `k` holds the three permeabilities, in units of `unit`, and is replaced by the tensor. */
static void orient_cell(const struct model *model, size_t cell, double unit,
                        double k[TENSOR_ENTRIES])
{
    struct reservoir *reservoir = model->reservoir;
    struct cell_frame frame = corner_grid_frame(&reservoir->grid, cell);
    double finite[3], axes[3][3];
    choose_finite(model, &frame, k, MILLIDARCY / unit, finite);
    find_axes(&frame, axes);

    double along = fmin(finite[0], finite[1]);
    if (model->formulation == FORMULATION_MIMETIC && finite[2] < ORDINARY_SHARE * along) {
        double slope = find_slope(&reservoir->grid, cell, &frame, axes[2]);
        finite[2] = fmax(finite[2], along * fmin(SLOPE_MARGIN * slope * slope, ORDINARY_SHARE));
    }

    for (int d = 0; d < 3; d++) {
        reservoir->permeability[cell][d] = unit * k[d];
        reservoir->tensor_permeability[cell][d] = unit * finite[d];
    }

    memset(k, 0, TENSOR_ENTRIES * sizeof *k);
    for (int d = 0; d < 3; d++)
        add_outer_product(k, finite[d], axes[d], axes[d]);
}

void reservoir_orient(struct model_filling *filling, struct property_reading *reading)
{
    struct reservoir *reservoir = filling->model->reservoir;
    const struct corner_grid *grid = &reservoir->grid;
    size_t cells = corner_grid_cells(grid), row = sizeof *reservoir->permeability;
    reservoir->permeability = memory_new(cells, row);
    reservoir->tensor_permeability = memory_new(cells, row);

    bool *is_connected = find_given_connections(reservoir);
    for (size_t cell = grid->first_cell; cell < grid->end_cell; cell++) {
        double *k = property_of_cell(reading, (int)cell);
        double sum = k[0] + k[1] + k[2];
        /* A mistake is left as it is, for the checks to name. */
        bool is_sound = k[0] >= 0 && k[1] >= 0 && k[2] >= 0 && isfinite(sum);
        if (grid->states[cell] == CELL_ACTIVE && is_sound && (sum > 0 || is_connected[cell]))
            orient_cell(filling->model, cell, reading->unit ? reading->unit : 1, k);
    }
    free(is_connected);

    if (memcmp(reservoir->permeability, reservoir->tensor_permeability, cells * row) == 0) {
        free(reservoir->tensor_permeability);
        reservoir->tensor_permeability = reservoir->permeability;
    }
}

bool reservoir_changes_tensors(const struct reservoir *reservoir)
{
    const struct corner_grid *grid = &reservoir->grid;
    for (size_t cell = grid->first_cell; reservoir->net_to_gross && cell < grid->end_cell; cell++)
        if (grid->states[cell] == CELL_ACTIVE && reservoir->net_to_gross[cell] != 1)
            return true;
    return reservoir->own_simplices != NULL;
}

bool reservoir_is_filler(const struct model *model, int cell)
{
    const struct mesh *mesh = model->mesh;
    if (!model->reservoir->own_simplices)
        return false;
    int source = mesh_source_cell(mesh, cell);
    int earlier = cell - model->reservoir->own_simplices[source];
    return earlier >= 0 && mesh_source_cell(mesh, earlier) == source;
}

/* In a cell of the mesh, at its centroid. */
static void find_tensor(const struct job *job, const struct model *model, int cell,
                        double k[TENSOR_ENTRIES])
{
    if (!model->cell_tensor) {
        memcpy(k, model->values[CELL_PERMEABILITY] + (size_t)cell * TENSOR_ENTRIES,
               TENSOR_ENTRIES * sizeof *k);
        return;
    }
    double centroid[3], matrix[3][3] = {{0}};
    mesh_cell_centroid(model->mesh, cell, centroid);
    tensor_at(&job->permeability.tensors[model->cell_tensor[cell]], 3, centroid, matrix);
    for (int e = 0; e < TENSOR_ENTRIES; e++)
        k[e] = matrix[entry_axes[e][0]][entry_axes[e][1]];
}

/* For a permeability that was given along x, y and z: its components along the grid. */
static void project_tensors(const struct job *job, const struct model *model)
{
    struct reservoir *reservoir = model->reservoir;
    const struct mesh *mesh = model->mesh;
    reservoir->permeability =
        memory_new((size_t)mesh->source_count, sizeof *reservoir->permeability);
    reservoir->tensor_permeability = reservoir->permeability;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int source = mesh_source_cell(mesh, cell);
        if (cell > 0 && source == mesh_source_cell(mesh, cell - 1))
            continue;
        struct cell_frame frame = corner_grid_frame(&reservoir->grid, (size_t)source);
        double k[TENSOR_ENTRIES], axes[3][3], flux[3];
        find_axes(&frame, axes);
        find_tensor(job, model, cell, k);
        for (int d = 0; d < 3; d++) {
            multiply(k, axes[d], flux);
            reservoir->permeability[source][d] = vec3_dot(axes[d], flux);
        }
    }
}

/* K becomes S K S, where S = s I + (1 - s) n n^T, s^2 is NTG and n is the layer's normal. */
static void apply_net_to_gross(double k[TENSOR_ENTRIES], double ratio, const double normal[3])
{
    double s = sqrt(ratio), flux[3];
    multiply(k, normal, flux);
    for (int e = 0; e < TENSOR_ENTRIES; e++)
        k[e] *= ratio;
    add_outer_product(k, 2 * s * (1 - s), flux, normal);
    add_outer_product(k, (1 - s) * (1 - s) * vec3_dot(normal, flux), normal, normal);
}

static void adjust_tensors(struct model *model)
{
    const struct reservoir *reservoir = model->reservoir;
    for (int cell = 0; cell < model->mesh->cell_count; cell++) {
        int source = mesh_source_cell(model->mesh, cell);
        double *k = model->values[CELL_PERMEABILITY] + (size_t)cell * TENSOR_ENTRIES;
        struct cell_frame frame = corner_grid_frame(&reservoir->grid, (size_t)source);
        double axes[3][3];
        find_axes(&frame, axes);

        double ratio = reservoir->net_to_gross ? reservoir->net_to_gross[source] : 1;
        if (ratio != 1 && ratio > 0)
            apply_net_to_gross(k, ratio, axes[2]);
        if (reservoir_is_filler(model, cell)) {
            const double *own = reservoir->tensor_permeability[source];
            add_outer_product(k, FILLER_CONTRAST * fmax(own[0], fmax(own[1], own[2])), axes[2],
                              axes[2]);
        }
    }
}

/* The job's porosity takes the place of PORO. All else that the deck does to a cell's pore volume
 * stays as a factor: NTG, the multipliers, and the edits of PORV. */
static void scale_porosity(struct model *model)
{
    const struct reservoir *reservoir = model->reservoir;
    const double *replaced = deck_cell_values(&reservoir->deck, "PORO");
    double *factors = pore_factors(&reservoir->deck, "MULTPV");
    for (int cell = 0; cell < model->mesh->cell_count; cell++) {
        int source = mesh_source_cell(model->mesh, cell);
        double factor = factors[source];
        if (reservoir->porosities && replaced && replaced[source] > 0)
            factor = reservoir->porosities[source] / replaced[source];
        model->values[CELL_POROSITY][cell] *= factor;
    }
    free(factors);
}

/* Each of the user's cells keeps its pore volume, whatever was done to its shape. */
static void spread_pore_volumes(struct model *model)
{
    const struct reservoir *reservoir = model->reservoir;
    const struct mesh *mesh = model->mesh;
    double *volumes = NEW(double, mesh->source_count);
    for (int cell = 0; cell < mesh->cell_count; cell++)
        volumes[mesh_source_cell(mesh, cell)] += mesh_cell_volume(mesh, cell);

    double *porosity = model->values[CELL_POROSITY] = NEW(double, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int source = mesh_source_cell(mesh, cell);
        double bulk = fabs(reservoir->bulk_volumes[source]);
        porosity[cell] =
            fmax(reservoir->porosities[source], 0) * (bulk > 0 ? bulk / volumes[source] : 1);
    }
    free(volumes);
}

void reservoir_complete(const struct job *job, struct model *model, struct findings *findings)
{
    if (!model->reservoir->permeability)
        project_tensors(job, model);
    if (reservoir_changes_tensors(model->reservoir))
        adjust_tensors(model);

    if (model->values[CELL_POROSITY])
        scale_porosity(model);
    else if (model->reservoir->porosities)
        spread_pore_volumes(model);
    reservoir_fill_faces(model, findings);
}

void reservoir_cell_block(const struct model *model, int cell, struct cell_block *block)
{
    const struct reservoir *reservoir = model->reservoir;
    assert(reservoir && reservoir->permeability);
    int source = mesh_source_cell(model->mesh, cell);
    struct cell_frame frame = corner_grid_frame(&reservoir->grid, (size_t)source);
    double spans[3][3];
    find_spans(&frame, spans);

    vec3_copy(block->permeability, reservoir->permeability[source]);
    vec3_copy(block->center, frame.center);
    find_axes(&frame, block->axes);
    block->net_to_gross = reservoir->net_to_gross ? reservoir->net_to_gross[source] : 1;
    block->size[0] = hypot(spans[0][0], spans[0][1]);
    block->size[1] = hypot(spans[1][0], spans[1][1]);
    block->size[2] = fabs(spans[2][2]) * block->net_to_gross;
}

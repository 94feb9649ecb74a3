/* Building a model on a reservoir grid, in the grid's coordinates or the map's. */
#include "model/reservoir.h"

#include "formats/grdecl/grid.h"
#include "formats/grdecl/reservoir.h"

#include <math.h>

/* A rectangle in plan. */
struct extent {
    double low[2], high[2];
};

static const struct extent empty_extent = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static void extend(struct extent *extent, const double point[])
{
    for (int d = 0; d < 2; d++) {
        extent->low[d] = fmin(extent->low[d], point[d]);
        extent->high[d] = fmax(extent->high[d], point[d]);
    }
}

static bool overlap(const struct extent *a, const struct extent *b)
{
    return a->low[0] <= b->high[0] && b->low[0] <= a->high[0] && a->low[1] <= b->high[1] &&
           b->low[1] <= a->high[1];
}

static struct extent extent_on_map(const struct deck *deck, const struct extent *on_grid)
{
    struct extent on_map = empty_extent;
    for (int corner = 0; corner < 4; corner++) {
        double point[2] = {corner % 2 ? on_grid->high[0] : on_grid->low[0],
                           corner / 2 ? on_grid->high[1] : on_grid->low[1]};
        deck_point_to_map(deck, point);
        extend(&on_map, point);
    }
    return on_map;
}

/* Refuses a well that misses the grid, but would meet it on the map. */
static void check_wells_on_grid(const struct job *job, const struct extent *on_grid,
                                const struct extent *on_map, struct findings *findings)
{
    for (int w = 0; w < job->well_count; w++) {
        const struct well *well = &job->wells[w];
        struct extent path = empty_extent;
        for (int p = 0; p < well->point_count; p++)
            extend(&path, well->points[p].at);
        if (overlap(&path, on_map) && !overlap(&path, on_grid))
            findings_refuse(findings, "/mesh/coordinates",
                            "The well \"%.100s\" lies outside the grid, but on it once the grid's "
                            "MAPAXES is applied. Add \"coordinates\": \"map\" to \"mesh\".",
                            well->name);
    }
}

static int check_coordinates(const struct job *job, const struct deck *deck,
                             const struct mesh *mesh, struct findings *findings)
{
    bool has_map = deck->has_map_axes && !deck->is_on_map;
    if (job->mesh.map_coordinates && !deck->has_map_axes && !deck->is_on_map)
        findings_warn(findings, "keyword_not_applied",
                      "The job asks for map coordinates, but the grid has no MAPAXES, so its own "
                      "coordinates are taken for the map's.");
    if (job->mesh.map_coordinates || !has_map)
        return 0;

    struct extent on_grid = empty_extent;
    for (int node = 0; node < mesh->node_count; node++)
        extend(&on_grid, mesh->nodes + 3 * (size_t)node);
    struct extent on_map = extent_on_map(deck, &on_grid);
    check_wells_on_grid(job, &on_grid, &on_map, findings);

    /* A deck's wells are placed by their cells, so there the coordinates do not matter. */
    double shift = 0;
    for (int d = 0; d < 2; d++)
        shift += fabs(on_map.low[d] - on_grid.low[d]) + fabs(on_map.high[d] - on_grid.high[d]);
    if (!deck->is_simulation && shift > 1e-6 * (on_grid.high[0] - on_grid.low[0]))
        findings_warn(
            findings, "keyword_not_applied",
            "The keyword MAPAXES is not applied: positions in the job and in the results "
            "are the grid's own. For the map's, add \"coordinates\": \"map\" to \"mesh\".");
    return findings_failed(findings) ? -1 : 0;
}

struct model *reservoir_model(const struct job *job, struct deck *deck, const struct inputs *inputs,
                              struct findings *findings)
{
    struct file_request request = request_for(&job->mesh.file, inputs);
    request.regions = job->mesh.region_array;
    request.whole_cells = formulation_keeps_whole_cells(job->formulation);
    deck->wants_map = job->mesh.map_coordinates;
    const char *pointer = deck->is_simulation ? "/deck/file" : "/mesh/file";

    struct error err;
    struct reservoir *reservoir = NULL;
    struct mesh *mesh = grid_to_mesh(deck, &request, &reservoir, findings, &err);
    if (!mesh) {
        document_blame(&err, pointer, request.reference);
        findings_add(findings, &err);
        return NULL;
    }
    if (check_coordinates(job, &reservoir->deck, mesh, findings) == 0)
        return model_assemble(job, mesh, reservoir, inputs, findings);
    mesh_destroy(mesh);
    reservoir_destroy(reservoir);
    return NULL;
}

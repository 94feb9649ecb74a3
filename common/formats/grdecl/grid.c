/* The choice between simplices and whole cells for a reservoir grid, and its regions and arrays. */
#include "formats/grdecl/grid.h"

#include "base/memory.h"
#include "formats/grdecl/reservoir.h"
#include "text/name_list.h"
#include "text/words.h"

#include <limits.h>
#include <math.h>

static void warn_of_unit(const struct deck *deck, double unit, struct findings *findings)
{
    if (unit && deck->unit && fabs(unit / deck->unit - 1) > 1e-4)
        findings_warn(findings, "unit_overridden",
                      "The grid's file gives lengths in units of %g m, but the job's unit of %g m "
                      "is used. Leave \"unit\" out to follow the file.",
                      deck->unit, unit);
}

static struct mesh *build_mesh(struct reservoir *reservoir, bool whole_cells,
                               struct findings *findings, struct error *err)
{
    if (whole_cells)
        return reservoir_to_whole_cells(reservoir, findings, err);

    if (reservoir->grid.is_blocks && !reservoir->deck.is_simulation)
        corner_grid_join_steps(&reservoir->grid, findings);
    struct mesh *mesh;
    if (reservoir_to_simplices(reservoir, &mesh, findings, err))
        return NULL;
    if (mesh)
        return mesh;

    mesh = reservoir_to_whole_cells(reservoir, findings, err);
    if (mesh)
        mesh->is_nonconforming = true;
    return mesh;
}

/* Copies the properties, with NaN for the cells that ACTNUM or the choice of layers leaves out. */
static void add_arrays(const struct reservoir *reservoir, struct mesh *mesh)
{
    const struct deck *deck = &reservoir->deck;
    const struct corner_grid *grid = &reservoir->grid;
    const double *flags = deck_cell_values(deck, "ACTNUM");
    mesh->arrays = memory_resize(mesh->arrays, (size_t)deck->array_count + 1, sizeof *mesh->arrays);
    for (const struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++) {
        if (words_hold("ACTNUM TRANX TRANY TRANZ", a->name))
            continue;
        double *values = NEW(double, a->count);
        for (size_t cell = 0; cell < a->count; cell++) {
            bool is_chosen = cell >= grid->first_cell && cell < grid->end_cell;
            values[cell] = is_chosen && (!flags || flags[cell] != 0) ? a->values[cell] : NAN;
        }
        mesh->arrays[mesh->array_count++] = (struct mesh_array){
            .name = memory_copy_text(a->name), .components = 1, .values = values};
    }
}

static const struct mesh_array *find_array(const struct mesh *mesh, const char *name)
{
    for (int a = 0; a < mesh->array_count; a++)
        if (strcasecmp(mesh->arrays[a].name, name) == 0)
            return &mesh->arrays[a];
    return NULL;
}

/* Numbers the array's values in the order in which they appear. Returns how many there are, or -1
 * if they cannot be the tags of regions. */
static int index_tags(const struct mesh *mesh, const double values[], struct index *regions,
                      int tags[LIMIT_GROUPS])
{
    int count = 0;
    for (int source = 0; source < mesh->source_count; source++) {
        double value = values[source];
        if (isnan(value))
            continue;
        if (fabs(value) >= INT_MAX || value != rint(value))
            return -1;
        if (index_add(regions, (int)value, count) < count)
            continue;
        if (count == LIMIT_GROUPS - GRID_SIDES)
            return -1;
        tags[count++] = (int)value;
    }
    return count;
}

static void fill_regions(struct mesh *mesh, const double values[], const struct index *regions,
                         const int tags[], int count)
{
    mesh->groups = memory_resize(mesh->groups, (size_t)mesh->group_count + (size_t)count + 1,
                                 sizeof *mesh->groups);
    struct mesh_group *groups = mesh->groups + mesh->group_count;
    mesh->group_count += count;
    for (int r = 0; r < count; r++) {
        groups[r] = (struct mesh_group){.tag = tags[r], .dimension = 3};
        if (tags[r] <= 0) /* Such a tag stands for none. */
            groups[r].name = memory_format("%d", tags[r]);
    }

    size_t *capacities = NEW(size_t, count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        double value = values[mesh_source_cell(mesh, cell)];
        if (isnan(value))
            continue;
        int r = index_find(regions, (int)value);
        groups[r].members = memory_reserve(groups[r].members, &capacities[r],
                                           (size_t)groups[r].count + 1, sizeof(int));
        groups[r].members[groups[r].count++] = cell;
    }
    free(capacities);
}

static int refuse_missing_array(const struct mesh *mesh, const char *name, struct error *err)
{
    struct name_list known = {0};
    for (int a = 0; a < mesh->array_count; a++)
        name_list_add(&known, mesh->arrays[a].name);
    return error_set(err, ERROR_INVALID, "/mesh/regions",
                     "The grid has no cell array \"%.100s\" to take regions from. It has: %s.",
                     name, name_list_text(&known));
}

/* Without a name, SATNUM gives the regions if it can. */
static int add_regions(struct mesh *mesh, const char *name, struct error *err)
{
    const struct mesh_array *array = find_array(mesh, name ? name : "SATNUM");
    if (!array)
        return name ? refuse_missing_array(mesh, name, err) : 0;

    struct index regions = {0};
    int *tags = NEW(int, LIMIT_GROUPS);
    int count = index_tags(mesh, array->values, &regions, tags);
    if (count >= 0)
        fill_regions(mesh, array->values, &regions, tags, count);
    free(tags);
    index_clear(&regions);
    if (count >= 0 || !name)
        return 0;
    return error_set(err, ERROR_INVALID, "/mesh/regions",
                     "The array \"%s\" cannot give regions: it needs one whole number a cell, and "
                     "fewer than %d different ones.",
                     array->name, LIMIT_GROUPS - GRID_SIDES);
}

/* These keywords matter only where cells do not line up. */
static void warn_of_connection_rules(const struct deck *deck, const struct mesh *mesh,
                                     struct findings *findings)
{
    if (deck->forbids_non_neighbors && (mesh->is_nonconforming || deck->connection_count))
        findings_warn(findings, "keyword_not_applied",
                      "The keyword NONNC is not applied: as in OPM Flow, cells of different layers "
                      "are connected where they touch.");
    if (deck->wants_block_formula && mesh->is_nonconforming)
        findings_warn(findings, "keyword_not_applied",
                      "The keyword OLDTRAN is not applied: as in OPM Flow, cells are connected by "
                      "the overlap of their sides, which is NEWTRAN's rule.");
}

struct mesh *grid_to_mesh(struct deck *deck, const struct file_request *request,
                          struct reservoir **reservoir, struct findings *findings,
                          struct error *err)
{
    warn_of_unit(deck, request->unit, findings);
    struct reservoir *built = reservoir_create(deck, request, findings, err);
    struct mesh *mesh = built ? build_mesh(built, request->whole_cells, findings, err) : NULL;
    if (mesh) {
        add_arrays(built, mesh);
        warn_of_connection_rules(&built->deck, mesh, findings);
    }
    if (mesh && add_regions(mesh, request->regions, err)) {
        mesh_destroy(mesh);
        mesh = NULL;
    }

    if (mesh && reservoir)
        *reservoir = built;
    else
        reservoir_destroy(built);
    return mesh;
}

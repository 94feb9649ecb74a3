/* From a raw mesh to a mesh of simplices with its groups and arrays. */
#include "base/memory.h"
#include "formats/cells.h"
#include "formats/index.h"
#include "formats/limits.h"

#include <math.h>
#include <string.h>

/* Elements come in no useful order, so what they will need is fetched this far ahead. */
enum { LOOK_AHEAD = 16 };

struct assembly {
    struct raw_mesh *raw;
    struct mesh *mesh;
    int *original;   /* [element] the first element that has the same corners. */
    int *source;     /* [element] its place among the user's cells; -1 if it is not a cell. */
    int *first_cell; /* [element + 1] where its simplices start. */
    int *node;       /* [point] its number in the mesh; -1 if no cell uses it. */
};

static int dimension_of(const struct raw_mesh *raw, size_t element)
{
    return element_types[raw->elements[element].shape].dimension;
}

static int find_dimension(const struct raw_mesh *raw, struct mesh *mesh, struct error *err)
{
    mesh->dimension = raw_dimension(raw);
    if (mesh->dimension >= 2)
        return 0;
    return error_set(err, ERROR_INVALID, "",
                     "The mesh has no 2D or 3D cells. Once any physical group is defined, Gmsh "
                     "saves only the elements in groups: add a Physical Surface or Volume.");
}

static int check_coordinates(const struct raw_mesh *raw, struct error *err)
{
    for (size_t p = 0; p < raw->point_count; p++)
        for (int d = 0; d < 3; d++)
            if (!(fabs(raw->points[p][d]) < 1e30))
                return error_set(err, ERROR_INVALID, "", "A node has the impossible coordinate %g.",
                                 raw->points[p][d]);
    return 0;
}

static int find_plane(const struct raw_mesh *raw, struct mesh *mesh, struct error *err)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t e = 0; e < raw->element_count; e++) {
        const struct element_type *type = &element_types[raw->elements[e].shape];
        for (int i = 0; type->dimension == 2 && i < type->corner_count; i++) {
            const double *point = raw->points[raw->corners[raw->elements[e].first + i]];
            for (int d = 0; d < 3; d++) {
                low[d] = point[d] < low[d] ? point[d] : low[d];
                high[d] = point[d] > high[d] ? point[d] : high[d];
            }
        }
    }
    int normal = 2;
    for (int d = 1; d >= 0; d--)
        if (high[d] - low[d] < high[normal] - low[normal])
            normal = d;
    int x = normal == 0 ? 1 : 0, y = normal == 2 ? 1 : 2;
    memcpy(mesh->axes, (int[3]){x, y, normal}, sizeof mesh->axes);
    mesh->plane_offset = (low[normal] + high[normal]) / 2;
    double width = fmin(high[x] - low[x], high[y] - low[y]);
    if (high[normal] - low[normal] <= 1e-6 * width + 1e-14 * fabs(mesh->plane_offset))
        return 0;
    return error_set(err, ERROR_INVALID, "",
                     "The mesh is a surface that is not parallel to a coordinate plane: it spans "
                     "%g in x, %g in y and %g in z. Rotate a flat one into the xy, xz or yz plane; "
                     "if it bounds a solid, mesh and save the volume too.",
                     high[0] - low[0], high[1] - low[1], high[2] - low[2]);
}

static bool has_corners_of(const struct raw_mesh *raw, const struct raw_element *a,
                           const struct raw_element *b)
{
    int count = element_types[a->shape].corner_count;
    bool has_all = a->shape == b->shape;
    for (int i = 0; has_all && i < count; i++) {
        has_all = false;
        for (int j = 0; j < count; j++)
            has_all |= raw->corners[a->first + j] == raw->corners[b->first + i];
    }
    return has_all;
}

/* Gmsh 2 repeats an element for each group that it is in, and partitioned files repeat ghosts. */
static int *find_originals(const struct raw_mesh *raw)
{
    size_t size = 16;
    while (size < raw->element_count + raw->element_count / 2)
        size *= 2;
    int *original = NEW(int, raw->element_count), *slots = NEW(int, size);
    uint32_t *hashes = NEW(uint32_t, raw->element_count);
    uint64_t seed = index_seed();
    for (size_t e = 0; e < raw->element_count; e++)
        for (int i = 0; i < element_types[raw->elements[e].shape].corner_count; i++)
            hashes[e] += index_hash(seed + (uint64_t)raw->corners[raw->elements[e].first + i]);
    for (size_t e = 0; e < raw->element_count; e++) {
        if (e + LOOK_AHEAD < raw->element_count)
            __builtin_prefetch(&slots[hashes[e + LOOK_AHEAD] & (size - 1)]);
        size_t at = hashes[e] & (size - 1);
        while (slots[at] &&
               (hashes[slots[at] - 1] != hashes[e] ||
                !has_corners_of(raw, &raw->elements[slots[at] - 1], &raw->elements[e])))
            at = (at + 1) & (size - 1);
        if (!slots[at])
            slots[at] = (int)e + 1;
        original[e] = slots[at] - 1;
    }
    free(slots);
    free(hashes);
    return original;
}

static void number_sources(struct assembly *work)
{
    const struct raw_mesh *raw = work->raw;
    struct mesh *mesh = work->mesh;
    work->source = NEW(int, raw->element_count);
    mesh->source_count = raw->grid[0] * raw->grid[1] * raw->grid[2];
    for (size_t e = 0; e < raw->element_count; e++) {
        if (dimension_of(raw, e) < mesh->dimension)
            work->source[e] = -1;
        else if (raw->grid[0])
            work->source[e] = (int)raw->elements[e].id;
        else if (work->original[e] == (int)e)
            work->source[e] = mesh->source_count++;
        else
            work->source[e] = work->source[work->original[e]];
    }
}

static int split_cells(struct assembly *work, struct error *err)
{
    struct raw_mesh *raw = work->raw;
    struct mesh *mesh = work->mesh;
    size_t width = (size_t)mesh->dimension + 1, capacity = raw->element_count;
    mesh->cells = memory_new(capacity * width, sizeof(int));
    work->first_cell = NEW(int, raw->element_count + 1);
    for (size_t e = 0; e < raw->element_count; e++) {
        size_t ahead = (size_t)raw->elements[e].first + 4 * (size_t)LOOK_AHEAD;
        for (size_t i = ahead; i < ahead + 4 && i < raw->corner_count; i++)
            __builtin_prefetch(raw->points[raw->corners[i]]);
        struct pieces pieces;
        pieces.count = 0;
        if (work->source[e] >= 0 && work->original[e] == (int)e &&
            cells_split(raw, &raw->elements[e], mesh->axes, &pieces, err))
            return -1;
        size_t needed = (size_t)mesh->cell_count + (size_t)pieces.count;
        if (needed > LIMIT_CELLS)
            return error_set(err, ERROR_TOO_LARGE, "",
                             "The mesh splits into more than %d simplices, which is the limit.",
                             LIMIT_CELLS);
        if (needed > capacity)
            mesh->cells = memory_reserve(mesh->cells, &capacity, needed, width * sizeof(int));
        for (int p = 0; p < pieces.count; p++, mesh->cell_count++)
            for (size_t i = 0; i < width; i++)
                mesh->cells[mesh->cell_count * width + i] = pieces.nodes[p][i];
        work->first_cell[e + 1] = mesh->cell_count;
    }
    if (mesh->cell_count == 0)
        return error_set(err, ERROR_INVALID, "",
                         "Every cell of the mesh has collapsed to nothing.");
    return 0;
}

static void map_to_sources(const struct assembly *work)
{
    struct mesh *mesh = work->mesh;
    int *source_cell = NEW(int, mesh->cell_count);
    bool is_identity = mesh->cell_count == mesh->source_count;
    for (size_t e = 0; e < work->raw->element_count; e++) {
        for (int c = work->first_cell[e]; c < work->first_cell[e + 1]; c++) {
            source_cell[c] = work->source[e];
            is_identity &= source_cell[c] == c;
        }
    }
    if (is_identity)
        free(source_cell);
    else
        mesh->source_cell = source_cell;
}

static void keep_used_points(struct assembly *work, double scale)
{
    const struct raw_mesh *raw = work->raw;
    struct mesh *mesh = work->mesh;
    size_t entries = (size_t)mesh->cell_count * (mesh->dimension + 1);
    work->node = NEW(int, raw->point_count);
    for (size_t i = 0; i < entries; i++)
        work->node[mesh->cells[i]] = 1;
    mesh->nodes = NEW(double, raw->point_count * mesh->dimension);
    mesh->plane_offset *= scale;
    for (size_t p = 0; p < raw->point_count; p++) {
        int n = work->node[p] = work->node[p] ? mesh->node_count++ : -1;
        for (int d = 0; n >= 0 && d < mesh->dimension; d++)
            mesh->nodes[n * mesh->dimension + d] = scale * raw->points[p][mesh->axes[d]];
    }
    for (size_t i = 0; (size_t)mesh->node_count < raw->point_count && i < entries; i++)
        mesh->cells[i] = work->node[mesh->cells[i]];
}

/* Appends the element's simplices, except those with a node that is in no cell. */
static void add_faces(const struct assembly *work, int element, struct mesh_group *group)
{
    const struct raw_element *face = &work->raw->elements[element];
    const int *corners = work->raw->corners + face->first;
    int width = work->mesh->dimension, pieces[2][3] = {{0}}, count = 1;
    if (face->shape == ELEMENT_QUADRILATERAL)
        count = split_quadrilateral(corners, pieces);
    else
        memcpy(pieces[0], corners, width * sizeof *corners);
    for (int p = 0; p < count; p++) {
        int *nodes = group->members + (size_t)group->count * width;
        bool is_used = true;
        for (int i = 0; i < width; i++) {
            nodes[i] = work->node[pieces[p][i]];
            is_used &= nodes[i] >= 0;
        }
        group->count += is_used;
    }
}

/* last_group[e] is the last group that took element e, counted from 1. */
static void add_group(const struct assembly *work, const struct raw_group *given, int *last_group)
{
    struct mesh *mesh = work->mesh;
    struct mesh_group *group = &mesh->groups[mesh->group_count++];
    *group = (struct mesh_group){given->name ? memory_copy_text(given->name) : NULL, given->tag,
                                 given->dimension};
    bool is_region = given->dimension == mesh->dimension;
    size_t room = is_region ? 0 : 2 * given->count * mesh->dimension;
    for (size_t i = 0; is_region && i < given->count; i++) {
        int e = work->original[given->elements[i]];
        room += (size_t)(work->first_cell[e + 1] - work->first_cell[e]);
    }
    group->members = NEW(int, room);
    for (size_t i = 0; i < given->count; i++) {
        int e = work->original[given->elements[i]];
        if (last_group[e] == mesh->group_count)
            continue;
        last_group[e] = mesh->group_count;
        if (!is_region)
            add_faces(work, e, group);
        for (int c = work->first_cell[e]; c < work->first_cell[e + 1]; c++)
            group->members[group->count++] = c;
    }
}

static int compare_groups(const void *a, const void *b)
{
    const struct mesh_group *left = a, *right = b;
    if (left->dimension != right->dimension)
        return left->dimension - right->dimension;
    return (left->tag > right->tag) - (left->tag < right->tag);
}

static void add_groups(const struct assembly *work)
{
    const struct raw_mesh *raw = work->raw;
    struct mesh *mesh = work->mesh;
    int *last_group = NEW(int, raw->element_count);
    mesh->groups = NEW(struct mesh_group, raw->group_count);
    for (size_t g = 0; g < raw->group_count; g++)
        if (raw->groups[g].count && raw->groups[g].dimension >= mesh->dimension - 1)
            add_group(work, &raw->groups[g], last_group);
    free(last_group);
    if (!raw->grid[0])
        qsort(mesh->groups, (size_t)mesh->group_count, sizeof *mesh->groups, compare_groups);
}

/* A cell that an array does not mention gets NaN. */
static void add_arrays(const struct assembly *work)
{
    struct mesh *mesh = work->mesh;
    mesh->arrays = NEW(struct mesh_array, work->raw->array_count);
    for (size_t a = 0; a < work->raw->array_count; a++) {
        const struct raw_array *given = &work->raw->arrays[a];
        size_t width = (size_t)given->components, total = width * (size_t)mesh->source_count;
        double *values = NEW(double, total);
        for (size_t i = 0; i < total; i++)
            values[i] = NAN;
        for (size_t i = 0; i < given->count; i++) {
            int e = given->elements ? given->elements[i] : (int)i;
            if (e >= 0 && work->source[e] >= 0)
                memcpy(values + width * (size_t)work->source[e], given->values + width * i,
                       width * sizeof *values);
        }
        mesh->arrays[mesh->array_count++] =
            (struct mesh_array){memory_copy_text(given->name), given->components, values};
    }
}

static int assemble(struct assembly *work, double scale, struct error *err)
{
    if (check_coordinates(work->raw, err) || find_dimension(work->raw, work->mesh, err) ||
        (work->mesh->dimension == 2 && find_plane(work->raw, work->mesh, err)))
        return -1;
    work->original = find_originals(work->raw);
    number_sources(work);
    if (split_cells(work, err))
        return -1;
    map_to_sources(work);
    keep_used_points(work, scale);
    add_groups(work);
    add_arrays(work);
    return mesh_connect(work->mesh, err);
}

struct mesh *raw_to_mesh(struct raw_mesh *raw, double scale, struct findings *findings,
                         struct error *err)
{
    struct mesh *mesh = NEW(struct mesh, 1);
    *mesh = (struct mesh){.axes = {0, 1, 2}, .grid = {raw->grid[0], raw->grid[1], raw->grid[2]}};
    struct assembly work = {raw, mesh};
    int status = assemble(&work, scale, err);
    free(work.original);
    free(work.source);
    free(work.first_cell);
    free(work.node);
    if (status) {
        mesh_destroy(mesh);
        return NULL;
    }
    if (raw->is_curved)
        findings_warn(findings, "second_order",
                      "The mesh has elements of second order or higher. Only their corners are "
                      "used, so curved sides become straight.");
    return mesh;
}

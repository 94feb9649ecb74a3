/* From the elements of a raw mesh to cells, with their groups. */
#include "formats/assemble.h"

#include "base/memory.h"
#include "formats/cells.h"
#include "formats/index.h"
#include "formats/whole.h"
#include "mesh/shapes.h"
#include "mesh/side_index.h"

#include <math.h>
#include <string.h>

/* Elements come in no useful order, so what they will need is fetched this far ahead. */
enum { LOOK_AHEAD = 16 };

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
        for (int i = 0; dimension_of(raw, e) == 2 && i < raw->elements[e].corner_count; i++) {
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

    int x = normal == 0 ? 1 : 0;
    int y = normal == 2 ? 1 : 2;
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
    return a->shape == b->shape && a->corner_count == b->corner_count &&
           shape_nodes_include(raw->corners + a->first, a->corner_count, raw->corners + b->first,
                               b->corner_count);
}

/* Finds repeated elements through an open hash table, whose slots count from 1. Gmsh 2 repeats an
 * element for each group that it is in, and partitioned files repeat their ghosts. */
static int *find_originals(const struct raw_mesh *raw)
{
    size_t size = 16;
    while (size < raw->element_count + raw->element_count / 2)
        size *= 2;
    int *original = NEW(int, raw->element_count), *slots = NEW(int, size);
    uint32_t *hashes = NEW(uint32_t, raw->element_count);
    uint64_t seed = index_seed();
    for (size_t e = 0; e < raw->element_count; e++)
        for (int i = 0; i < raw->elements[e].corner_count; i++)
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
    for (size_t e = 0; e < raw->element_count; e++) {
        size_t ahead = (size_t)raw->elements[e].first + 4 * (size_t)LOOK_AHEAD;
        for (size_t i = ahead; i < ahead + 4 && i < raw->corner_count; i++)
            __builtin_prefetch(raw->points[raw->corners[i]]);
        struct pieces pieces;
        pieces.count = 0;
        if (assembly_is_cell(work, e) &&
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

static void keep_used_points(struct assembly *work)
{
    const struct raw_mesh *raw = work->raw;
    struct mesh *mesh = work->mesh;
    int dim = mesh->dimension, corner_count = mesh_first_corner(mesh, mesh->cell_count);
    work->node = NEW(int, raw->point_count);
    for (int i = 0; i < corner_count; i++)
        work->node[mesh->cells[i]] = 1;

    mesh->nodes = memory_new(raw->point_count * dim, sizeof(double));
    mesh->plane_offset *= work->scale;
    for (size_t p = 0; p < raw->point_count; p++) {
        int node = work->node[p] ? mesh->node_count++ : -1;
        work->node[p] = node;
        for (int d = 0; node >= 0 && d < dim; d++)
            mesh->nodes[node * dim + d] = work->scale * raw->points[p][mesh->axes[d]];
    }
    for (int i = 0; (size_t)mesh->node_count < raw->point_count && i < corner_count; i++)
        mesh->cells[i] = work->node[mesh->cells[i]];
}

/* Turns points into nodes. Returns false if one is in no cell. */
static bool find_nodes(const struct assembly *work, const int points[], int count, int nodes[])
{
    bool is_used = true;
    for (int i = 0; i < count; i++) {
        nodes[i] = work->node[points[i]];
        is_used &= nodes[i] >= 0;
    }
    return is_used;
}

/* Appends the nodes of a face element's simplices, except those with a node that is in no cell. */
static void add_split_face(const struct assembly *work, const struct raw_element *face,
                           struct mesh_group *group)
{
    int width = work->mesh->dimension, loop[MAX_POLYGON_CORNERS], pieces[MAX_POLYGON_CORNERS][3];
    memcpy(loop, work->raw->corners + face->first, face->corner_count * sizeof *loop);
    int count = 1;
    if (face->shape == ELEMENT_QUADRILATERAL) {
        count = split_quadrilateral(loop, pieces);
    } else if (face->shape == ELEMENT_POLYGON) {
        int corner_count = shape_drop_repeats(loop, face->corner_count);
        count = corner_count < 3 ? 0 : cells_triangulate(work->raw, loop, corner_count, pieces);
    } else {
        memcpy(pieces[0], loop, width * sizeof *loop);
    }
    for (int p = 0; p < count; p++)
        if (find_nodes(work, pieces[p], width, group->members + (size_t)group->count * width))
            group->count++;
}

static void add_whole_face(const struct assembly *work, const struct raw_element *element,
                           struct mesh_group *group)
{
    int nodes[MAX_POLYGON_CORNERS];
    if (!find_nodes(work, work->raw->corners + element->first, element->corner_count, nodes))
        return;
    int count = shape_drop_repeats(nodes, element->corner_count);
    int face = side_index_find_face(work->sides, nodes, count);
    if (face >= 0)
        group->faces[group->face_count++] = face;
    else
        group->stray_count++;
}

static void reserve_members(const struct assembly *work, const struct raw_group *given,
                            struct mesh_group *group)
{
    int dim = work->mesh->dimension;
    if (given->dimension < dim && work->sides) {
        group->faces = NEW(int, given->count);
        return;
    }
    size_t room = 0;
    for (size_t i = 0; i < given->count; i++) {
        int e = work->original[given->elements[i]];
        if (given->dimension == dim)
            room += (size_t)(work->first_cell[e + 1] - work->first_cell[e]);
        else
            room += (size_t)(work->raw->elements[e].corner_count - (dim - 1)) * dim;
    }
    group->members = NEW(int, room);
}

/* last_group[e] is the last group that took element e, counted from 1. */
static void add_group(const struct assembly *work, const struct raw_group *given, int *last_group)
{
    struct mesh *mesh = work->mesh;
    struct mesh_group *group = &mesh->groups[mesh->group_count++];
    *group = (struct mesh_group){.name = given->name ? memory_copy_text(given->name) : NULL,
                                 .tag = given->tag,
                                 .dimension = given->dimension};
    reserve_members(work, given, group);
    for (size_t i = 0; i < given->count; i++) {
        int e = work->original[given->elements[i]];
        if (last_group[e] == mesh->group_count)
            continue;
        last_group[e] = mesh->group_count;
        if (given->dimension == mesh->dimension) {
            for (int c = work->first_cell[e]; c < work->first_cell[e + 1]; c++)
                group->members[group->count++] = c;
        } else if (work->sides) {
            add_whole_face(work, &work->raw->elements[e], group);
        } else {
            add_split_face(work, &work->raw->elements[e], group);
        }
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

static int connect_whole_cells(struct assembly *work, struct error *err)
{
    if (whole_finish_cells(work, err))
        return -1;
    work->sides = side_index_create(work->mesh);
    int status = side_index_connect(work->sides, work->mesh, err);
    if (!status)
        add_groups(work);
    side_index_destroy(work->sides);
    work->sides = NULL;
    return status;
}

int assembly_run(struct assembly *work, struct raw_mesh *raw, double scale, bool whole_cells,
                 struct error *err)
{
    assembly_clear(work);
    struct mesh *mesh = NEW(struct mesh, 1);
    *mesh = (struct mesh){.axes = {0, 1, 2}, .grid = {raw->grid[0], raw->grid[1], raw->grid[2]}};
    *work = (struct assembly){.raw = raw, .scale = scale, .mesh = mesh};
    if (check_coordinates(raw, err) || find_dimension(raw, mesh, err) ||
        (mesh->dimension == 2 && find_plane(raw, mesh, err)))
        return -1;

    work->original = find_originals(raw);
    number_sources(work);
    work->first_cell = NEW(int, raw->element_count + 1);
    if (whole_cells ? whole_add_cells(work, err) : split_cells(work, err))
        return -1;
    if (mesh->cell_count == 0)
        return error_set(err, ERROR_INVALID, "",
                         "Every cell of the mesh has collapsed to nothing.");
    map_to_sources(work);
    keep_used_points(work);

    if (whole_cells)
        return connect_whole_cells(work, err);
    add_groups(work);
    return mesh_connect(mesh, err);
}

void assembly_clear(struct assembly *work)
{
    mesh_destroy(work->mesh);
    free(work->original);
    free(work->source);
    free(work->first_cell);
    free(work->node);
    *work = (struct assembly){0};
}

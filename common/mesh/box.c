/* A box of whole quadrilaterals or hexahedra, or cut into triangles or tetrahedra. */
#include "mesh/mesh.h"

#include "base/memory.h"

#include <string.h>

/* The simplices of one square or cube, positively oriented. Bit d of a corner is its step along
 * axis d. */
struct cut {
    int count;
    int corners[6][4];
};

static const struct cut cut_left = {2, {{0, 1, 2}, {1, 3, 2}}};
static const struct cut cut_right = {2, {{0, 1, 3}, {0, 3, 2}}};
static const struct cut cut_cube = {
    6, {{0, 1, 3, 7}, {0, 5, 1, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 6, 4, 7}}};

/* By dimension, the corner of a whole cell that is opposite its first. */
static const int FAR_CORNER[] = {[2] = 2, [3] = 6};

/* Gives the box its nodes, x running fastest, and its groups, which are still empty. */
static struct mesh *start_box(int dimension, const double origin[], const double size[],
                              const int cells[])
{
    static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    assert(dimension == 2 || dimension == 3);
    struct mesh *mesh = NEW(struct mesh, 1);
    *mesh = (struct mesh){
        .dimension = dimension, .axes = {0, 1, 2}, .node_count = 1, .source_count = 1};
    for (int d = 0; d < dimension; d++) {
        mesh->node_count *= cells[d] + 1;
        mesh->source_count *= cells[d];
    }

    mesh->nodes = memory_new((size_t)mesh->node_count * dimension, sizeof(double));
    for (int n = 0; n < mesh->node_count; n++) {
        int rest = n;
        for (int d = 0; d < dimension; d++) {
            int index = rest % (cells[d] + 1);
            mesh->nodes[(size_t)n * dimension + d] = origin[d] + size[d] * index / cells[d];
            rest /= cells[d] + 1;
        }
    }

    mesh->group_count = 2 * dimension;
    mesh->groups = NEW(struct mesh_group, mesh->group_count);
    for (int g = 0; g < mesh->group_count; g++) {
        mesh->groups[g].name = memory_copy_text(names[g]);
        mesh->groups[g].dimension = dimension - 1;
    }
    return mesh;
}

/* Finds a block's index along each axis, and the node at each of its corners. */
static void locate_block(int dimension, const int cells[], int block, int index[3], int nodes[8])
{
    int stride = 1;
    memset(nodes, 0, 8 * sizeof *nodes);
    for (int d = 0; d < dimension; d++) {
        index[d] = block % cells[d];
        for (int corner = 0; corner < 8; corner++)
            nodes[corner] += (index[d] + (corner >> d & 1)) * stride;
        block /= cells[d];
        stride *= cells[d] + 1;
    }
}

/* Adds the simplex's face to a side of the box, if it has one there. */
static void add_to_side(struct mesh *mesh, int axis, int high, const int corners[],
                        const int nodes[])
{
    int face[4], count = 0;
    for (int k = 0; k <= mesh->dimension; k++)
        if ((corners[k] >> axis & 1) == high)
            face[count++] = nodes[k];
    if (count != mesh->dimension)
        return;
    struct mesh_group *side = &mesh->groups[2 * axis + high];
    for (int k = 0; k < count; k++)
        side->members[side->count * count + k] = face[k];
    side->count++;
}

static void cut_block(struct mesh *mesh, const struct cut *cut, const int cells[], int block)
{
    int dim = mesh->dimension, index[3], corner_node[8];
    locate_block(dim, cells, block, index, corner_node);
    for (int s = 0; s < cut->count; s++) {
        int cell = block * cut->count + s, *nodes = &mesh->cells[cell * (dim + 1)];
        mesh->source_cell[cell] = block;
        for (int k = 0; k <= dim; k++)
            nodes[k] = corner_node[cut->corners[s][k]];
        for (int d = 0; d < dim; d++) {
            if (index[d] == 0)
                add_to_side(mesh, d, 0, cut->corners[s], nodes);
            if (index[d] == cells[d] - 1)
                add_to_side(mesh, d, 1, cut->corners[s], nodes);
        }
    }
}

struct mesh *mesh_box(int dimension, const double origin[], const double size[], const int cells[],
                      bool right_diagonal)
{
    const struct cut *cut = dimension == 3 ? &cut_cube : right_diagonal ? &cut_right : &cut_left;
    struct mesh *mesh = start_box(dimension, origin, size, cells);
    mesh->cell_count = mesh->source_count * cut->count;
    mesh->cells = memory_new((size_t)mesh->cell_count * (dimension + 1), sizeof(int));
    mesh->source_cell = NEW(int, mesh->cell_count);
    for (int g = 0; g < mesh->group_count; g++) {
        size_t faces = (size_t)mesh->source_count / cells[g / 2] * (dimension - 1);
        mesh->groups[g].members = memory_new(faces * dimension, sizeof(int));
    }
    for (int block = 0; block < mesh->source_count; block++)
        cut_block(mesh, cut, cells, block);

    struct error err;
    int status = mesh_connect(mesh, &err);
    assert(status == 0);
    (void)status;
    return mesh;
}

static void allocate_whole_cells(struct mesh *mesh, const int cells[])
{
    size_t count = (size_t)mesh->cell_count, side_count = count * 2 * mesh->dimension;
    mesh->cells = NEW(int, count << mesh->dimension);
    mesh->cell_start = NEW(int, count + 1);
    mesh->shapes = NEW(unsigned char, count);
    mesh->volumes = NEW(double, count);
    mesh->centroids = memory_new(count, sizeof *mesh->centroids);

    size_t face_count = 0;
    for (int d = 0; d < mesh->dimension; d++)
        face_count += count + count / cells[d];
    for (int g = 0; g < mesh->group_count; g++)
        mesh->groups[g].faces = NEW(int, count / cells[g / 2]);

    struct mesh_faces *faces = &mesh->faces;
    faces->cells = memory_new(face_count, sizeof *faces->cells);
    faces->normal = memory_new(face_count, sizeof *faces->normal);
    faces->centroid = memory_new(face_count, sizeof *faces->centroid);
    faces->start = NEW(int, count + 1);
    faces->of_cell = NEW(int, side_count);
    faces->shape_side = NEW(unsigned char, side_count);
}

/* Adds the face on a shape side of a cell, and returns it. The neighbor is -1 on the boundary. */
static int add_whole_face(struct mesh *mesh, int cell, int shape_side, int neighbor,
                          const double width[3])
{
    struct mesh_faces *faces = &mesh->faces;
    int face = faces->count++, axis = shape_side / 2;
    double sign = shape_side % 2 ? 1 : -1;
    faces->cells[face][0] = cell;
    faces->cells[face][1] = neighbor;
    faces->normal[face][axis] = sign * width[(axis + 1) % 3] * width[(axis + 2) % 3];

    int corner = mesh->cell_start[cell] + (shape_side % 2 ? FAR_CORNER[mesh->dimension] : 0);
    memcpy(faces->centroid[face], mesh->centroids[cell], sizeof *faces->centroid);
    faces->centroid[face][axis] = mesh->nodes[(size_t)mesh->cells[corner] * mesh->dimension + axis];

    if (neighbor < 0) {
        struct mesh_group *group = &mesh->groups[shape_side];
        group->faces[group->face_count++] = face;
    }
    return face;
}

/* Cells must be added in order, since each takes its lower faces from those before it. */
static void add_whole_cell(struct mesh *mesh, const int cells[], const double width[3], int cell)
{
    static const int around[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    int dim = mesh->dimension, index[3], corner_node[8];
    locate_block(dim, cells, cell, index, corner_node);
    mesh->shapes[cell] = dim == 2 ? CELL_QUADRILATERAL : CELL_HEXAHEDRON;
    mesh->cell_start[cell + 1] = (cell + 1) << dim;
    for (int k = 0; k < 1 << dim; k++)
        mesh->cells[mesh->cell_start[cell] + k] = corner_node[around[k]];

    const double *low = mesh->nodes + (size_t)corner_node[0] * dim;
    const double *high = mesh->nodes + (size_t)corner_node[(1 << dim) - 1] * dim;
    mesh->volumes[cell] = width[0] * width[1] * width[2];
    for (int d = 0; d < dim; d++)
        mesh->centroids[cell][d] = (low[d] + high[d]) / 2;

    struct mesh_faces *faces = &mesh->faces;
    faces->start[cell + 1] = 2 * dim * (cell + 1);
    int stride = 1;
    for (int d = 0; d < dim; d++) {
        int lower = faces->start[cell] + 2 * d, upper = lower + 1;
        int next = index[d] + 1 < cells[d] ? cell + stride : -1;
        if (index[d] == 0)
            faces->of_cell[lower] = add_whole_face(mesh, cell, 2 * d, -1, width);
        else
            faces->of_cell[lower] = faces->of_cell[upper - 2 * dim * stride];
        faces->of_cell[upper] = add_whole_face(mesh, cell, 2 * d + 1, next, width);
        faces->shape_side[lower] = 2 * d;
        faces->shape_side[upper] = 2 * d + 1;
        stride *= cells[d];
    }
}

struct mesh *mesh_box_whole(int dimension, const double origin[], const double size[],
                            const int cells[])
{
    struct mesh *mesh = start_box(dimension, origin, size, cells);
    mesh->cell_count = mesh->source_count;
    allocate_whole_cells(mesh, cells);

    double width[3] = {1, 1, 1};
    for (int d = 0; d < dimension; d++)
        width[d] = size[d] / cells[d];
    for (int cell = 0; cell < mesh->cell_count; cell++)
        add_whole_cell(mesh, cells, width, cell);
    return mesh;
}

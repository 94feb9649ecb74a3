/* A mesh of cells and faces, with its named groups, as every reader delivers it.
 *
 * It has one of two forms. In the simplex form all cells are triangles or tetrahedra that conform,
 * and their geometry is computed when it is needed. In the form of whole cells they have any shape,
 * and their geometry is stored. The accessors below serve both forms.
 *
 * A face lies between two cells, or on the boundary. A side is a face as one cell sees it. A shape
 * side is one of the polygons that bound a cell's shape, such as the six of a hexahedron: at a
 * fault or a hanging node it holds several faces. Lengths are in metres, along the mesh's axes. */
#pragma once

#include "base/findings.h"

#include <assert.h>

/* mesh/shapes.h says how the corners and sides of each are numbered. */
enum cell_shape {
    CELL_TRIANGLE,
    CELL_QUADRILATERAL,
    CELL_POLYGON,
    CELL_TETRAHEDRON,
    CELL_PYRAMID,
    CELL_PRISM,
    CELL_HEXAHEDRON,
    CELL_POLYHEDRON
};

enum face_property {
    /* In series with the face, in 1/m^3: the extra pressure drop is viscosity * R * flow. 0 is
     * none, INFINITY seals the face, and a multiplier over 1 makes it negative. */
    FACE_RESISTANCE,
    /* In m^3, with multipliers and edits; on a boundary face, that of the half cell. Only a
     * reservoir grid of whole cells gives it. NAN where it must be computed from the geometry. */
    FACE_TRANSMISSIBILITY,
    FACE_PROPERTY_COUNT
};

struct mesh_faces {
    int count;
    int (*cells)[2]; /* The second is -1 on the boundary. The normal points out of the first. */
    /* [cell_count + 1] into of_cell. NULL for simplices: each has dimension + 1 sides, and side k
     * is opposite node k. */
    int *start;
    int *of_cell; /* [side] its face. */

    /* These three are NULL for simplices. */
    unsigned char *shape_side; /* [side] the side of the cell's shape that it lies on. */
    double (*normal)[3];       /* Area times unit normal; zeros for a connection with no face. */
    double (*centroid)[3];

    double *values[FACE_PROPERTY_COUNT]; /* [face]; each may be NULL. */
};

/* A named or numbered set of cells, or of faces. Groups may overlap. */
struct mesh_group {
    char *name;    /* NULL if the file gives only a number. */
    int tag;       /* The file's number for it; 0 if it has none. */
    int dimension; /* The mesh's for a region, one less for faces. */
    int count;
    /* A region: cell indices. Faces of simplices: `dimension + 1` node indices each, in any order,
     * from which mesh_connect finds `faces`. */
    int *members;

    int face_count;
    int *faces;      /* Indices into the mesh's faces, inner ones too. */
    int stray_count; /* Faces of the file's group that belong to no active cell. */
};

/* Values that the file holds for each of the user's cells. */
struct mesh_array {
    char *name;
    int components;
    double *values;      /* [source_count][components], as written, in the file's units. */
    bool is_from_points; /* The file gives it at points: each value is the mean of a cell's corners.
                          */
};

struct mesh {
    int dimension; /* 2 or 3. */
    /* The world axis (0 x, 1 y, 2 z) of each coordinate, rising. In 2D, axes[2] is the plane's
     * normal, and the plane lies at plane_offset along it. */
    int axes[3];
    double plane_offset;

    int node_count;
    double *nodes; /* [node_count][dimension], in metres. Each is used by a cell. */

    int cell_count;
    /* The cells' corners, as node indices. A simplex has dimension + 1, and positive measure. */
    int *cells;

    /* The user's cells, before any was split or left out, counted from 0 in the file's order. */
    int source_count;
    int *source_cell; /* [cell_count]; NULL when cell i is the user's cell i. */
    int grid[3];      /* The size of a reservoir grid, whose cells run i fastest; else zeros. */

    int group_count, array_count;
    struct mesh_group *groups;
    struct mesh_array *arrays;

    /* These are NULL for simplices. */
    int *cell_start;       /* [cell_count + 1] into cells. */
    unsigned char *shapes; /* [cell_count] of enum cell_shape. */
    double *volumes, (*centroids)[3];

    /* The sides of polyhedra; NULL if there are none. A cell's entries are the number of its sides
     * and then, for each, the number of its nodes and those nodes. Other shapes have no entries. */
    int *polyhedron_start; /* [cell_count + 1] into polyhedra. */
    int *polyhedra;

    bool is_nonconforming; /* Some cells touch without sharing a whole side. */
    struct mesh_faces faces;
};

/* Accepts NULL and half-built meshes. */
void mesh_destroy(struct mesh *mesh);

/* Releases the faces and their values, but not the groups' lists of them. */
void mesh_clear_faces(struct mesh *mesh);

/* Finds a group of that dimension by its name, or by its number written as text. NULL if none. */
const struct mesh_group *mesh_find_group(const struct mesh *mesh, int dimension, const char *name);

/* A box cut into simplices, with the face groups xmin to zmax. Arrays have `dimension` entries. */
struct mesh *mesh_box(int dimension, const double origin[], const double size[], const int cells[],
                      bool right_diagonal);

/* The same box of whole quadrilaterals or hexahedra, with x running fastest. */
struct mesh *mesh_box_whole(int dimension, const double origin[], const double size[],
                            const int cells[]);

/* Builds the faces of a mesh of simplices from its nodes and cells, in place of any that it has.
 * Fails if more than two cells share a face. */
int mesh_connect(struct mesh *mesh, struct error *err);

/* Drops the other cells, and the nodes and faces that only they use. The order of the rest stays.
 * A face that loses one cell joins the boundary, with no resistance and a transmissibility of NAN.
 */
void mesh_keep_cells(struct mesh *mesh, const bool keep[]);

/* Simplices by their coordinates. Start from {0}, and release `corners` with free(). */
struct simplex_list {
    int count;
    size_t capacity;
    double (*corners)[4][3]; /* dimension + 1 points each, of positive measure. */
};

/* Fills the list, in place of what it held, with simplices that make up the cell. */
void mesh_cell_simplices(const struct mesh *mesh, int cell, struct simplex_list *list);

/* In 2D, volumes are areas and areas are lengths. Unused components are 0. */
double mesh_cell_volume(const struct mesh *mesh, int cell);
void mesh_cell_centroid(const struct mesh *mesh, int cell, double centroid[3]);

/* The normal points out of the cell, and its length is the face's area. */
void mesh_side_geometry(const struct mesh *mesh, int cell, int side, double normal[3],
                        double centroid[3]);

static inline bool mesh_is_simplicial(const struct mesh *mesh)
{
    return !mesh->cell_start;
}

/* A cell's sides run from its first to the next cell's first. Valid for cell == cell_count. */
static inline int mesh_first_side(const struct mesh *mesh, int cell)
{
    return mesh->faces.start ? mesh->faces.start[cell] : cell * (mesh->dimension + 1);
}

/* The same for its corners in `cells`. */
static inline int mesh_first_corner(const struct mesh *mesh, int cell)
{
    return mesh->cell_start ? mesh->cell_start[cell] : cell * (mesh->dimension + 1);
}

static inline enum cell_shape mesh_cell_shape(const struct mesh *mesh, int cell)
{
    if (mesh->shapes)
        return mesh->shapes[cell];
    return mesh->dimension == 2 ? CELL_TRIANGLE : CELL_TETRAHEDRON;
}

/* The cell beyond one of this cell's sides; -1 on the boundary. */
static inline int mesh_neighbor(const struct mesh *mesh, int cell, int side)
{
    const int *cells = mesh->faces.cells[mesh->faces.of_cell[side]];
    return cells[0] == cell ? cells[1] : cells[0];
}

/* The side by which a cell sees one of its own faces. */
static inline int mesh_side_of_face(const struct mesh *mesh, int cell, int face)
{
    int side = mesh_first_side(mesh, cell);
    while (mesh->faces.of_cell[side] != face)
        side++;
    assert(side < mesh_first_side(mesh, cell + 1));
    return side;
}

/* The user's cell that a cell is, or is a part of. */
static inline int mesh_source_cell(const struct mesh *mesh, int cell)
{
    return mesh->source_cell ? mesh->source_cell[cell] : cell;
}

/* A node's coordinates; in 2D the third is 0. */
static inline void mesh_node_point(const struct mesh *mesh, int node, double point[3])
{
    const double *at = mesh->nodes + (size_t)node * mesh->dimension;
    point[0] = at[0];
    point[1] = at[1];
    point[2] = mesh->dimension == 3 ? at[2] : 0;
}

/* From a point in the mesh's coordinates to x, y, z. */
static inline void mesh_to_world(const struct mesh *mesh, const double point[], double world[3])
{
    assert(mesh->dimension <= 3);
    world[mesh->axes[2]] = mesh->plane_offset;
    for (int d = 0; d < mesh->dimension; d++)
        world[mesh->axes[d]] = point[d];
}

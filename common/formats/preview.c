/* A mesh file as a VTU file of simplices that shows its regions and boundaries. */
#include "base/memory.h"
#include "formats/mesh_file.h"
#include "formats/summary.h"
#include "mesh/box_tree.h"
#include "mesh/shapes.h"
#include "mesh/vtu_write.h"

#include <string.h>

/* The groups of a mesh, by their places in the summary; -1 is none. */
struct labels {
    int *of_cell, *of_face;
};

/* The simplices that are drawn. Those of whole cells need not conform, nor be positive. */
struct picture {
    struct item_list nodes, regions, boundaries, source_cells;
};

static int *new_labels(size_t count)
{
    return memset(NEW(int, count), 0xff, count * sizeof(int));
}

static struct labels find_labels(const struct mesh *mesh)
{
    struct labels labels = {new_labels(mesh->cell_count), new_labels(mesh->faces.count)};
    int regions = 0, boundaries = 0;
    for (const struct mesh_group *g = mesh->groups; g < mesh->groups + mesh->group_count; g++) {
        if (g->dimension == mesh->dimension) {
            for (int i = 0; i < g->count; i++)
                labels.of_cell[g->members[i]] = regions;
            regions++;
            continue;
        }
        for (int i = 0; i < g->face_count; i++)
            if (mesh->faces.cells[g->faces[i]][1] < 0)
                labels.of_face[g->faces[i]] = boundaries;
        boundaries++;
    }
    return labels;
}

/* The boundary of the cell's side that holds all of the simplex's nodes but one. */
static int boundary_opposite(const struct mesh *mesh, const struct labels *labels, int cell,
                             const int simplex[], int corner)
{
    int first = mesh_first_side(mesh, cell), dim = mesh->dimension;
    if (mesh_is_simplicial(mesh))
        return labels->of_face[mesh->faces.of_cell[first + corner]];

    int face[3], nodes[MAX_POLYGON_CORNERS];
    for (int k = 0; k < dim; k++)
        face[k] = simplex[k < corner ? k : k + 1];
    for (int side = first; side < mesh_first_side(mesh, cell + 1); side++) {
        int label = labels->of_face[mesh->faces.of_cell[side]];
        if (label < 0)
            continue;
        int count = shape_side_nodes(mesh, cell, mesh->faces.shape_side[side], nodes);
        if (shape_nodes_include(nodes, count, face, dim))
            return label;
    }
    return -1;
}

static void add_simplex(const struct mesh *mesh, const struct labels *labels, int cell,
                        const int simplex[], struct picture *picture)
{
    assert(mesh->dimension <= 3);
    item_list_add(&picture->regions, labels->of_cell[cell]);
    item_list_add(&picture->source_cells, mesh_source_cell(mesh, cell));
    for (int k = 0; k <= mesh->dimension; k++) {
        item_list_add(&picture->nodes, simplex[k]);
        item_list_add(&picture->boundaries, boundary_opposite(mesh, labels, cell, simplex, k));
    }
}

static int place_of_least(const int nodes[], int count)
{
    int least = 0;
    for (int i = 1; i < count; i++)
        least = nodes[i] < nodes[least] ? i : least;
    return least;
}

static void add_polygon(const struct mesh *mesh, const struct labels *labels, int cell,
                        struct picture *picture)
{
    int nodes[MAX_POLYGON_CORNERS], triangles[MAX_POLYGON_CORNERS][3];
    int count = mesh->cell_start[cell + 1] - mesh->cell_start[cell];
    memcpy(nodes, mesh->cells + mesh->cell_start[cell], count * sizeof *nodes);
    struct polygon polygon;
    shape_loop_polygon(mesh, nodes, shape_drop_repeats(nodes, count), &polygon);
    if (!polygon_triangulate(&polygon, triangles))
        return;
    for (int t = 0; t < polygon.count - 2; t++) {
        int simplex[4] = {nodes[triangles[t][0]], nodes[triangles[t][1]], nodes[triangles[t][2]]};
        add_simplex(mesh, labels, cell, simplex, picture);
    }
}

/* Joins the cell's least node to each other side, which is cut as a fan from its own least node. So
 * neighbours agree, and the viewer can leave out the faces between them. */
static void add_solid(const struct mesh *mesh, const struct labels *labels, int cell,
                      struct picture *picture)
{
    const int *corners = mesh->cells + mesh->cell_start[cell];
    int apex =
        corners[place_of_least(corners, mesh->cell_start[cell + 1] - mesh->cell_start[cell])];
    for (int s = 0; s < shape_side_count(mesh, cell); s++) {
        int nodes[MAX_POLYGON_CORNERS], count = shape_side_loop(mesh, cell, s, nodes);
        int least = place_of_least(nodes, count);
        for (int i = 1; nodes[least] != apex && i < count - 1; i++) {
            int simplex[4] = {apex, nodes[least], nodes[(least + i) % count],
                              nodes[(least + i + 1) % count]};
            add_simplex(mesh, labels, cell, simplex, picture);
        }
    }
}

int summary_draw_mesh(const struct mesh *mesh, const char *path, struct error *err)
{
    struct labels labels = find_labels(mesh);
    struct picture picture = {0};
    for (int c = 0; c < mesh->cell_count; c++) {
        if (mesh_is_simplicial(mesh))
            add_simplex(mesh, &labels, c, mesh->cells + mesh_first_corner(mesh, c), &picture);
        else if (mesh->dimension == 2)
            add_polygon(mesh, &labels, c, &picture);
        else
            add_solid(mesh, &labels, c, &picture);
    }

    struct mesh drawn = {.dimension = mesh->dimension,
                         .axes = {mesh->axes[0], mesh->axes[1], mesh->axes[2]},
                         .plane_offset = mesh->plane_offset,
                         .node_count = mesh->node_count,
                         .nodes = mesh->nodes,
                         .cell_count = picture.regions.count,
                         .cells = picture.nodes.items};
    struct vtu_array arrays[] = {
        {"region", VTU_INT32, false, 1, picture.regions.items},
        {"source_cell", VTU_INT32, false, 1, picture.source_cells.items},
        {"boundary", VTU_INT32, false, mesh->dimension + 1, picture.boundaries.items}};
    int status = vtu_write(path, &drawn, arrays, COUNT_OF(arrays), err);
    free(labels.of_cell);
    free(labels.of_face);
    free(picture.nodes.items);
    free(picture.regions.items);
    free(picture.source_cells.items);
    free(picture.boundaries.items);
    return status;
}

int summary_write_preview(const struct inputs *inputs, const char *reference,
                          const json_t *includes, const char *path, struct error *err)
{
    struct file_request request = {inputs, reference, includes};
    struct document document;
    if (file_request_open(&request, &document, err))
        return -1;
    struct findings findings = {0};
    struct mesh *mesh = mesh_file_read(&document, &request, &findings, err);
    int status = mesh ? summary_draw_mesh(mesh, path, err) : -1;
    mesh_destroy(mesh);
    findings_clear(&findings);
    return status;
}

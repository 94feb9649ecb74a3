/* One rank's share of a model. */
#pragma once

#include "labels/labels.h"
#include "parallel/halo.h"

struct subdomain {
    /* The rank's cells and their faces, with no groups; whole cells have no corners or nodes. A
     * face that another rank shares looks like a boundary face here, and so does each side of a
     * sealed one. A cell's faces are in the same order as in the whole mesh. */
    struct mesh mesh;
    int *cell_id, *node_id; /* Their indices in the whole mesh. */
    struct ghosts node_ghosts, face_ghosts;
    double centre[3]; /* The middle of the whole mesh's extent. */

    int *cell_tensor; /* As in struct model. */
    double *values[CELL_PROPERTY_COUNT];
    struct labels labels;

    bool borrows_model; /* The mesh and the properties are the model's own arrays. */
};

/* Collective. Rank 0 has the model and its labels, and sends each rank its share, with the cells in
 * the order of partition/bisect.h. The other ranks pass NULL. */
struct subdomain *subdomain_distribute(struct comm comm, const struct model *model,
                                       const struct labels *labels);

/* For one rank: the whole model as it is, without a copy. The cells keep their order, and sealed
 * faces stay whole. The model must outlive it. */
struct subdomain *subdomain_borrow(const struct model *model, const struct labels *labels);

/* Accepts NULL. */
void subdomain_destroy(struct subdomain *subdomain);

/* Collective. Puts a value for each side of each rank's cells in its place among the sides of the
 * whole mesh. Only rank 0 has `whole`, and gets the array, which the caller frees. */
double *subdomain_gather_sides(struct comm comm, const struct subdomain *subdomain,
                               const struct mesh *whole, const double values[]);

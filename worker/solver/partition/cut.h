/* Cutting a model into subdomains, on the rank that has it. */
#pragma once

#include "partition/subdomain.h"

struct cutter;

/* It borrows the model and the labels. */
struct cutter *cutter_create(const struct model *model, const struct labels *labels, int ranks);
void cutter_destroy(struct cutter *cutter);

/* The subdomain of rank 0, then of rank 1, and so on. The caller owns it. */
struct subdomain *cutter_next(struct cutter *cutter);

/* Some cells of a subdomain as a subdomain of their own, for one rank and with no labels. Its
 * cell_id and node_id are their indices in `whole`. */
struct subdomain *cut_part(const struct subdomain *whole, const int cells[], int count);

/* A copy of the rows with these indices, which the caller frees. NULL for NULL. */
void *pick_rows(const void *rows, size_t row_size, const int ids[], int count);

/* The middle of a mesh's extent. */
void find_mesh_centre(const struct mesh *mesh, double centre[3]);

/* Cutting a model into subdomains, on the rank that has it. */
#pragma once

#include "partition/subdomain.h"

struct cutter;

/* It borrows the model and the labels. */
struct cutter *cutter_create(const struct model *model, const struct labels *labels, int ranks);
void cutter_destroy(struct cutter *cutter);

/* The subdomain of rank 0, then of rank 1, and so on. The caller owns it. */
struct subdomain *cutter_next(struct cutter *cutter);

/* The middle of a mesh's extent. */
void find_mesh_centre(const struct mesh *mesh, double centre[3]);

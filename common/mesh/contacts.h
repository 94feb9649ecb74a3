/* Where boundary sides lie against each other without sharing all their corners: at hanging nodes,
 * between stepped layers, and where parts were meshed apart. */
#pragma once

#include "mesh/surface.h"

enum contact_kind {
    CONTACT_TOUCHING, /* The sides overlap, with no more than round-off between them. */
    CONTACT_NESTED,   /* They touch, and the nodes of one are among the other's. */
    CONTACT_SEALED,   /* They touch, but along a crack that is to stay one. */
    CONTACT_NEAR,     /* There is a gap between them that is small against their cells. */
    CONTACT_CROSSING, /* Their cells overlap by that little. */
    CONTACT_KIND_COUNT
};

struct contact {
    int sides[2]; /* In the surface. */
    enum contact_kind kind;
    double gap;                    /* The greatest distance between them. */
    double normal[3], centroid[3]; /* Of the overlap; the area normal points out of the first. */
};

/* Start from {0}, and release `items` with free(). */
struct contact_list {
    size_t count, capacity;
    struct contact *items;
};

int contacts_find(struct surface *surface, struct contact_list *contacts, struct error *err);

/* Seals each connected patch of contacts that has a duplicate node. `first` is from
 * surface_find_duplicates. */
void contacts_seal_cracks(const struct surface *surface, const int first[],
                          struct contact_list *contacts);

static inline bool contact_joins(const struct contact *contact)
{
    return contact->kind == CONTACT_TOUCHING || contact->kind == CONTACT_NESTED;
}

/* Makes a face of each contact that joins, and a boundary face of what is left of its sides. The
 * groups follow. The mesh is the surface's, of whole cells; the surface's faces no longer hold. */
void contacts_join(const struct surface *surface, const struct contact_list *contacts,
                   struct mesh *mesh);

/* How far round-off of that size along each axis can change a polygon's area, by moving one edge of
 * each opposite pair. A smaller area is a sliver that may as well not exist. */
double contacts_sliver_area(const struct polygon *polygon, const double unit_normal[3],
                            const double tolerance[3]);

/* Turning contacts into faces. */
#include "base/memory.h"
#include "mesh/contacts.h"
#include "mesh/face_list.h"
#include "mesh/vec3.h"

/* What is left of a side after its contacts. */
struct remainder {
    bool has_contacts;
    double normal[3];
    double moment[3]; /* About the side's centroid, by area in the side's mean plane. */
};

struct joining {
    const struct surface *surface;
    const struct mesh *mesh;
    struct face_list list;
    struct remainder *remainders; /* [side of the surface] */
    struct item_list origins;     /* Pairs of an old face and a new one that is a part of it. */
};

static void note_origin(struct joining *work, int old_face, int new_face)
{
    item_list_add(&work->origins, old_face);
    item_list_add(&work->origins, new_face);
}

static void copy_inner_faces(struct joining *work)
{
    const struct mesh_faces *faces = &work->mesh->faces;
    for (int f = 0; f < faces->count; f++) {
        const int *cells = faces->cells[f];
        if (cells[1] < 0)
            continue;
        int shape_sides[2];
        for (int k = 0; k < 2; k++)
            shape_sides[k] = faces->shape_side[mesh_side_of_face(work->mesh, cells[k], f)];
        int face =
            face_list_add(&work->list, cells, shape_sides, faces->normal[f], faces->centroid[f]);
        note_origin(work, f, face);
    }
}

static void add_contact(struct joining *work, const struct contact *contact)
{
    int cells[2], shape_sides[2];
    for (int k = 0; k < 2; k++) {
        const struct surface_side *side = &work->surface->sides[contact->sides[k]];
        cells[k] = side->cell;
        shape_sides[k] = side->shape_side;
        note_origin(work, side->face, work->list.count);

        struct remainder *left = &work->remainders[contact->sides[k]];
        double sign = k == 0 ? 1 : -1, offset[3];
        vec3_subtract(offset, contact->centroid, work->mesh->faces.centroid[side->face]);
        left->has_contacts = true;
        vec3_add(left->normal, -sign, contact->normal);
        vec3_add(left->moment, -sign * vec3_dot(contact->normal, side->unit_normal), offset);
    }
    face_list_add(&work->list, cells, shape_sides, contact->normal, contact->centroid);
}

static bool is_sliver(const struct surface *surface, int index, double area)
{
    const struct surface_side *side = &surface->sides[index];
    struct polygon polygon;
    double tolerance[3];
    surface_polygon(surface, index, &polygon, NULL);
    surface_tolerance(surface, side->diameter, tolerance);
    return area <= contacts_sliver_area(&polygon, side->unit_normal, tolerance);
}

/* All that is left of a side is one face, even if it lies in several pieces. */
static void add_remainder(struct joining *work, int index)
{
    const struct surface_side *side = &work->surface->sides[index];
    struct remainder *left = &work->remainders[index];
    double centroid[3];
    vec3_copy(centroid, work->mesh->faces.centroid[side->face]);
    vec3_add(left->normal, 1, work->mesh->faces.normal[side->face]);
    if (left->has_contacts) {
        double area = vec3_dot(left->normal, side->unit_normal);
        if (is_sliver(work->surface, index, area))
            return;
        vec3_add(centroid, 1 / area, left->moment);
    }
    int face = face_list_add(&work->list, (int[]){side->cell, -1}, (int[]){side->shape_side, 0},
                             left->normal, centroid);
    note_origin(work, side->face, face);
}

static int compare_pairs(const void *left, const void *right)
{
    const int *a = left, *b = right;
    return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

/* Gives each group the parts of its old faces, each once. */
static void update_groups(struct joining *work, struct mesh *mesh)
{
    int pair_count = work->origins.count / 2, *pairs = work->origins.items;
    int *start = NEW(int, (size_t)mesh->faces.count + 1), *last_group = NEW(int, work->list.count);
    qsort(pairs, pair_count, 2 * sizeof(int), compare_pairs);
    for (int p = 0; p < pair_count; p++)
        start[pairs[2 * p] + 1]++;
    for (int f = 0; f < mesh->faces.count; f++)
        start[f + 1] += start[f];

    for (int g = 0; g < mesh->group_count; g++) {
        struct mesh_group *group = &mesh->groups[g];
        struct item_list parts = {0};
        for (int i = 0; i < group->face_count; i++) {
            for (int p = start[group->faces[i]]; p < start[group->faces[i] + 1]; p++) {
                int face = pairs[2 * p + 1];
                if (last_group[face] != g + 1)
                    item_list_add(&parts, face);
                last_group[face] = g + 1;
            }
        }
        free(group->faces);
        group->faces = parts.items;
        group->face_count = parts.count;
    }
    free(start);
    free(last_group);
}

void contacts_join(const struct surface *surface, const struct contact_list *contacts,
                   struct mesh *mesh)
{
    assert(surface->mesh == mesh && !mesh_is_simplicial(mesh));
    struct joining work = {surface, mesh, .remainders = NEW(struct remainder, surface->count)};
    copy_inner_faces(&work);
    for (size_t c = 0; c < contacts->count; c++)
        if (contact_joins(&contacts->items[c]))
            add_contact(&work, &contacts->items[c]);
    for (int s = 0; s < surface->count; s++)
        add_remainder(&work, s);
    free(work.remainders);

    if (mesh->group_count && work.origins.count)
        update_groups(&work, mesh);
    free(work.origins.items);
    mesh_clear_faces(mesh);
    face_list_finish(&work.list, mesh);
    mesh->is_nonconforming = true;
}

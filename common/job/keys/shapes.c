/* The outline, holes and regions of a shape mesh. The keys of every form fill one struct shape. */
#include "job/keys/key.h"

#include <math.h>

#define SHAPE(member) offsetof(struct shape, member)

static void check_center(struct node node, const struct shape *shape, int dimension)
{
    if (node.value && shape->center.count && shape->center.count != dimension)
        node_refuse(node_member(node, "center"),
                    "Give %d coordinates: a circle is 2D, and a cylinder 3D.", dimension);
}

static const struct key circle_keys[] = {
    {"center", &key_vector, SHAPE(center), .required = "a point", .quantity = QUANTITY_LENGTH},
    {"radius", &key_quantity, SHAPE(radius), .flags = KEY_POSITIVE, .required = "a length",
     .quantity = QUANTITY_LENGTH},
    {0},
};

static void finish_circle(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    check_center(node, owner, 2);
}

static const struct section circle_section = {circle_keys, .finish = finish_circle};

static const struct key cylinder_keys[] = {
    {"center", &key_vector, SHAPE(center), "Of the base.", .required = "a point",
     .quantity = QUANTITY_LENGTH},
    {"radius", &key_quantity, SHAPE(radius), .flags = KEY_POSITIVE, .required = "a length",
     .quantity = QUANTITY_LENGTH},
    {"axis", &key_vector, SHAPE(axis), "From the base to the top.", KEY_DEFAULTED, .one_of = 1,
     .quantity = QUANTITY_LENGTH},
    {"height", &key_quantity, SHAPE(axis.at[2]), "For an axis along z.",
     KEY_POSITIVE | KEY_NOT_WRITTEN, .one_of = 1, .quantity = QUANTITY_LENGTH},
    {0},
};

static void finish_cylinder(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job, (void)is_clean;
    if (!node.value)
        return;
    struct shape *shape = owner;
    check_center(node, shape, 3);

    const double *axis = shape->axis.at;
    double length = hypot(hypot(axis[0], axis[1]), axis[2]);
    if (shape->axis.count && (shape->axis.count != 3 || length == 0))
        node_refuse(node_member(node, "axis"),
                    "Give the 3 components of the step from the base to the top.");
    shape->axis.count = 3;
}

static const struct section cylinder_section = {cylinder_keys, .finish = finish_cylinder};

static const struct key box_keys[] = {
    {"origin", &key_vector, SHAPE(origin), "The least corner; 0 by default.", KEY_DEFAULTED,
     .quantity = QUANTITY_LENGTH},
    {"size", &key_sides, SHAPE(size), .required = "the lengths of the sides, such as [100, 50]"},
    {0},
};

/* In 2D a box becomes a polygon. */
static void finish_box(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)is_clean;
    if (!node.value)
        return;
    struct shape *shape = owner;
    finish_extent(node, &shape->origin, &shape->size);
    if (shape->size.count != 2)
        return;

    double left = shape->origin.at[0];
    double bottom = shape->origin.at[1];
    double right = left + shape->size.at[0];
    double top = bottom + shape->size.at[1];
    shape->kind = SHAPE_POLYGON;
    shape->point_count = 4;
    shape->points = job_allocate(job, 4, sizeof *shape->points);
    shape->points[0] = (struct vector){2, {left, bottom}};
    shape->points[1] = (struct vector){2, {right, bottom}};
    shape->points[2] = (struct vector){2, {right, top}};
    shape->points[3] = (struct vector){2, {left, top}};
}

static const struct section box_section = {box_keys, .finish = finish_box};

static const struct key shape_keys[] = {
    {"name", &key_name, SHAPE(name), "Becomes the name of the boundary or the region.",
     KEY_DEFAULTED},
    {"circle", &key_object, .one_of = 1, .kind = SHAPE_CIRCLE, .section = &circle_section},
    {"polygon", &key_points, SHAPE(points), "The corners, in order.", .one_of = 1,
     .kind = SHAPE_POLYGON, .least = 3, .second_offset = SHAPE(point_count)},
    {"box", &key_object, .one_of = 1, .kind = SHAPE_BOX, .section = &box_section},
    {"cylinder", &key_object, .one_of = 1, .kind = SHAPE_CYLINDER, .section = &cylinder_section},
    {0},
};

/* Drops each point of a polygon that repeats the next one, or closes the ring. */
static void finish_shape(struct job *job, struct node node, void *owner, bool is_clean)
{
    (void)job;
    struct shape *shape = owner;
    struct node polygon = node_member(node, "polygon");
    if (!polygon.value || !is_clean)
        return;

    struct vector *points = shape->points;
    int given = shape->point_count;
    int kept = 0;
    for (int i = 0; i < given; i++) {
        if (points[i].count != 2)
            node_refuse(node_item(polygon, i), "Give 2 coordinates: a polygon is 2D.");
        const double *next = points[(i + 1) % given].at;
        if (points[i].at[0] != next[0] || points[i].at[1] != next[1])
            points[kept++] = points[i];
    }
    if (kept < 3)
        node_refuse(polygon, "The polygon \"%.64s\" needs three different points.", shape->name);
    shape->point_count = kept;
}

static void write_box_as_polygon(const void *owner, json_t *written)
{
    const struct shape *shape = owner;
    if (shape->kind == SHAPE_POLYGON && json_object_del(written, "box") == 0)
        json_object_set_new(written, "polygon", write_points(shape->points, shape->point_count));
}

const struct section shape_section = {
    .keys = shape_keys,
    .title = "shape",
    .size = sizeof(struct shape),
    .kind_mark = MARK(struct shape, kind),
    .finish = finish_shape,
    .rewrite = write_box_as_polygon,
};

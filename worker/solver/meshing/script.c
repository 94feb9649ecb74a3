/* Shapes in the plane are stretched here, into ellipses and polygons. Solids are cut as they are,
 * where their faces meet exactly, and stretched by Gmsh afterwards. */
#include "meshing/script.h"

/* The least number of nodes on a circle. A mesh that metric.c fits starts coarse, and needs more.
 */
enum { CIRCLE_NODES = 7, COARSE_CIRCLE_NODES = 24 };

struct script {
    FILE *stream;
    const struct frame *frame;
    const char *body; /* "Surface" or "Volume" */
};

static void write_polygon(const struct script *script, const struct shape *polygon)
{
    int count = polygon->point_count;
    fputs("p = newp; l = newl;\n", script->stream);
    for (int i = 0; i < count; i++) {
        double at[3];
        frame_from_world(script->frame, polygon->points[i].at, at);
        fprintf(script->stream, "Point(p + %d) = {%.17g, %.17g, 0};\n", i, at[0], at[1]);
    }
    for (int i = 0; i < count; i++)
        fprintf(script->stream, "Line(l + %d) = {p + %d, p + %d};\n", i, i, (i + 1) % count);
    fprintf(script->stream,
            "w = newll; Curve Loop(w) = {l : l + %d}; s = news; Plane Surface(s) = {w};\n",
            count - 1);
}

static void write_circle(const struct script *script, const struct shape *circle)
{
    double at[3], axes[2][3], zoom = script->frame->zoom;
    frame_from_world(script->frame, circle->center.at, at);
    stretched_axes(&script->frame->stretch, circle, axes);
    double major = hypot(axes[0][0], axes[0][1]), minor = hypot(axes[1][0], axes[1][1]);
    fprintf(script->stream, "s = news; Disk(s) = {%.17g, %.17g, 0, %.17g, %.17g};\n", at[0], at[1],
            zoom * major, zoom * min(minor, major));
    if (axes[0][1] != 0)
        fprintf(script->stream, "Rotate {{0, 0, 1}, {%.17g, %.17g, 0}, %.17g} {Surface{s};}\n",
                at[0], at[1], atan2(axes[0][1], axes[0][0]));
}

static void write_solid(const struct script *script, const struct shape *solid)
{
    const struct frame *frame = script->frame;
    bool is_box = solid->kind == SHAPE_BOX;
    const double *from = is_box ? solid->origin.at : solid->center.at;
    const double *span = is_box ? solid->size.at : solid->axis.at;
    fprintf(script->stream, "s = newv; %s(s) = {", is_box ? "Box" : "Cylinder");
    for (int d = 0; d < 3; d++)
        fprintf(script->stream, "%s%.17g", d ? ", " : "",
                frame->zoom * (from[d] - frame->center[d]));
    for (int d = 0; d < 3; d++)
        fprintf(script->stream, ", %.17g", frame->zoom * span[d]);
    if (!is_box)
        fprintf(script->stream, ", %.17g", frame->zoom * solid->radius);
    fputs("};\n", script->stream);
}

/* Writes a shape, and adds it to one of the script's lists. */
static void write_shape(const struct script *script, const struct shape *shape, const char *list)
{
    if (shape->kind == SHAPE_POLYGON)
        write_polygon(script, shape);
    else if (shape->kind == SHAPE_CIRCLE)
        write_circle(script, shape);
    else
        write_solid(script, shape);
    fprintf(script->stream, "%s() += s;\n", list);
}

/* Writes a patch as a box, which stands clear of the outline wherever it reaches it. A flat patch
 * is given depth, but less than half of the outline's, so that it misses the opposite side. */
static void write_patch(const struct script *script, struct extent patch)
{
    int dim = script->frame->dim;
    struct extent outline = shape_extent(&script->frame->job->mesh.outline);
    double depth = INFINITY;
    for (int d = 0; d < dim; d++) {
        double side = patch.high[d] - patch.low[d];
        depth = min(depth, side > 0 ? side : 0.4 * (outline.high[d] - outline.low[d]));
    }
    struct shape box = {.kind = SHAPE_BOX};
    for (int d = 0; d < dim; d++) {
        bool is_flat = patch.low[d] == patch.high[d];
        if (is_flat || patch.low[d] == outline.low[d])
            patch.low[d] -= depth;
        if (is_flat || patch.high[d] == outline.high[d])
            patch.high[d] += depth;
        box.origin.at[d] = patch.low[d];
        box.size.at[d] = patch.high[d] - patch.low[d];
    }
    struct vector corners[4] = {{2, {patch.low[0], patch.low[1]}},
                                {2, {patch.high[0], patch.low[1]}},
                                {2, {patch.high[0], patch.high[1]}},
                                {2, {patch.low[0], patch.high[1]}}};
    struct shape rectangle = {.kind = SHAPE_POLYGON, .point_count = 4, .points = corners};
    write_shape(script, dim == 2 ? &rectangle : &box, "parts");
}

/* A Boolean operation on all the bodies so far and the list `tools`, which it uses up. */
static void write_cut(const struct script *script, const char *operation, const char *tools)
{
    fprintf(script->stream,
            "If (#%s() > 0)\nBoolean%s{%s{rock()}; Delete;}{%s{%s()}; Delete;}\n"
            "rock() = %s{:};\nEndIf\n",
            tools, operation, script->body, script->body, tools, script->body);
}

static bool is_point(const struct patch *patch)
{
    return point_distance(patch->extent.low, patch->extent.high) == 0;
}

static void write_geometry(const struct script *script, const struct patches *patches)
{
    const struct job_mesh *shapes = &script->frame->job->mesh;
    const struct patch *end = patches->items + patches->count;
    fputs("rock() = {}; parts() = {}; rim() = {}; holes() = {};\n", script->stream);
    write_shape(script, &shapes->outline, "rock");
    for (int r = 0; r < shapes->region_count; r++)
        write_shape(script, &shapes->regions[r], "parts");
    for (const struct patch *patch = patches->items; patch < end; patch++)
        if (patch->is_exact && !is_point(patch))
            write_patch(script, patch->extent);
    write_cut(script, "Fragments", "parts");
    fputs("If (#parts() > 0)\n", script->stream);
    write_shape(script, &shapes->outline, "rim");
    fputs("EndIf\n", script->stream);
    write_cut(script, "Intersection", "rim");
    for (int h = 0; h < shapes->hole_count; h++)
        write_shape(script, &shapes->holes[h], "holes");
    write_cut(script, "Difference", "holes");
    fputs("ends() = {};\n", script->stream);
    for (const struct patch *patch = patches->items; patch < end; patch++)
        if (is_point(patch)) {
            double at[3];
            frame_from_world(script->frame, patch->extent.low, at);
            fprintf(script->stream, "p = newp; Point(p) = {%.17g, %.17g, 0}; ends() += p;\n", at[0],
                    at[1]);
        }
    fputs(
        "If (#ends() > 0)\nBooleanFragments{Surface{:}; Delete;}{Point{ends()}; Delete;}\nEndIf\n",
        script->stream);
}

void script_write(const struct frame *frame, const struct patches *patches, const char *view,
                  FILE *stream)
{
    struct script script = {stream, frame, frame->dim == 2 ? "Surface" : "Volume"};
    fputs("SetFactory(\"OpenCASCADE\");\n", stream);
    write_geometry(&script, patches);
    if (frame->dim == 3 && frame->alignment == ALIGN_BY_MAP) {
        fputs("Affine {", stream);
        for (int i = 0; i < 3; i++)
            fprintf(stream, "%s%.17g, %.17g, %.17g, 0", i ? ", " : "", frame->stretch.at[i][0],
                    frame->stretch.at[i][1], frame->stretch.at[i][2]);
        fputs("} {Volume{:};}\n", stream);
    }
    fprintf(stream,
            "rock() = %s{:};\n"
            "For i In {0 : #rock() - 1}\nPhysical %s(i + 1) = {rock(i)};\nEndFor\n"
            "Merge \"%s\";\n"
            "Background Mesh View[0];\n"
            "Mesh.CharacteristicLengthExtendFromBoundary = 0;\n"
            "Mesh.CharacteristicLengthFromPoints = 0;\n"
            "Mesh.LcIntegrationPrecision = 1e-4;\n"
            "Mesh.MinimumCirclePoints = %d;\n"
            "Mesh.Binary = 1;\n",
            script.body, script.body, view,
            frame->alignment == ALIGN_BY_METRIC ? COARSE_CIRCLE_NODES : CIRCLE_NODES);
}

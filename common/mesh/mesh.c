/* Releasing a mesh, and looking up its groups. */
#include "mesh/mesh.h"

#include <stdlib.h>
#include <string.h>

void mesh_clear_faces(struct mesh *mesh)
{
    struct mesh_faces *faces = &mesh->faces;
    free(faces->cells);
    free(faces->start);
    free(faces->of_cell);
    free(faces->shape_side);
    free(faces->normal);
    free(faces->centroid);
    for (int p = 0; p < FACE_PROPERTY_COUNT; p++)
        free(faces->values[p]);
    *faces = (struct mesh_faces){0};
}

void mesh_destroy(struct mesh *mesh)
{
    if (!mesh)
        return;
    for (int g = 0; g < mesh->group_count; g++) {
        free(mesh->groups[g].name);
        free(mesh->groups[g].members);
        free(mesh->groups[g].faces);
    }
    for (int a = 0; a < mesh->array_count; a++) {
        free(mesh->arrays[a].name);
        free(mesh->arrays[a].values);
    }
    free(mesh->groups);
    free(mesh->arrays);
    free(mesh->nodes);
    free(mesh->cells);
    free(mesh->source_cell);
    free(mesh->cell_start);
    free(mesh->shapes);
    free(mesh->volumes);
    free(mesh->centroids);
    free(mesh->polyhedron_start);
    free(mesh->polyhedra);
    mesh_clear_faces(mesh);
    free(mesh);
}

const struct mesh_group *mesh_find_group(const struct mesh *mesh, int dimension, const char *name)
{
    char *end;
    long tag = strtol(name, &end, 10);
    bool is_number = end != name && *end == '\0';
    const struct mesh_group *numbered = NULL;
    for (int g = 0; g < mesh->group_count; g++) {
        const struct mesh_group *group = &mesh->groups[g];
        if (group->dimension != dimension)
            continue;
        if (group->name && strcmp(group->name, name) == 0)
            return group;
        if (is_number && !numbered && group->tag == tag && (tag != 0 || !group->name))
            numbered = group;
    }
    return numbered;
}

/* Conforming splits, decided by node numbers alone. */
#include "formats/split.h"

#include <stdbool.h>

const struct element_type element_types[ELEMENT_SHAPE_COUNT] = {
    [ELEMENT_POINT] = {0, 1},
    [ELEMENT_LINE] = {1, 2},
    [ELEMENT_TRIANGLE] = {2, 3},
    [ELEMENT_QUADRILATERAL] = {2, 4},
    [ELEMENT_TETRAHEDRON] = {3, 4},
    [ELEMENT_PYRAMID] =
        {3, 5, 5, {{0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}},
    [ELEMENT_PRISM] = {3,
                       6,
                       5,
                       {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
    [ELEMENT_HEXAHEDRON] =
        {3,
         8,
         6,
         {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
    [ELEMENT_POLYGON] = {2},
    [ELEMENT_POLYHEDRON] = {3},
};

int split_quadrilateral(const int corners[4], int triangles[2][3])
{
    int least = 0, count = 0;
    for (int i = 1; i < 4; i++)
        if (corners[i] < corners[least])
            least = i;
    for (int half = 1; half <= 2; half++) {
        int a = corners[least], b = corners[(least + half) % 4],
            c = corners[(least + half + 1) % 4];
        triangles[count][0] = a;
        triangles[count][1] = b;
        triangles[count][2] = c;
        count += a != b && b != c && a != c;
    }
    return count;
}

int split_solid(enum element_shape shape, const int corners[], int apex,
                int tetrahedra[MAX_PIECES][4])
{
    const struct element_type *type = &element_types[shape];
    int count = 0;
    for (int f = 0; f < type->face_count; f++) {
        int face[4], triangles[2][3];
        bool holds_apex = false;
        for (int i = 0; i < 4; i++) {
            face[i] = corners[type->faces[f][type->faces[f][i] < 0 ? 2 : i]];
            holds_apex |= face[i] == apex;
        }
        int triangle_count = holds_apex ? 0 : split_quadrilateral(face, triangles);
        for (int t = 0; t < triangle_count; t++, count++) {
            tetrahedra[count][0] = apex;
            for (int i = 0; i < 3; i++)
                tetrahedra[count][i + 1] = triangles[t][i];
        }
    }
    return count;
}

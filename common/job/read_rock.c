/* The "permeability" of a job. */
#include "job/read.h"

#include "job/formula.h"

#include <math.h>
#include <string.h>

static bool fields_are_same(const struct field *a, const struct field *b)
{
    if (a->value != b->value || !a->formula != !b->formula)
        return false;
    return !a->formula || strcmp(formula_text(a->formula), formula_text(b->formula)) == 0;
}

/* An entry on the diagonal. Whether it may be 0 depends on the others. */
static bool read_principal(struct job *job, struct node node, struct field *entry)
{
    if (!read_field(job, node, QUANTITY_PERMEABILITY, entry))
        return false;
    if (entry->value < 0)
        node_refuse(node, "A permeability cannot be negative.");
    return entry->value >= 0;
}

static bool read_diagonal(struct job *job, struct node list, struct tensor *tensor)
{
    int count = tensor->dimension = node_list(list, 2, 3, "permeabilities, one for each axis");
    int good = 0;
    for (int d = 0; d < count; d++)
        good += read_principal(job, node_item(list, d), &tensor->entries[d][d]);
    return count && good == count;
}

static bool check_symmetry(struct node rows, struct tensor *tensor)
{
    bool symmetric = tensor->is_mirrored = true;
    for (int i = 0; i < tensor->dimension; i++)
        for (int j = 0; j < i; j++) {
            const struct field *below = &tensor->entries[i][j], *above = &tensor->entries[j][i];
            tensor->is_mirrored &= fields_are_same(below, above);
            double scale = fmax(fabs(below->value), fabs(above->value));
            if (below->formula || above->formula ||
                fabs(below->value - above->value) <= 1e-9 * scale)
                continue;
            node_refuse(node_item(node_item(rows, i), j),
                        "The matrix must be symmetric, but this entry is %g m^2 and its mirror "
                        "image %g m^2.",
                        below->value, above->value);
            symmetric = false;
        }
    return symmetric;
}

static bool read_matrix(struct job *job, struct node rows, struct tensor *tensor)
{
    int count = tensor->dimension = node_list(rows, 2, 3, "rows"), good = 0;
    for (int i = 0; i < count; i++) {
        struct node row = node_item(rows, i);
        for (int j = 0, n = node_list(row, count, count, "entries"); j < n; j++)
            good +=
                read_field(job, node_item(row, j), QUANTITY_PERMEABILITY, &tensor->entries[i][j]);
    }
    return count && good == count * count && check_symmetry(rows, tensor);
}

static bool read_rotated(struct job *job, struct node node, struct tensor *tensor)
{
    node_keys(node, WORDS("principal", "angle", "dip", "roll"));
    bool good =
        read_diagonal(job, node_required(node, "principal", "the principal values"), tensor);
    static const char *const keys[] = {"angle", "dip", "roll"};
    struct field *angles[] = {&tensor->angle, &tensor->dip, &tensor->roll};
    for (int i = 0; i < 3; i++) {
        struct node angle = node_member(node, keys[i]);
        if (i > 0 && angle.value && tensor->dimension == 2)
            node_refuse(angle, "\"%s\" needs three principal values; 2D has only \"angle\".",
                        keys[i]);
        else
            read_field(job, angle, QUANTITY_ANGLE, angles[i]);
    }
    return good;
}

/* By Cholesky's elimination, in which every pivot must be positive. */
static bool is_positive_definite(double k[3][3], int dimension)
{
    for (int p = 0; p < dimension; p++) {
        if (!(k[p][p] > 0))
            return false;
        for (int i = p + 1; i < dimension; i++)
            for (int j = p + 1; j < dimension; j++)
                k[i][j] -= k[i][p] / k[p][p] * k[p][j];
    }
    return true;
}

static void check_definite(struct node node, const struct tensor *tensor, bool may_vanish)
{
    double k[3][3];
    bool vanishes = true;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            if (tensor->entries[i][j].formula)
                return;
            k[i][j] = tensor->entries[i][j].value;
            vanishes &= k[i][j] == 0;
        }
    if (vanishes && !may_vanish)
        node_refuse(node, "Give a permeability greater than 0, such as \"250 mD\".");
    else if (!vanishes && !is_positive_definite(k, tensor->dimension ? tensor->dimension : 1))
        node_refuse(node, "The permeability is not positive definite. It must be greater than 0 in "
                          "every direction, so kxx and kyy must be positive and kxy^2 < kxx kyy.");
}

static bool is_rotated(struct node node)
{
    return json_is_object(node.value) && !node_member(node, "formula").value;
}

static void read_tensor(struct job *job, struct node node, bool may_vanish, struct tensor *tensor)
{
    bool good;
    if (is_rotated(node)) {
        tensor->kind = TENSOR_PRINCIPAL;
        good = read_rotated(job, node, tensor);
    } else if (json_is_array(json_array_get(node.value, 0))) {
        tensor->kind = TENSOR_FULL;
        good = read_matrix(job, node, tensor);
    } else if (json_is_array(node.value)) {
        tensor->kind = TENSOR_DIAGONAL;
        good = read_diagonal(job, node, tensor);
    } else {
        good = read_principal(job, node, &tensor->entries[0][0]);
    }
    if (good)
        check_definite(node, tensor, may_vanish);
}

static void read_regions(struct job *job, struct node regions)
{
    struct permeability *rock = &job->permeability;
    size_t count = json_object_size(regions.value);
    if (count == 0 || count > JOB_MOST_ITEMS) {
        node_refuse(regions, "Give {NAME: permeability} for 1 to %d regions.", JOB_MOST_ITEMS);
        return;
    }
    rock->tensors = job_allocate(job, count, sizeof *rock->tensors);
    rock->regions = job_allocate(job, count, sizeof *rock->regions);
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)regions.value, name, value) {
        rock->regions[rock->count] = job_keep_text(job, name);
        read_tensor(job, node_required(regions, name, "a permeability"), true,
                    &rock->tensors[rock->count++]);
    }
}

static void read_from_mesh(struct job *job, struct node node)
{
    struct permeability *rock = &job->permeability;
    rock->kind = PERMEABILITY_MESH;
    node_keys(node, WORDS("array", "unit"));
    rock->array = read_name(job, node_member(node, "array"));
    read_file_unit(job, node_member(node, "unit"), QUANTITY_PERMEABILITY, &rock->file);
    if (job->mesh.kind != MESH_FILE)
        node_refuse(node, node.value
                              ? "Only a mesh file can hold an array of permeabilities."
                              : "\"permeability\" is missing. Give one, such as \"250 mD\".");
}

void read_permeability(struct job *job, struct node node)
{
    struct permeability *rock = &job->permeability;
    rock->is_given = node.value != NULL;
    rock->scale = 1;
    if (!node.value || node_member(node, "array").value) {
        read_from_mesh(job, node);
    } else if (node_member(node, "file").value) {
        rock->kind = PERMEABILITY_FILE;
        node_keys(node, WORDS("file", "unit", "includes", "layers"));
        read_file(job, node, QUANTITY_PERMEABILITY, &rock->file);
    } else if (node_member(node, "regions").value) {
        node_keys(node, WORDS("regions"));
        read_regions(job, node_member(node, "regions"));
    } else if (json_is_object(node.value) && !node_member(node, "principal").value &&
               !node_member(node, "formula").value) {
        node_keys(node, WORDS("formula", "principal", "regions", "file", "array", "unit", "angle",
                              "dip", "roll", "includes", "layers"));
        node_refuse(node,
                    "Give one of \"formula\", \"principal\", \"regions\", \"file\" and \"array\".");
    } else {
        rock->count = 1;
        rock->tensors = job_allocate(job, 1, sizeof *rock->tensors);
        read_tensor(job, node, false, rock->tensors);
    }
}

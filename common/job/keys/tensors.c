/* A permeability or conductivity tensor: one value, a diagonal, a matrix or rotated axes. */
#include "job/keys/key.h"

#include "job/formula.h"

#include <math.h>
#include <string.h>

struct reader {
    struct job *job;
    enum quantity quantity;
    const char *noun, *si_unit;
    struct tensor *tensor;
};

static bool fields_are_same(const struct field *a, const struct field *b)
{
    if (a->value != b->value || !a->formula != !b->formula)
        return false;
    return !a->formula || strcmp(formula_text(a->formula), formula_text(b->formula)) == 0;
}

/* An entry on the diagonal. Whether it may be 0 depends on the others. */
static bool read_principal(const struct reader *reader, struct node node, int axis)
{
    struct field *entry = &reader->tensor->entries[axis][axis];
    if (!read_field(reader->job, node, reader->quantity, entry))
        return false;
    if (entry->value < 0)
        node_refuse(node, "A %s cannot be negative.", reader->noun);
    return entry->value >= 0;
}

static bool read_diagonal(const struct reader *reader, struct node list)
{
    int count = node_list(list, 2, 3, "values, one for each axis");
    reader->tensor->dimension = count;
    int good = 0;
    for (int d = 0; d < count; d++)
        good += read_principal(reader, node_item(list, d), d);
    return count > 0 && good == count;
}

static bool check_symmetry(const struct reader *reader, struct node rows)
{
    struct tensor *tensor = reader->tensor;
    bool is_symmetric = true;
    tensor->is_mirrored = true;
    for (int i = 0; i < tensor->dimension; i++)
        for (int j = 0; j < i; j++) {
            const struct field *below = &tensor->entries[i][j];
            const struct field *above = &tensor->entries[j][i];
            tensor->is_mirrored &= fields_are_same(below, above);
            if (below->formula || above->formula)
                continue;

            double scale = fmax(fabs(below->value), fabs(above->value));
            if (fabs(below->value - above->value) <= 1e-9 * scale)
                continue;
            node_refuse(node_item(node_item(rows, i), j),
                        "The matrix must be symmetric, but this entry is %g %s and its mirror "
                        "image %g %s.",
                        below->value, reader->si_unit, above->value, reader->si_unit);
            is_symmetric = false;
        }
    return is_symmetric;
}

static bool read_matrix(const struct reader *reader, struct node rows)
{
    int count = node_list(rows, 2, 3, "rows");
    reader->tensor->dimension = count;
    int good = 0;
    for (int i = 0; i < count; i++) {
        struct node row = node_item(rows, i);
        int length = node_list(row, count, count, "entries");
        for (int j = 0; j < length; j++)
            good += read_field(reader->job, node_item(row, j), reader->quantity,
                               &reader->tensor->entries[i][j]);
    }
    return count > 0 && good == count * count && check_symmetry(reader, rows);
}

static bool read_rotated(const struct reader *reader, struct node node)
{
    struct tensor *tensor = reader->tensor;
    node_keys(node, WORDS("principal", "angle", "dip", "roll"));
    bool good = read_diagonal(reader, node_required(node, "principal", "the principal values"));

    static const char *const keys[] = {"angle", "dip", "roll"};
    struct field *angles[] = {&tensor->angle, &tensor->dip, &tensor->roll};
    for (int i = 0; i < 3; i++) {
        struct node angle = node_member(node, keys[i]);
        if (i > 0 && angle.value && tensor->dimension == 2)
            node_refuse(angle, "\"%s\" needs three principal values; 2D has only \"angle\".",
                        keys[i]);
        else
            read_field(reader->job, angle, QUANTITY_ANGLE, angles[i]);
    }
    return good;
}

/* By Gaussian elimination, in which every pivot must be positive. */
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

/* Formulas can only be checked where they are evaluated. */
static void check_definite(const struct reader *reader, struct node node, bool may_vanish)
{
    const struct tensor *tensor = reader->tensor;
    double k[3][3];
    bool vanishes = true;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            if (tensor->entries[i][j].formula)
                return;
            k[i][j] = tensor->entries[i][j].value;
            vanishes &= k[i][j] == 0;
        }

    int dimension = tensor->kind == TENSOR_ISOTROPIC ? 1 : tensor->dimension;
    if (vanishes && !may_vanish)
        node_refuse(node, "Give a %s greater than 0, such as %s.", reader->noun,
                    units_example(reader->quantity));
    else if (!vanishes && !is_positive_definite(k, dimension))
        node_refuse(node,
                    "The %s is not positive definite. It must be greater than 0 in every "
                    "direction, so kxx and kyy must be positive and kxy^2 < kxx kyy.",
                    reader->noun);
}

void read_tensor(struct job *job, struct node node, enum quantity quantity, bool may_vanish,
                 struct tensor *tensor)
{
    bool is_conductivity = quantity == QUANTITY_CONDUCTIVITY;
    struct reader reader = {
        .job = job,
        .quantity = quantity,
        .noun = is_conductivity ? "conductivity" : "permeability",
        .si_unit = is_conductivity ? "m/s" : "m^2",
        .tensor = tensor,
    };

    bool good;
    if (json_is_object(node.value) && !node_member(node, "formula").value) {
        tensor->kind = TENSOR_PRINCIPAL;
        good = read_rotated(&reader, node);
    } else if (json_is_array(json_array_get(node.value, 0))) {
        tensor->kind = TENSOR_FULL;
        good = read_matrix(&reader, node);
    } else if (json_is_array(node.value)) {
        tensor->kind = TENSOR_DIAGONAL;
        good = read_diagonal(&reader, node);
    } else {
        tensor->kind = TENSOR_ISOTROPIC;
        good = read_principal(&reader, node, 0);
    }
    if (good)
        check_definite(&reader, node, may_vanish);
}

json_t *write_tensor(const struct tensor *tensor)
{
    if (tensor->kind == TENSOR_ISOTROPIC)
        return write_field(&tensor->entries[0][0]);

    json_t *list = json_array();
    for (int d = 0; d < tensor->dimension; d++) {
        if (tensor->kind == TENSOR_FULL)
            json_array_append_new(list, write_fields(tensor->entries[d], tensor->dimension));
        else
            json_array_append_new(list, write_field(&tensor->entries[d][d]));
    }
    if (tensor->kind != TENSOR_PRINCIPAL)
        return list;

    json_t *object = json_pack("{so so}", "principal", list, "angle", write_field(&tensor->angle));
    if (tensor->dimension == 3) {
        json_object_set_new(object, "dip", write_field(&tensor->dip));
        json_object_set_new(object, "roll", write_field(&tensor->roll));
    }
    return object;
}

static json_t *with_help(json_t *schema, const char *help)
{
    json_object_set_new(schema, "description", json_string(help));
    return schema;
}

json_t *describe_tensor(json_t *definitions)
{
    json_t *axes =
        json_pack("{so so so so}", "principal", describe_fields(definitions), "angle",
                  with_help(describe_field(definitions), "Anticlockwise about z."), "dip",
                  with_help(describe_field(definitions), "Tilts the first axis down; 3D only."),
                  "roll", with_help(describe_field(definitions), "About the first axis; 3D only."));
    json_t *rotated = json_pack("{ss s[s] sb so}", "type", "object", "required", "principal",
                                "additionalProperties", false, "properties", axes);
    json_t *diagonal = with_help(describe_fields(definitions), "Along the axes.");
    json_t *matrix =
        with_help(schema_list(describe_fields(definitions), 2, 3), "A symmetric matrix.");
    return schema_define(
        definitions, "tensor",
        json_pack("{s[oooo]}", "anyOf", describe_field(definitions), diagonal, matrix, rotated));
}

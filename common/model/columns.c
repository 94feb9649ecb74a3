/* Gathering a tensor from separate lists of its entries. */
#include "model/columns.h"

#include <math.h>
#include <stdlib.h>

int columns_check_unit(const struct property_kind *kind, const char *name, struct meaning meaning,
                       struct error *err)
{
    if (meaning.unit_status == UNIT_GOOD)
        return 0;
    const char *hint = "";
    if (meaning.unit_status == UNIT_FOREIGN)
        hint = kind->quantity == QUANTITY_PERMEABILITY
                   ? " For a hydraulic conductivity, give the job \"conductivity\" instead."
                   : " For a permeability, give the job \"permeability\" instead.";
    return error_set(err, ERROR_INVALID, "", "The unit of \"%s\" is not one of %s. Use %s.%s", name,
                     kind->noun, kind->usual_units, hint);
}

/* Brings the values to the unit of the first list that had one. */
static void share_unit(struct columns *columns, double unit, double values[])
{
    if (!unit)
        return;
    if (!columns->units[ROLE_VALUE])
        columns->units[ROLE_VALUE] = unit;
    double factor = unit / columns->units[ROLE_VALUE];
    for (size_t i = 0; i < columns->count; i++)
        values[i] *= factor;
}

static bool agree(const double first[], const double second[], size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(first[i] - second[i]) > 1e-5 * fabs(second[i]))
            return false;
    return true;
}

int columns_add(struct columns *columns, const struct property_kind *kind, const char *name,
                struct meaning meaning, double *values, struct error *err)
{
    assert(meaning.role < ROLE_COUNT);
    double *earlier = columns->values[meaning.role];
    if (!role_is_value(meaning.role)) {
        free(earlier);
        columns->values[meaning.role] = values;
        columns->units[meaning.role] = meaning.unit;
        return 0;
    }

    share_unit(columns, meaning.unit, values);
    bool is_consistent = !earlier || agree(earlier, values, columns->count);
    free(earlier);
    columns->values[meaning.role] = values;
    if (columns_check_unit(kind, name, meaning, err))
        return -1;
    if (!is_consistent)
        return error_set(
            err, ERROR_INVALID, "",
            "\"%s\" gives the same entry as an earlier name, with other values. Remove "
            "one of them%s.",
            name,
            meaning.role >= ROLE_XY && meaning.role <= ROLE_XZ ? "; the tensor is symmetric" : "");
    return 0;
}

static bool has_only(const struct columns *columns, enum role only)
{
    for (enum role role = ROLE_XX; role_is_value(role); role++)
        if ((columns->values[role] != NULL) != (role == only))
            return false;
    return true;
}

/* The list for a world axis: its own, else the horizontal or vertical one, else the isotropic. */
static const double *choose_diagonal(const struct columns *columns, int axis, bool is_vertical)
{
    double *const *values = columns->values;
    if (values[axis])
        return values[axis];
    const double *by_attitude = values[is_vertical ? ROLE_VERTICAL : ROLE_HORIZONTAL];
    if (by_attitude)
        return by_attitude;
    return values[ROLE_VALUE];
}

/* Whether kv is about to be taken along y, with nothing to show that y is up. */
static bool may_be_plan(const struct columns *columns, const struct property_reading *reading,
                        const int axes[3])
{
    bool uses_kv = columns->values[ROLE_VERTICAL] && !columns->values[ROLE_YY];
    return uses_kv && reading->mesh->dimension == 2 && axes[1] == 1 && !reading->is_plan &&
           !reading->has_gravity;
}

int columns_choose(const struct columns *columns, const struct property_reading *reading,
                   const int axes[3], const double *entries[TENSOR_ENTRIES], struct error *err)
{
    double *const *values = columns->values;
    int dimension = reading->mesh->dimension;
    for (int i = 0; i < TENSOR_ENTRIES; i++)
        entries[i] = NULL;
    if (!property_is_tensor(reading)) {
        entries[0] = values[ROLE_VALUE];
        return 0;
    }
    bool has_only_kx = has_only(columns, ROLE_XX);
    if (has_only_kx || (has_only(columns, ROLE_HORIZONTAL) && !reading->is_plan)) {
        findings_warn(reading->findings, "permeability_assumed",
                      "Only %s is given, so that is taken for every direction.",
                      has_only_kx ? "kx" : "kh");
        for (int d = 0; d < dimension; d++)
            entries[d] = values[has_only_kx ? ROLE_XX : ROLE_HORIZONTAL];
        return 0;
    }

    /* In 2D, any two of kx, ky and kz are those of the plane. */
    int used[3] = {axes[0], axes[1], axes[2]};
    int given = (values[ROLE_XX] != NULL) + (values[ROLE_YY] != NULL) + (values[ROLE_ZZ] != NULL);
    if (dimension == 2 && given == 2 && !values[ROLE_VALUE] && !reading->is_plan) {
        used[0] = values[ROLE_XX] ? 0 : 1;
        used[1] = values[ROLE_ZZ] ? 2 : 1;
    }
    if (may_be_plan(columns, reading, used))
        findings_warn(reading->findings, "permeability_assumed",
                      "The model is taken as a vertical section, so the vertical %s acts along y. "
                      "If it is a plan, give it a \"thickness\".",
                      reading->kind->noun);
    for (int d = 0; d < dimension; d++) {
        bool is_vertical = d == dimension - 1 && !(reading->is_plan && used[d] != 2);
        entries[d] = choose_diagonal(columns, used[d], is_vertical);
        if (!entries[d])
            return error_set(
                err, ERROR_INVALID, "",
                "There is no k%c. Give a value for each axis, or a single one named k.",
                "xyz"[used[d]]);
    }

    static const int between[4] = {0, ROLE_XY, ROLE_XZ, ROLE_YZ}; /* By the sum of two axes. */
    entries[XY] = values[between[used[0] + used[1]]];
    if (dimension == 3) {
        entries[YZ] = values[ROLE_YZ];
        entries[XZ] = values[ROLE_XZ];
    }
    return 0;
}

void columns_range(const struct columns *columns, enum role role, double range[2])
{
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (size_t i = 0; i < columns->count; i++) {
        range[0] = fmin(range[0], columns->values[role][i]);
        range[1] = fmax(range[1], columns->values[role][i]);
    }
}

bool columns_vary(const struct columns *columns, enum role role)
{
    const double *values = columns->values[role];
    for (size_t i = 1; values && i < columns->count; i++)
        if (values[i] != values[0])
            return true;
    return false;
}

void columns_clear(struct columns *columns)
{
    for (int role = 0; role < ROLE_COUNT; role++)
        free(columns->values[role]);
}

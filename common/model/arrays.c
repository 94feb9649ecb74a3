/* A property from the cell arrays of a mesh file: one array, or one for each entry of a tensor. */
#include "base/memory.h"
#include "model/columns.h"
#include "text/name_list.h"

#include <strings.h>

static const struct mesh_array *find_array(const struct mesh *mesh, const char *name)
{
    const struct mesh_array *similar = NULL;
    for (int a = 0; a < mesh->array_count; a++) {
        if (strcmp(mesh->arrays[a].name, name) == 0)
            return &mesh->arrays[a];
        if (strcasecmp(mesh->arrays[a].name, name) == 0)
            similar = &mesh->arrays[a];
    }
    return similar;
}

static int refuse_missing(const struct property_reading *reading, const char *name,
                          struct error *err)
{
    struct name_list known = {0};
    for (int a = 0; a < reading->mesh->array_count; a++)
        name_list_add(&known, reading->mesh->arrays[a].name);
    return error_set(err, ERROR_INVALID, reading->kind->pointer,
                     "The mesh has no cell array \"%.100s\"; it has %s. Name one as \"array\", or "
                     "give the %s in the job or in a file.",
                     name, name_list_text(&known), reading->kind->noun);
}

/* As for a column of that name, but Eclipse's keywords, such as PERMX, are in millidarcy. */
static struct meaning interpret_array(const struct property_reading *reading, const char *name)
{
    struct meaning meaning = names_interpret_one(reading->kind, name);
    bool is_keyword = strlen(name) == 5 && strncasecmp(name, "PERM", 4) == 0;
    if (is_keyword && reading->kind->quantity == QUANTITY_PERMEABILITY)
        meaning.unit = MILLIDARCY;
    else if (is_keyword)
        meaning.unit_status = UNIT_FOREIGN;

    /* Brackets in an array's name need not hold a unit. */
    if (meaning.unit_status == UNIT_UNKNOWN)
        meaning.unit_status = UNIT_GOOD;
    return meaning;
}

static void warn_if_from_points(const struct property_reading *reading,
                                const struct mesh_array *array)
{
    if (array->is_from_points)
        findings_warn(reading->findings, "point_data",
                      "The %s is given at the mesh's points, so each cell takes the mean of its "
                      "corners. That smears a sharp contrast; cell data keeps it.",
                      reading->kind->noun);
}

/* Whether the role is that of a direction of the model, other than x. */
static bool acts_in_mesh(const struct property_reading *reading, enum role role)
{
    return role == ROLE_YY || (!reading->is_plan && (role == ROLE_ZZ || role == ROLE_VERTICAL));
}

static bool are_equal(const struct mesh *mesh, const struct mesh_array *first,
                      const struct mesh_array *second)
{
    for (int source = 0; source < mesh->source_count; source++)
        if (first->values[source] != second->values[(size_t)source * second->components])
            return false;
    return true;
}

/* Warns if a scalar array is one of several that give a tensor's diagonal. */
static void warn_of_siblings(const struct property_reading *reading, const struct mesh_array *array)
{
    const struct mesh *mesh = reading->mesh;
    enum role own = interpret_array(reading, array->name).role;
    if (array->components > 1 || (own != ROLE_XX && own != ROLE_VALUE && own != ROLE_HORIZONTAL))
        return;
    for (int a = 0; a < mesh->array_count; a++) {
        enum role role = interpret_array(reading, mesh->arrays[a].name).role;
        if (!acts_in_mesh(reading, role) || are_equal(mesh, array, &mesh->arrays[a]))
            continue;
        findings_warn(reading->findings, "permeability_assumed",
                      "The array \"%s\" is taken for every direction, and \"%s\" is not used. To "
                      "use both, list one array for each axis in \"array\".",
                      array->name, mesh->arrays[a].name);
        return;
    }
}

static int from_one_array(struct property_reading *reading, const struct mesh_array *array,
                          struct error *err)
{
    if (!property_accepts(reading, (size_t)array->components))
        return error_set(err, ERROR_INVALID, "", "The array \"%s\" has %d components. A %s has %s.",
                         array->name, array->components, reading->kind->noun,
                         property_is_tensor(reading) ? "1, 3, 6 or 9, or in 2D also 2 or 4" : "1");
    struct meaning meaning = interpret_array(reading, array->name);
    if (columns_check_unit(reading->kind, array->name, meaning, err))
        return -1;
    reading->unit = meaning.unit;
    warn_if_from_points(reading, array);
    warn_of_siblings(reading, array);

    for (int source = 0; source < reading->mesh->source_count; source++) {
        const double *given = array->values + (size_t)source * array->components;
        if (property_set_cell(reading, source, given, array->components, err))
            return -1;
    }
    return 0;
}

/* From the scalar arrays whose entry in roles is that of a value. */
static int from_several_arrays(struct property_reading *reading, const enum role roles[],
                               struct error *err)
{
    const struct mesh *mesh = reading->mesh;
    struct columns columns = {.count = (size_t)mesh->source_count};
    int status = 0;
    for (int a = 0; a < mesh->array_count && !status; a++) {
        const struct mesh_array *array = &mesh->arrays[a];
        if (!role_is_value(roles[a]))
            continue;
        if (array->components > 1) {
            columns_clear(&columns);
            return from_one_array(reading, array, err);
        }
        struct meaning meaning = interpret_array(reading, array->name);
        meaning.role = roles[a];
        warn_if_from_points(reading, array);
        double *values = memory_copy(array->values, columns.count, sizeof(double));
        status = columns_add(&columns, reading->kind, array->name, meaning, values, err);
    }

    const double *entries[TENSOR_ENTRIES];
    if (!status)
        status = columns_choose(&columns, reading, mesh->axes, entries, err);
    for (int source = 0; !status && source < mesh->source_count; source++)
        for (int i = 0; i < reading->kind->components; i++)
            property_of_cell(reading, source)[i] = entries[i] ? entries[i][source] : 0;
    reading->unit = columns.units[ROLE_VALUE];
    columns_clear(&columns);
    return status;
}

void permeability_complete_grid(const double *permeability[3], const int axes[], int dimension,
                                struct findings *findings)
{
    for (int d = 0; d < dimension; d++) {
        if (permeability[axes[d]])
            continue;
        permeability[axes[d]] = permeability[0];
        findings_warn(findings, "permeability_assumed",
                      "PERM%c is not given, so it is taken to equal PERMX.", "XYZ"[axes[d]]);
    }
}

/* Reads PERMX, PERMY and PERMZ. Returns false if the mesh has no PERMX. */
static bool from_eclipse_arrays(struct property_reading *reading)
{
    static const char *const keywords[3] = {"PERMX", "PERMY", "PERMZ"};
    const struct mesh *mesh = reading->mesh;
    const double *permeability[3];
    for (int d = 0; d < 3; d++) {
        const struct mesh_array *array = find_array(mesh, keywords[d]);
        permeability[d] = array && array->components == 1 ? array->values : NULL;
    }
    if (!permeability[0])
        return false;
    warn_if_from_points(reading, find_array(mesh, keywords[0]));

    permeability_complete_grid(permeability, mesh->axes, mesh->dimension, reading->findings);
    for (int source = 0; source < mesh->source_count; source++)
        for (int i = 0; i < TENSOR_ENTRIES; i++)
            property_of_cell(reading, source)[i] =
                i < mesh->dimension ? permeability[mesh->axes[i]][source] : 0;
    reading->unit = MILLIDARCY;
    reading->follows_grid = true;
    return true;
}

/* For a job that names no array. */
static int from_usual_arrays(struct property_reading *reading, enum role roles[], struct error *err)
{
    const struct mesh *mesh = reading->mesh;
    const struct mesh_array *array = find_array(mesh, reading->kind->noun);
    if (array)
        return from_one_array(reading, array, err);
    if (reading->kind->quantity == QUANTITY_PERMEABILITY && from_eclipse_arrays(reading))
        return 0;

    /* A name such as "k" or "phi" is too weak a sign to act on unasked. */
    bool has_any = false;
    for (int a = 0; a < mesh->array_count; a++) {
        const char *name = mesh->arrays[a].name;
        bool is_clear =
            property_is_tensor(reading) ? strlen(name) > 1 : strcasestr(name, "poro") != NULL;
        roles[a] = is_clear ? interpret_array(reading, name).role : ROLE_UNKNOWN;
        has_any |= role_is_value(roles[a]);
    }
    if (!has_any)
        return refuse_missing(
            reading, reading->kind->keyword ? reading->kind->keyword : reading->kind->noun, err);
    return from_several_arrays(reading, roles, err);
}

/* From the array of that name, or else from those that add a direction to it. */
static int from_stem(struct property_reading *reading, const char *stem, enum role roles[],
                     struct error *err)
{
    const struct mesh *mesh = reading->mesh;
    const struct mesh_array *array = find_array(mesh, stem);
    if (array)
        return from_one_array(reading, array, err);

    bool has_any = false;
    for (int a = 0; a < mesh->array_count; a++) {
        roles[a] = names_direction(reading->kind, stem, mesh->arrays[a].name);
        has_any |= role_is_value(roles[a]);
    }
    return has_any ? from_several_arrays(reading, roles, err) : refuse_missing(reading, stem, err);
}

/* From a list of scalar arrays that stand for the components of one. */
static int from_listed_arrays(struct property_reading *reading, const char *const names[],
                              int count, struct error *err)
{
    enum { MAX_COMPONENTS = 9 };
    if (!property_accepts(reading, (size_t)count))
        return error_set(err, ERROR_INVALID, "",
                         "List one array for each of the mesh's %d axes, or 6 for xx, yy, zz, xy, "
                         "yz and xz.",
                         reading->mesh->dimension);

    const struct mesh_array *arrays[MAX_COMPONENTS];
    for (int i = 0; i < count; i++) {
        arrays[i] = find_array(reading->mesh, names[i]);
        if (!arrays[i])
            return refuse_missing(reading, names[i], err);
        struct meaning meaning = interpret_array(reading, names[i]);
        if (columns_check_unit(reading->kind, names[i], meaning, err))
            return -1;
        if (arrays[i]->components != 1 || (i > 0 && meaning.unit != reading->unit))
            return error_set(
                err, ERROR_INVALID, "",
                "The arrays of a list need one component each and the same unit, which "
                "\"%.100s\" does not have.",
                names[i]);
        reading->unit = meaning.unit;
        warn_if_from_points(reading, arrays[i]);
    }

    reading->follows_grid = count == 3 && strcasecmp(names[0], "PERMX") == 0;
    for (int source = 0; source < reading->mesh->source_count; source++) {
        double given[MAX_COMPONENTS];
        for (int i = 0; i < count; i++)
            given[i] = arrays[i]->values[source];
        if (property_set_cell(reading, source, given, count, err))
            return -1;
    }
    return 0;
}

int values_from_arrays(struct property_reading *reading, const char *const names[], int name_count,
                       struct error *err)
{
    if (name_count > 1)
        return from_listed_arrays(reading, names, name_count, err);
    enum role *roles = NEW(enum role, reading->mesh->array_count);
    int status = name_count == 1 ? from_stem(reading, names[0], roles, err)
                                 : from_usual_arrays(reading, roles, err);
    free(roles);
    return status;
}

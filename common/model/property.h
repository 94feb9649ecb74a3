/* Reading one property, such as the permeability or the porosity, for each of the user's cells from
 * a file or from the mesh's arrays. */
#pragma once

#include "formats/mesh_file.h"
#include "job/units.h"
#include "model/model.h"

#define MILLIDARCY 9.869233e-16 /* m^2 */

enum { XX, YY, ZZ, XY, YZ, XZ, TENSOR_ENTRIES };

enum property_key {
    KEY_PERMEABILITY,
    KEY_CONDUCTIVITY,
    KEY_POROSITY,
    KEY_THICKNESS,
    KEY_SPECIFIC_STORAGE,
    PROPERTY_KEY_COUNT
};

/* A key of the job that may take a value for each cell. */
struct property_kind {
    const char *noun, *pointer;
    enum quantity quantity;
    int components; /* 1, or TENSOR_ENTRIES. */
    /* What columns and arrays call it, in lower case, longest first, with a space between each two.
     * A tensor's names may also carry a direction. */
    const char *names;
    const char *usual_name, *usual_units; /* For messages. */
    const char *keyword;                  /* In a GRDECL file; NULL if none holds it. */
};

extern const struct property_kind property_kinds[PROPERTY_KEY_COUNT];

/* How the user's cells are arranged. */
struct layout {
    int size[3];      /* Of a box or a reservoir grid; zeros for any other mesh. */
    bool is_box;      /* Its last index runs upward, and a grid's downward. */
    int first, count; /* The cells of the chosen layers; otherwise all. */
};

struct property_reading {
    const struct property_kind *kind;
    const struct mesh *mesh;
    struct layout layout;
    double mesh_unit; /* Of the lengths in the mesh's file, in metres; 0 if the job does not say. */
    bool has_gravity;
    bool is_plan; /* A 2D model with a thickness and no gravity: both its axes are horizontal. */
    struct findings *findings; /* For warnings. */

    /* [source_count][kind->components], along the mesh's axes; NaN where none is given. */
    double *values;
    bool *is_inactive; /* [source_count] The source marks the cell as no part of the model. */
    bool follows_grid; /* The values are PERMX, PERMY and PERMZ, which act along I, J and K. */
    double unit;       /* The SI size of the values' unit; 0 if their source does not say. */
};

/* Starts a reading in which no cell has a value. It has to be cleared. */
struct property_reading property_begin(enum property_key key, const struct job *job,
                                       const struct model *model, struct findings *findings);
void property_clear(struct property_reading *reading);

/* Reads what `given` names, and settles the unit: the job's, else the source's, else 0. */
int property_read(struct property_reading *reading, const struct permeability *given,
                  const struct inputs *inputs, struct error *err);

/* Puts the name of the property's file, if it has one, before the message. Returns -1. */
int property_blame(const struct permeability *given, struct error *err);

/* Whether a cell's value may have that many components: 1; or for a tensor 3 along x, y and z, 6 as
 * xx, yy, zz, xy, yz, xz, or 9; and in 2D also 2 or 4 in the mesh's plane. */
bool property_accepts(const struct property_reading *reading, size_t components);

/* Sets a source cell from such components. Fails if a matrix is not symmetric. */
int property_set_cell(struct property_reading *reading, int source, const double given[],
                      int components, struct error *err);

/* Marks a source cell as inactive if its value is NaN in every direction. */
void property_deactivate_if_nan(struct property_reading *reading, int source);

static inline bool property_is_tensor(const struct property_reading *reading)
{
    return reading->kind->components > 1;
}

static inline double *property_of_cell(const struct property_reading *reading, int source)
{
    return reading->values + (size_t)source * reading->kind->components;
}

/* The sources. Each fills the reading's values, and its unit if it knows it. */

/* From the mesh's cell arrays of those names, or with none from those that have a usual name. */
int values_from_arrays(struct property_reading *reading, const char *const names[], int name_count,
                       struct error *err);

/* From the text of a CSV file, which is cut up in place. `column` chooses by name, or is NULL. */
int values_from_table(struct property_reading *reading, char *text, const char *column,
                      struct error *err);

int values_from_npy(struct property_reading *reading, const struct document *document,
                    struct error *err);

/* From a GRDECL file. `keyword` replaces the property's usual one, or is NULL. */
int values_from_keywords(struct property_reading *reading, const struct document *document,
                         const struct file_request *request, const char *keyword,
                         struct error *err);

/* Where PERMY or PERMZ is needed for one of the axes and is NULL, takes PERMX, with a warning. */
void permeability_complete_grid(const double *permeability[3], const int axes[], int dimension,
                                struct findings *findings);

static inline struct file_request request_for(const struct job_file *file,
                                              const struct inputs *inputs)
{
    return (struct file_request){
        .inputs = inputs,
        .reference = file->reference,
        .includes = file->includes,
        .unit = file->unit,
        .layers = {file->layers[0], file->layers[1]},
    };
}

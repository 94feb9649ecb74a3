/* A job, checked and in SI units. The command line, the server and the solver all read it here. */
#pragma once

#include "base/findings.h"
#include "job/tensor.h"

/* Coordinates along the mesh's axes. A count of 0 means that it was not given. */
struct vector {
    int count;
    double at[3];
};

struct vector_field {
    int count;
    struct field at[3];
};

/* Groups of the mesh by name, or by number as text. No names means everything. */
struct selection {
    int count;
    char **names;
    struct formula *where; /* Tested at the centroid; may be NULL. */
};

enum shape_kind { SHAPE_CIRCLE, SHAPE_POLYGON, SHAPE_BOX, SHAPE_CYLINDER };

struct shape {
    char *name;
    enum shape_kind kind;
    struct vector center; /* Of a circle, or of a cylinder's base. */
    struct vector axis;   /* From a cylinder's base to its top. */
    double radius;
    struct vector origin, size; /* A box. */
    int point_count;            /* A polygon. */
    struct vector *points;
};

static inline int shape_dimension(const struct shape *shape)
{
    return shape->kind == SHAPE_CIRCLE || shape->kind == SHAPE_POLYGON ? 2 : 3;
}

/* A file of the user's, with the files that it includes. */
struct job_file {
    char *reference;  /* A path or an id; see base/inputs.h. */
    json_t *includes; /* {name as the file writes it: reference}, or NULL. */
    double unit;      /* The SI size of its values' unit; 0 if the job does not say. */
    char *unit_name;  /* As the job writes it. */
    int layers[2];    /* The first and last layer of a reservoir grid, from 1; 0 for all. */
};

enum mesh_kind { MESH_BOX, MESH_FILE, MESH_SHAPE };

struct job_mesh {
    enum mesh_kind kind;
    bool is_valid; /* While the job is read: whether other keys can be checked against it. */
    /* MESH_BOX */
    struct vector origin, size;
    int cells[3];
    bool right_diagonal;
    /* MESH_FILE */
    struct job_file file;
    char *region_array;   /* The cell array whose values become regions, or NULL. */
    bool map_coordinates; /* Whether a reservoir grid's MAPAXES is applied. */
    /* MESH_SHAPE. The outline's name is also that of the region which no other covers. */
    struct shape outline, *holes, *regions;
    int hole_count, region_count, target_cells;
    bool align;
};

enum viscosity_law { LAW_CONSTANT, LAW_LINEAR, LAW_BARUS };

struct fluid {
    enum viscosity_law law;
    double viscosity, beta, reference_pressure, density;
};

enum permeability_kind {
    PERMEABILITY_TENSORS, /* One everywhere, or one for each region, which may be zero. */
    PERMEABILITY_FILE,    /* Values per cell from a file. */
    PERMEABILITY_MESH     /* Values per cell that the mesh file holds. */
};

/* The permeability, in m^2. Porosity, thickness and specific storage come in the same forms and use
 * this too; their tensors are all TENSOR_ISOTROPIC, so the value is the field entries[0][0]. */
struct permeability {
    bool is_given; /* If not, the kind is PERMEABILITY_MESH with no array: a grid may have it. */
    enum permeability_kind kind;
    int count;
    struct tensor *tensors;
    char **regions;       /* The region of each tensor; NULL for one tensor everywhere. */
    struct job_file file; /* Its unit also serves PERMEABILITY_MESH. */
    /* The mesh's cell array, or a file's column or keyword; NULL for the usual names, such as a
     * grid's PERMX, PERMY and PERMZ. A tensor may have an array for each entry; this is the first.
     */
    char *array;
    int array_count;
    char **arrays;
    /* For a hydraulic conductivity, `tensors` are already permeabilities, but a value from a file
     * or an array is in m/s once its unit is applied, and must then be multiplied by `scale`. */
    bool is_conductivity;
    double scale; /* viscosity / (density g) for a conductivity; otherwise 1. */
};

/* Wherever is_head is set below, the value is a hydraulic head in m instead of a pressure in Pa
 * (see job_head_to_pressure), and a leakance is in 1/s instead of m/s/Pa. */

enum source_kind {
    SOURCE_VALUE,    /* Volume added per volume and time, in 1/s. */
    SOURCE_RATE,     /* A total in m^3/s, spread evenly by volume. It varies only in time. */
    SOURCE_RECHARGE, /* Inflow per plan area in m/s; 2D only. */
    SOURCE_LEAKY,    /* Outflow per plan area is leakance * (the model's value - this); 2D only. */
    SOURCE_PRESSURE, /* The cells are held at this pressure or head. */
    SOURCE_KIND_COUNT
};

struct source {
    char *name; /* NULL if it has none. Entries with one name are reported together. */
    struct selection cells;
    enum source_kind kind;
    struct field value;
    bool is_head;
    struct field leakance;
    bool is_drain; /* SOURCE_LEAKY, SOURCE_PRESSURE: it only takes fluid out. */
};

enum boundary_kind {
    BOUNDARY_PRESSURE, /* A pressure or a head. With is_drain, a seepage face. */
    BOUNDARY_FLUX,     /* The outward normal velocity, in m/s. */
    BOUNDARY_RECHARGE, /* Inflow per plan area, in m/s. */
    BOUNDARY_RATE,     /* A total inflow in m^3/s, at one unknown potential. Varies only in time. */
    BOUNDARY_LEAKY,    /* The outward velocity is leakance * (the model's value - this). */
    BOUNDARY_KIND_COUNT
};

struct boundary {
    char *name;
    struct selection faces;
    enum boundary_kind kind;
    struct field value;
    bool is_head;
    struct field leakance;
    bool is_drain; /* BOUNDARY_PRESSURE, BOUNDARY_LEAKY: it only takes fluid out. */
    bool inner;    /* It applies to the inner faces of a group that has outer ones too. */
};

/* A well's connection to one cell of a box or a reservoir grid. */
struct completion {
    int cell[3];         /* i, j and k, counted from 1. k is 1 on a 2D box. */
    double index;        /* The connection factor in m^3; 0 to compute it. */
    double kh;           /* Permeability times length, in m^3; 0 to take the cell's. */
    double skin, radius; /* The well's, unless the entry has its own. */
    double multiplier;   /* Of the connection factor, whether given or computed; 1 by default. */
    int direction;       /* The grid axis that the well follows: 0, 1, or by default 2. */
};

struct well {
    char *name;
    int point_count; /* 1 for "at", more for a path, 0 for "cells". */
    int completion_count;
    struct vector *points;
    struct completion *completions;
    double radius; /* May be 0 if every completion has an index or a radius. */
    double skin;

    /* The control is a pressure or a head if is_pressure, and otherwise a rate in m^3/s, positive
     * in. It and the limit vary only in time. */
    struct field control;
    struct field limit; /* With a rate: the pressure or head that it may not pass. */
    bool is_pressure, is_head;
    bool has_limit, limit_is_head;
    bool crossflow; /* Whether a connection may flow against the well's direction. */

    /* The z at which the well's pressure is given; otherwise that of its first point or cell. */
    bool has_reference_elevation;
    double reference_elevation;
};

struct probe {
    char *name;
    struct vector point;
};

/* Particles released together: one at a point, or several spread by flux. */
struct particle_set {
    char *name;
    struct vector point; /* Its count is 0 with `from`. */
    char *from;          /* The name of a well or a boundary, or NULL. */
    int count;
    bool is_backward;
    double max_time; /* In seconds; 0 for no limit. */
};

struct date {
    int year, month, day; /* Months and days count from 1. All are 0 if it was not given. */
};

/* An Eclipse deck. Unless the job names another mesh, its mesh is this same file. */
struct job_deck {
    struct job_file file; /* The reference is NULL if the job has no deck. */
    struct date date;
    bool is_applied; /* The job came from job_complete. */
};

enum formulation {
    FORMULATION_RT0,
    FORMULATION_VMS,
    FORMULATION_TPFA,
    FORMULATION_MIMETIC,
    FORMULATION_COUNT
};

enum bounds_kind { BOUNDS_AUTO, BOUNDS_NONE, BOUNDS_GIVEN };
enum initial_kind { INITIAL_NONE, INITIAL_STEADY, INITIAL_GIVEN };
enum solver_method { METHOD_AUTO, METHOD_PAPER };
enum vi_method { VI_SEMISMOOTH, VI_REDUCED_SPACE };
enum linear_method { LINEAR_AUTO, LINEAR_DIRECT, LINEAR_MULTIGRID, LINEAR_PETSC };

struct job_bounds {
    enum bounds_kind kind;
    bool has_lower, has_upper;
    bool lower_is_head, upper_is_head;
    struct field lower, upper;
};

struct job_exact {
    bool has_pressure, is_head;
    struct field pressure;
    struct vector_field velocity;
};

struct job_time {
    int output_count; /* 0 for a steady job. */
    double *outputs;  /* In seconds: positive and rising. The run ends at the last. */
    double tolerance; /* On the relative local error of a step. */
};

struct job_initial {
    enum initial_kind kind; /* INITIAL_NONE in a steady job. */
    bool is_head;
    struct field value;
};

struct job_accuracy {
    bool estimate; /* Also true with a target. */
    double target; /* 0 for none. */
    int max_cells;
};

struct job_solver {
    enum solver_method method;
    enum vi_method vi;
    enum linear_method linear;
    double tolerance; /* On the scaled residual; JOB_DEFAULT_TOLERANCE unless given. */
};

struct job_resources {
    int ranks, priority;       /* Ranks are 0 to choose from the problem's size. */
    double time_limit, memory; /* Seconds and bytes; 0 for no limit. */
};

enum display_measure {
    DISPLAY_PRESSURE,
    DISPLAY_HEAD,
    DISPLAY_RATE,
    DISPLAY_TIME,
    DISPLAY_LENGTH,
    DISPLAY_PERMEABILITY,
    DISPLAY_CONDUCTIVITY,
    DISPLAY_COUNT
};

/* The units in which results are shown to people. Each is set, to SI if to nothing else. */
struct job_display_units {
    struct display_unit {
        char *name;
        double size; /* In SI. */
    } of[DISPLAY_COUNT];
};

struct job {
    char *name, *description; /* Empty if it has none. */
    char *schema;             /* What editors are pointed to, or NULL. */
    enum formulation formulation;
    struct job_deck deck;
    struct job_mesh mesh;
    struct fluid fluid;
    struct vector gravity;
    struct vector_field body_force;

    struct permeability permeability;
    struct permeability conductivity;     /* As given, in m/s. Solvers use `permeability`. */
    struct permeability porosity;         /* A fraction. */
    struct permeability thickness;        /* Of a 2D model, in m. */
    struct permeability specific_storage; /* In 1/m: porosity * compressibility * density * g. */
    double compressibility;               /* Total, in 1/Pa; 0 if it is not given. */

    int source_count, boundary_count, well_count, probe_count, particle_set_count;
    struct source *sources;
    struct boundary *boundaries;
    struct well *wells;
    struct probe *probes;
    struct particle_set *particle_sets;

    bool has_mean_pressure, mean_is_head;
    double mean_pressure;
    bool pseudo_steady; /* A closed part's net inflow goes evenly into its pore volume. */
    bool uses_heads;    /* It gives a head or a conductivity, so results have heads too. */
    bool flow_diagnostics;

    struct job_bounds bounds;
    struct job_time time;
    struct job_initial initial;
    struct job_exact exact;
    struct job_accuracy accuracy;
    struct job_solver solver;
    struct job_resources resources;
    struct job_display_units display_units;

    char *planar_rate;      /* The pointer of a rate in m^2/s, which only suits 2D; or NULL. */
    const json_t *document; /* A copy of what it was read from. */
    struct job_pool *pool;  /* Owns the job and all that it points to. */
};

#define JOB_DEFAULT_TOLERANCE 1e-8
#define JOB_DEFAULT_TIME_TOLERANCE 1e-3

/* In m^3/s: more than any well passes. A well with such a rate holds its limit, like a well on a
 * pressure, but stops where that would flow the wrong way. */
#define JOB_UNLIMITED_RATE 1e3

/* What heads and conductivities assume where the job does not say. */
#define STANDARD_GRAVITY 9.80665 /* m/s^2 */
#define WATER_DENSITY 1000.0     /* kg/m^3 */
#define WATER_VISCOSITY 1e-3     /* Pa s */

/* Checks all that can be checked without the job's files. Returns NULL if it found mistakes, and
 * adds each of them to findings. The caller owns the job. */
struct job *job_read(const json_t *document, struct findings *findings);

/* The result's display_units: {measure: {"name", "size"}}. The caller owns it. */
json_t *job_display_units(const struct job *job);

/* Accepts NULL. */
void job_destroy(struct job *job);

/* The job in SI units with its defaults filled in, as a document that job_read accepts. */
json_t *job_to_json(const struct job *job);

/* The JSON Schema of a job's document, for the caller to own. */
json_t *job_schema(void);

/* Parses a job or a study as people save it: with comments, trailing commas, a byte-order mark, in
 * UTF-16 and so on. A failure names
 * the line and column. */
json_t *job_parse(const char *bytes, size_t size, struct error *err);

/* Whether the job's document has this top-level key. */
bool job_gives(const struct job *job, const char *key);

/* Reads a job with a deck again, with what the deck gives filled in under its own keys. from_deck
 * is a part of a job's document, such as {"fluid", "gravity", "wells"}. "fluid" is merged key by
 * key; any other key of the job replaces the deck's whole. Returns a new job as job_read does. */
struct job *job_complete(const struct job *job, const json_t *from_deck, struct findings *findings);

/* As a job writes it, such as "rt0". */
const char *formulation_name(enum formulation formulation);

static inline bool formulation_keeps_whole_cells(enum formulation formulation)
{
    return formulation == FORMULATION_TPFA || formulation == FORMULATION_MIMETIC;
}

/* The key that gave the permeability, for messages. */
static inline const char *job_permeability_key(const struct job *job)
{
    return job->permeability.is_conductivity ? "conductivity" : "permeability";
}

static inline bool job_has_deck(const struct job *job)
{
    return job->deck.file.reference != NULL;
}

static inline bool job_is_transient(const struct job *job)
{
    return job->time.output_count > 0;
}

static inline bool job_has_tracing(const struct job *job)
{
    return job->flow_diagnostics || job->particle_set_count > 0;
}

/* The times after 0 and before the last output at which any schedule changes: rising, and without
 * repeats. The caller frees them. */
double *job_change_times(const struct job *job, int *count);

/* Converts between a pressure p and a hydraulic head h = p / specific_weight + up . x. */
struct head_scale {
    double specific_weight; /* Density times g, in Pa/m; water and standard gravity by default. */
    double up[3];           /* The unit vector against gravity, along the mesh's axes; or zeros. */
};

struct head_scale job_head_scale(const struct job *job);

/* Points are along the mesh's axes, with 0 for a 2D mesh's third coordinate. */
double job_head_to_pressure(const struct head_scale *scale, double head, const double point[3]);
double job_pressure_to_head(const struct head_scale *scale, double pressure, const double point[3]);

/* All that a run has to say. It becomes result.json and solution.vtu last, and nothing reads those
 * back. Every rank has the stages; the rest is complete on rank 0 only. */
#pragma once

#include "report/fields.h"
#include "report/stage.h"

enum timing {
    TIMING_MESH,
    TIMING_ASSEMBLY,
    TIMING_UNCONSTRAINED,
    TIMING_BOUNDED,
    TIMING_TRACING,
    TIMING_OUTPUT,
    TIMING_TOTAL,
    TIMING_COUNT
};

struct mesh_report {
    int dimension, nodes, cells;
    int source_cells, active_cells; /* The user's own: all of them, and those in the model. */
    int grid[3];                    /* The size of a box or a reservoir grid; else zeros. */
    double measure;
    double pore_volume; /* NaN if the porosity is not known. */
    bool is_per_metre;  /* It is 2D and has no thickness, so flows are in m^2/s. */
    long long velocity_dofs, pressure_dofs;
};

struct bounds_report {
    double lower, upper; /* The extreme of each; infinite if there is none. */
    const char *reason;
};

/* A part of the result that only some jobs have, in a struct of its own. */
struct section_type {
    const char *key;
    json_t *(*to_json)(const struct job *job, const void *section);
    void (*destroy)(void *section);
};

enum { MAX_SECTIONS = 8 };

/* Start from {0}. */
struct report {
    enum formulation formulation;
    struct mesh_report mesh;
    struct bounds_report bounds;
    struct stage *unconstrained, *bounded; /* Either may be NULL. */
    const char *linear_solver;
    struct fields fields;

    int section_count;
    struct {
        const struct section_type *type;
        void *data;
    } sections[MAX_SECTIONS];
};

/* What the whole run cost, whichever of its solves is reported. */
struct run_costs {
    double seconds[TIMING_COUNT];
    int ranks;
    double peak_memory; /* Bytes, over all ranks. */
};

/* Leaves it as {0}. */
void report_clear(struct report *report);

/* Takes over a section. */
void report_attach(struct report *report, const struct section_type *type, void *section);

/* NULL if it has no section of that type. */
void *report_section(const struct report *report, const struct section_type *type);

/* The answer: the bounded stage if there is one. */
static inline const struct stage *report_final_stage(const struct report *report)
{
    return report->bounded ? report->bounded : report->unconstrained;
}

struct mesh_report report_describe_mesh(const struct model *model,
                                        const struct discretization *discretization);

/* Collective. */
struct bounds_report report_describe_bounds(const struct problem *problem);

/* A job attached to its mesh: the faces of each boundary, and the cells of each source, probe and
 * well. It needs no solver, so that a job can be checked when it is submitted. */
#pragma once

#include "model/model.h"

/* Each kind of label starts with its cell, which is how it follows that cell to a rank. */

/* A face with a condition, as one cell sees it. Every face on the edge of the mesh has a label; a
 * face inside the mesh that has a condition has two. */
struct boundary_label {
    int cell;
    int face;  /* Among the cell's own, from 0. In a simplex it is opposite that corner. */
    int entry; /* In the job's boundaries; -1 for a closed face. */
    bool is_inner;
};

struct source_label {
    int cell, source;
};

struct probe_label {
    int cell, probe;
    double point[3]; /* Within the cell, even if the probe is just outside the mesh. */
};

/* A well's connection to one cell. */
struct perforation {
    int cell, well;
    double at[4]; /* In a simplex, the barycentric coordinates of its middle. */
    double index; /* In m^3: its flow is index / viscosity times the pressure drop. */
    /* See solver/report/well_warnings.c. From the cell's centroid to its middle, or 0; and the
     * index times the drift that calibration allowed for over that, for each unit of the well's
     * rate. */
    double offset[3], known_drift;
};

/* A cell of a pure-Neumann component: a connected part whose pressure level no given pressure
 * fixes. Drains and wells' limits do not count, since they may be idle. */
struct component_label {
    int cell, component;
};

enum label_kind {
    LABEL_BOUNDARY,
    LABEL_SOURCE,
    LABEL_PROBE,
    LABEL_PERFORATION,
    LABEL_COMPONENT,
    LABEL_KIND_COUNT
};

extern const size_t label_size[LABEL_KIND_COUNT];

/* Start from {0}. */
struct labels {
    struct label_list {
        int count;
        size_t capacity;
        void *items;
    } of[LABEL_KIND_COUNT];
    int component_count;

    int well_count;
    double (*well_reference)[3]; /* The point at which each well's pressure is given. */
};

/* Loops over the labels of one kind. */
// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared takes none.
#define FOR_LABELS(type, label, labels, kind)                                              \
    for (const struct type *label = (labels)->of[kind].items,                              \
                           *label##_end = label ? label + (labels)->of[kind].count : NULL; \
         label != label##_end; label++)
// NOLINTEND(bugprone-macro-parentheses)

/* Appends a copy of the label, and returns the copy. */
void *labels_add(struct labels *labels, enum label_kind kind, const void *label);

struct labels labels_copy(const struct labels *labels);
void labels_clear(struct labels *labels);

/* Each of these adds its labels, and its mistakes and warnings to findings. */
void labels_select_boundaries(struct labels *labels, const struct job *job,
                              const struct model *model, struct findings *findings);
void labels_select_sources(struct labels *labels, const struct job *job, const struct model *model,
                           struct findings *findings);

/* The boundaries and sources of a refined mesh, from those of the coarse one. Each fine cell has a
 * parent; a fine face has one if it lies in a coarse face, and otherwise -1. */
struct labels labels_inherit(const struct labels *coarse_labels, const struct mesh *coarse,
                             const struct mesh *fine, const int cell_parents[],
                             const int face_parents[]);

/* This one needs the boundaries, sources and perforations. Cells are joined by their faces, or with
 * `through_nodes` by their nodes, and by a well that passes through both. */
void labels_find_components(struct labels *labels, const struct job *job, const struct model *model,
                            bool through_nodes, struct findings *findings);

/* Attaches the job to the model only to find its mistakes. Returns -1 if there are any. */
int labels_check(const struct job *job, const struct model *model, struct findings *findings);

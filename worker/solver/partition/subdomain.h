/* One rank's share of a model. */
#pragma once

#include "model/model.h"
#include "parallel/halo.h"

/* What a job attaches to cells. Each kind of mark starts with its cell. */
struct boundary_label {
    int cell, corner; /* The face is opposite that corner. */
    int entry;        /* In the job's boundaries; -1 for a closed face. */
};

struct source_label {
    int cell, source;
};

struct probe_label {
    int cell, probe;
    double at[4]; /* Barycentric. */
};

/* A well's stretch in one cell. */
struct perforation {
    int cell, well;
    double at[4]; /* Its middle, barycentric. */
    double index; /* In m^3: its flow is index / viscosity times the pressure drop. */
};

/* A cell of a connected part whose pressure level only mean_pressure fixes. */
struct component_label {
    int cell, closed;
};

enum label_kind {
    LABEL_BOUNDARY,
    LABEL_SOURCE,
    LABEL_PROBE,
    LABEL_PERFORATION,
    LABEL_COMPONENT,
    LABEL_KINDS
};

struct labels {
    struct {
        int count;
        size_t capacity;
        void *items;
    } of[LABEL_KINDS];
    int component_count;
};

/* Loops over the marks of one kind. */
// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared takes none.
#define FOR_LABELS(type, label, labels, kind)                                              \
    for (const struct type *label = (labels)->of[kind].items,                              \
                           *label##_end = label ? label + (labels)->of[kind].count : NULL; \
         label != label##_end; label++)
// NOLINTEND(bugprone-macro-parentheses)

void labels_add(struct labels *labels, enum label_kind kind, const void *label);
void labels_clear(struct labels *labels);

struct subdomain {
    struct mesh mesh;       /* Nodes and cells only; the cells in the order of bisect.h. */
    int *cell_id, *node_id; /* Their indices in the whole mesh. */
    int face_count;
    int *cell_faces; /* [cell][dimension + 1]: the face opposite each node. */
    struct ghosts node_ghosts, face_ghosts;
    int *cell_tensor; /* As in struct model. */
    double *cell_permeability;
    struct labels labels;
};

/* Collective. Rank 0 has the model, its twins from faces_match and its marks, and sends each rank
 * its share. The others pass NULL. */
struct subdomain *subdomain_distribute(struct comm comm, const struct model *model,
                                       const int twins[], const struct labels *labels);

/* Accepts NULL. */
void subdomain_destroy(struct subdomain *subdomain);

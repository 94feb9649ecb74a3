/* What an Eclipse deck, a GRDECL file or an EGRID says of its grid, as written: in the deck's own
 * units, with cells counted from 0, i fastest, then j, then k. Safe from any thread. */
#pragma once

#include "formats/grdecl/lexer.h"

enum { DECK_MAX_ARRAYS = 64 };

struct deck_array {
    char name[WORD_SIZE];
    double *values; /* NaN where none was given. */
    size_t count;
};

/* A cell's sides. Side s lies across the axis s / 2, at its upper end if s is odd. */
enum grid_side { I_MINUS, I_PLUS, J_MINUS, J_PLUS, K_MINUS, K_PLUS, GRID_SIDES };

/* The arrays that scale the flow through each side. */
extern const char *const side_multiplier_names[GRID_SIDES];

/* The first and last i, j and k of a box of cells, from 1. */
struct cell_box {
    int first[3], last[3];
};

struct fault {
    char name[64];
    double grid_multiplier, edit_multiplier; /* From MULTFLT in GRID, and after it. */
};

/* One record of FAULTS. */
struct fault_patch {
    int fault;
    struct cell_box box;
    enum grid_side side;
};

/* The arrays that may define the regions of a multiplier or an edit. */
enum region_set { REGIONS_MULTNUM, REGIONS_FLUXNUM, REGIONS_OPERNUM, REGION_SETS };
extern const char *const region_set_names[REGION_SETS];

/* One record of MULTREGT; or of MULTREGP, which uses only the first region. */
struct region_multiplier {
    enum region_set set;
    int regions[2]; /* Negative for any. */
    double factor;
    bool on_axis[3], on_neighbors, on_non_neighbors;
};

/* One record of NNC, EDITNNC or EDITNNCR, in that order of kinds. */
struct connection_record {
    enum connection_action { CONNECTION_ADD, CONNECTION_MULTIPLY, CONNECTION_REPLACE } action;
    int cells[2];
    double value;
};

/* Any sequence of edits to a transmissibility T comes to clamp(scale T + offset, low, high). */
struct transmissibility_edit {
    double scale, offset, low, high;
};

/* The items of PINCH. */
struct pinch {
    bool is_given;
    double threshold, max_gap;
    bool spans_small_cells;     /* GAP: cells that MINPV removes are spanned, however thick. */
    bool sums_resistances;      /* ALL, not TOPBOT: the spanned cells resist the flow too. */
    bool uses_least_multiplier; /* ALL, not TOP: so does the least of their MULTZ. */
};

enum unit_system { UNITS_METRIC, UNITS_FIELD, UNITS_LAB, UNITS_PVT_M };

/* The SI sizes of a system's units. */
struct deck_units {
    double length, reservoir_volume;
    double transmissibility; /* In m^3; also that of a well's connection factor. */
};

/* Is offered each keyword outside GRID and EDIT that is not the grid's, as parser->keyword. Either
 * reads its records and returns true, or reads nothing and returns false. */
struct parser;
typedef bool keyword_hook(struct parser *parser, void *context);

struct deck {
    /* Given by the caller. */
    keyword_hook *hook; /* With one, the deck is read to its end. */
    void *hook_context;
    bool is_simulation; /* Read as a simulator reads it, not as a job's "mesh". */
    bool wants_map;     /* MAPAXES is to be applied. */

    int size[3]; /* Zeros if unknown. */
    enum unit_system unit_system;
    bool has_unit_system;
    double unit; /* Of the grid's lengths, in metres; 0 if the deck does not say. */

    /* MAPAXES: a point on the y axis, the origin, and a point on the x axis. */
    double map_axes[3][2], map_unit;
    bool has_map_axes;
    bool is_on_map; /* GRIDUNIT says that the grid is given in map coordinates already. */

    int array_count;
    struct deck_array arrays[DECK_MAX_ARRAYS];

    struct fault *faults;
    struct fault_patch *patches;
    struct region_multiplier *flow_multipliers, *volume_multipliers;
    struct connection_record *connections;
    size_t fault_count, patch_count, flow_multiplier_count, volume_multiplier_count,
        connection_count;
    struct transmissibility_edit *edits[3]; /* [cell] for TRANX, TRANY and TRANZ; may be NULL. */

    struct pinch pinch;
    double min_pore_volume;
    bool forbids_non_neighbors; /* NONNC */
    bool wants_block_formula;   /* OLDTRAN */
    /* From an INIT file: the arrays TRANX, TRANY and TRANZ and the connections are final. */
    bool has_all_transmissibilities;

    bool has_gaps; /* These two are as the lexer's. */
    json_t *includes;
};

/* Start from {0}, but for the caller's fields and the size to assume if the file gives none. Warns
 * of each keyword that matters and is not kept. The deck has to be cleared even after a failure. */
int deck_read(struct deck *deck, const struct document *document,
              const struct file_request *request, struct findings *findings, struct error *err);

void deck_clear(struct deck *deck);

/* For a file that gives only a permeability: warns of all else in it that would change the flow. */
void deck_warn_of_unused(struct deck *deck, struct findings *findings);

const struct deck_units *deck_units(const struct deck *deck);

/* Each returns NULL if the deck does not have that array; the second also if it does not have one
 * value for each cell. */
struct deck_array *deck_find(const struct deck *deck, const char *name);
const double *deck_cell_values(const struct deck *deck, const char *name);

void deck_remove_array(struct deck *deck, const char *name);

/* Scales the faults whose names match a pattern, in capitals. Returns false if there is none. */
bool deck_multiply_fault(struct deck *deck, const char *pattern, double factor);

/* Whether an array describes the rock in each cell, as opposed to the geometry. */
bool deck_is_property(const char *name);

/* Whether the text has a line that starts with a keyword of a grid. */
bool deck_recognise(const char *text);

static inline size_t deck_cells(const struct deck *deck)
{
    return (size_t)deck->size[0] * (size_t)deck->size[1] * (size_t)deck->size[2];
}

/* A cell's number in an array of regions, which may be NULL. It is 1 where none is given. */
static inline int deck_region_of(const double *regions, size_t cell)
{
    bool is_given = regions && regions[cell] > -1e9 && regions[cell] < 1e9;
    return is_given ? (int)regions[cell] : 1;
}

static inline size_t cell_box_count(const struct cell_box *box)
{
    size_t count = 1;
    for (int d = 0; d < 3; d++)
        count *= (size_t)(box->last[d] - box->first[d] + 1);
    return count;
}

/* The cell that comes nth in a box. */
size_t deck_box_cell(const struct deck *deck, const struct cell_box *box, size_t n);

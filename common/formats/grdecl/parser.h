/* What the readers of a deck's keywords share. Each reader starts just after its keyword, and
 * reports a mistake through lexer_fail. */
#pragma once

#include "formats/grdecl/deck.h"

/* A bare grid file is all SECTION_GRID. */
enum section {
    SECTION_GRID,
    SECTION_RUNSPEC,
    SECTION_EDIT,
    SECTION_PROPS,
    SECTION_REGIONS,
    SECTION_SOLUTION,
    SECTION_SUMMARY,
    SECTION_SCHEDULE,
    SECTION_END
};

struct parser {
    struct lexer lexer;
    struct deck *deck;
    struct findings *findings;
    char keyword[WORD_SIZE];
    enum section section;

    bool has_box, has_grid_unit, has_pore_volumes;
    struct cell_box box;
    enum region_set default_regions; /* For the edits by region. */

    size_t value_count; /* All that has been written so far. */
    int warning_count;
    size_t fault_capacity, patch_capacity, flow_multiplier_capacity, volume_multiplier_capacity,
        connection_capacity;
};

static inline bool parser_is_in_grid(const struct parser *parser)
{
    return parser->section == SECTION_GRID || parser->section == SECTION_EDIT;
}

/* Sets the grid's size, which must agree with all that has been read. */
void parser_set_size(struct parser *parser, const int size[3]);

/* unapplied.c */

/* Counts a warning, and returns whether there is still room for it. */
bool parser_may_warn(struct parser *parser);

/* Warns that a keyword is not applied, unless it cannot matter. */
void parser_pass_over(struct parser *parser, const char *keyword);

/* record.c */

enum { RECORD_ITEMS = 32, RECORD_ITEM_SIZE = 64 };

/* An item that is left out or defaulted is empty. */
struct record {
    char items[RECORD_ITEMS][RECORD_ITEM_SIZE];   /* In capitals, without blanks. */
    char written[RECORD_ITEMS][RECORD_ITEM_SIZE]; /* As in the file, but for blanks at the ends. */
};

/* Reads up to the next slash. Returns false for an empty record, which ends a list of them. */
bool parser_read_record(struct parser *parser, struct record *record);

/* Each replaces *value by the item, unless that is empty, and fails if it is no such number. */
void parser_read_real(struct parser *parser, const char *item, double *value);
void parser_read_whole(struct parser *parser, const char *item, int *value);

/* The position of an item among `choices`, which ends with NULL; 0 if the item is empty. */
int parser_read_choice(struct parser *parser, const char *item, const char *const choices[]);

/* Reads M, F or O. */
enum region_set parser_read_region_set(struct parser *parser, const char *item,
                                       enum region_set fallback);

/* The set that GRIDOPTS makes the default, if the deck has given it; else MULTNUM. */
enum region_set parser_usual_regions(const struct parser *parser);

/* Splits "N*rest". Returns the rest, with a count of 1 where there is no star and 0 for a bad N. */
const char *token_repeat(struct token token, int64_t *count);

/* The box that BOX set, or else the whole grid. */
struct cell_box parser_current_box(const struct parser *parser);

/* Reads six items, from `first_item` on. Those that are left out keep their values. */
void parser_read_box_items(struct parser *parser, const struct record *record, int first_item,
                           struct cell_box *box);

/* Fails unless the grid's size is known. Returns whether all is well so far. */
bool parser_require_size(struct parser *parser);

/* Counts values toward the deck's limit. Returns whether all is well so far. */
bool parser_count_values(struct parser *parser, size_t count);

/* arrays.c */

bool parser_knows_array(const char *name);
bool parser_keeps_array(const struct parser *parser, const char *name);

/* Whether an array has one value for each cell, and whether that is 1 unless given. */
bool parser_is_cell_array(const char *name);
bool parser_is_factor(const char *name);

/* Finds or adds the array, and gives it at least `count` values. NULL after a failure. */
struct deck_array *parser_add_array(struct parser *parser, const char *name, size_t count);

/* Stores values for the array parser->keyword in the current box, and releases them. */
void parser_store_array(struct parser *parser, double *values, size_t count);
void parser_read_array(struct parser *parser);

/* The multipliers of EDIT act on top of those of GRID. These set the latter aside when EDIT
 * starts, and combine the two when it ends. */
void parser_set_multipliers_aside(struct parser *parser);
void parser_combine_multipliers(struct parser *parser);

/* Gives PORV its value from the geometry in the cells that have none, so that it can be edited. */
void parser_fill_pore_volumes(struct parser *parser);

/* edits.c */

void parser_read_box_edits(struct parser *parser);    /* EQUALS, COPY, MULTIPLY and the like. */
void parser_read_region_edits(struct parser *parser); /* EQUALREG, COPYREG and the like. */
void parser_read_operate(struct parser *parser);
void parser_read_operate_by_region(struct parser *parser);
void parser_read_box_copies(struct parser *parser);

/* 0, 1 and 2 for TRANX, TRANY and TRANZ; else -1. */
int parser_transmissibility_axis(const char *name);
void parser_set_transmissibility(struct parser *parser, int axis, size_t cell, double value);

/* connections.c */

void parser_read_faults(struct parser *parser);
void parser_read_fault_multipliers(struct parser *parser);
void parser_read_flow_multipliers(struct parser *parser);
void parser_read_volume_multipliers(struct parser *parser);
void parser_read_connections(struct parser *parser);
void parser_read_pinch(struct parser *parser);
void parser_add_connection(struct parser *parser, struct connection_record connection);

/* Once all arrays are known, chooses the regions for the records of MULTREGT that name none. */
void parser_settle_flow_multipliers(struct parser *parser);

/* units.c */

void parser_read_unit_system(struct parser *parser);
void parser_read_length_unit(struct parser *parser); /* GRIDUNIT, FILEUNIT and MAPUNITS. */
void parser_read_map_axes(struct parser *parser);
void parser_set_unit_system(struct parser *parser, enum unit_system system);
void parser_set_length_unit(struct parser *parser, const char *keyword, const char *unit);

/* import.c */

void parser_read_import(struct parser *parser);
void parser_read_grid_file(struct parser *parser);

/* For a document that is itself an EGRID, an INIT or a file for IMPORT. */
void parser_read_binary(struct parser *parser, const struct document *document);

/* What the readers of a deck's keywords share. Each starts after its keyword. */
#pragma once

#include "formats/grdecl/deck.h"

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
    bool has_box, has_grid_unit, has_pinch;
    int box[6];  /* The first and last i, j and k, from 1. */
    size_t work; /* Values written so far. */
    int warning_count;
};

/* The arrays that scale the flow between cells. They are 1 unless given. */
#define PARSER_FACTORS "NTG MULTX MULTY MULTZ MULTX- MULTY- MULTZ-"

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

/* Warns that a keyword is not applied, unless it cannot matter. */
void parser_pass_over(struct parser *parser, const char *keyword);

bool parser_keeps_array(const struct parser *parser, const char *name);
bool parser_knows_array(const char *name);

void parser_read_array(struct parser *parser);
void parser_read_box(struct parser *parser);
void parser_read_edits(struct parser *parser); /* EQUALS, COPY, MULTIPLY and the like. */

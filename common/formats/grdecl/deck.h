/* The grid section of an Eclipse deck, or a GRDECL file, read into arrays. Safe from any thread. */
#pragma once

#include "formats/grdecl/lexer.h"

enum { DECK_MAX_ARRAYS = 48 };

struct deck_array {
    char name[WORD_SIZE];
    double *values; /* NaN where none was given. Cells run i fastest, then j, then k. */
    size_t count;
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
    bool is_simulation; /* Read as a simulator reads it, not as a job's "mesh". */
    keyword_hook *hook; /* With one, the deck is read to its end. */
    void *hook_context;

    enum unit_system unit_system;
    int size[3]; /* Zeros if unknown. */
    double unit; /* Of length, in metres; 0 if the deck does not say. */
    int array_count;
    struct deck_array arrays[DECK_MAX_ARRAYS];
    json_t *includes; /* As the lexer's. */
    bool has_gaps;
};

/* Start from {0}, or with the size to assume if the file gives none. Adds a warning for each
 * keyword that matters and is not applied. The deck has to be cleared even after a failure. */
int deck_read(struct deck *deck, const struct document *document,
              const struct file_request *request, struct findings *findings, struct error *err);

void deck_clear(struct deck *deck);

const struct deck_units *deck_units(const struct deck *deck);

/* NULL if the deck does not have it. */
struct deck_array *deck_find(struct deck *deck, const char *name);

static inline size_t deck_cells(const struct deck *deck)
{
    return (size_t)deck->size[0] * (size_t)deck->size[1] * (size_t)deck->size[2];
}

/* Whether an array describes the rock in each cell, as opposed to the geometry. */
bool deck_is_property(const char *name);

/* Whether the text has a line that starts with a keyword of a grid. */
bool deck_recognise(const char *text);

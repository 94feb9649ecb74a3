/* Taking a grid and its properties from Eclipse's binary files: those that IMPORT and GDFILE name,
 * and an EGRID with the INIT file of the same run. */
#include "base/memory.h"
#include "formats/grdecl/binary.h"
#include "formats/grdecl/includes.h"
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <math.h>
#include <stdio.h>

/* Positions in the headers of an EGRID and an INIT file. */
enum { FILEHEAD_POROSITIES = 5, GRIDHEAD_KIND = 0, GRIDHEAD_SIZE = 1, GRIDHEAD_IS_RADIAL = 26 };
enum { NNCHEAD_GRID = 1, INTEHEAD_UNITS = 2, INTEHEAD_SIZE = 8 };

struct import {
    struct parser *parser;
    bool is_init;                 /* Its arrays hold only the active cells. */
    bool is_past_grid;            /* What follows belongs to local refinements. */
    bool keeps_run;               /* The connections of the run that wrote the files are wanted. */
    bool has_local_pairs;         /* The next NNC1 and NNC2 belong to a local refinement. */
    struct binary_array pairs[2]; /* NNC1 and NNC2: the cells of each connection, from 1. */
    bool has_pair_values;
};

static int header_item(const struct binary_array *array, size_t position)
{
    bool is_there = array->values && position < array->count;
    return is_there && fabs(array->values[position]) < 2e9 ? (int)array->values[position] : 0;
}

static void set_size(struct parser *parser, const struct binary_array *array, size_t position)
{
    int size[3];
    for (size_t d = 0; d < 3; d++)
        size[d] = header_item(array, position + d);
    parser_set_size(parser, size);
}

static void read_file_header(struct import *import, struct binary_array *array)
{
    if (header_item(array, FILEHEAD_POROSITIES) != 0)
        lexer_fail(&import->parser->lexer, ERROR_INVALID,
                   "This grid is from a run with DUALPORO, which is not supported. Give a grid of "
                   "one porosity.");
}

static void read_grid_header(struct import *import, struct binary_array *array)
{
    enum { CORNER_POINT = 1 };
    if (header_item(array, GRIDHEAD_KIND) > CORNER_POINT || header_item(array, GRIDHEAD_IS_RADIAL))
        lexer_fail(&import->parser->lexer, ERROR_INVALID,
                   "This grid is RADIAL or unstructured, which is not supported. Export it in x "
                   "and y, with COORD and ZCORN.");
    set_size(import->parser, array, GRIDHEAD_SIZE);
}

static void read_init_header(struct import *import, struct binary_array *array)
{
    int system = header_item(array, INTEHEAD_UNITS) - 1;
    if (system >= UNITS_METRIC && system <= UNITS_PVT_M)
        parser_set_unit_system(import->parser, system);
    set_size(import->parser, array, INTEHEAD_SIZE);
    import->is_init = true;
}

static void read_size(struct import *import, struct binary_array *array)
{
    set_size(import->parser, array, 0);
}

static void read_unit(struct import *import, struct binary_array *array)
{
    parser_set_length_unit(import->parser, array->name, array->first_word);
}

static void read_map_axes(struct import *import, struct binary_array *array)
{
    struct deck *deck = import->parser->deck;
    deck->has_map_axes = array->values && array->count == 6;
    if (deck->has_map_axes)
        memcpy(deck->map_axes, array->values, sizeof deck->map_axes);
}

static void end_grid(struct import *import, struct binary_array *array)
{
    if (strcmp(array->name, "ENDGRID") != 0)
        parser_pass_over(import->parser, "CARFIN");
    import->is_past_grid = true;
}

static void read_pair_header(struct import *import, struct binary_array *array)
{
    import->has_local_pairs = header_item(array, NNCHEAD_GRID) != 0;
}

static void read_pairs(struct import *import, struct binary_array *array)
{
    struct binary_array *kept = &import->pairs[array->name[3] - '1'];
    if (import->has_local_pairs || !array->values)
        return;
    free(kept->values);
    *kept = *array;
    array->values = NULL;
}

static void read_pair_values(struct import *import, struct binary_array *array)
{
    struct parser *parser = import->parser;
    if (!import->keeps_run || !array->values)
        return;
    bool fits = array->count == import->pairs[0].count && array->count == import->pairs[1].count;
    for (size_t i = 0; fits && i < array->count; i++) {
        struct connection_record connection = {.value = fmax(array->values[i], 0)};
        for (int end = 0; end < 2; end++) {
            connection.cells[end] = header_item(&import->pairs[end], i) - 1;
            fits &= (size_t)connection.cells[end] < deck_cells(parser->deck);
        }
        if (fits)
            parser_add_connection(parser, connection);
    }
    if (!fits)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "TRANNNC does not fit the EGRID's NNC1 and NNC2. Give both files from one run.");
    import->has_pair_values = true;
}

static void refuse_old_grid(struct import *import, struct binary_array *array)
{
    (void)array;
    lexer_fail(&import->parser->lexer, ERROR_INVALID,
               "This is a GRID file, of the older kind. Give the EGRID file, which GRIDFILE 0 1 "
               "asks for.");
}

/* The cells that an INIT file's arrays hold are those with a pore volume, unless ACTNUM says. */
static bool holds_cell(const double *flags, const double *volumes, size_t cell)
{
    return flags ? flags[cell] != 0 : !volumes || volumes[cell] > 0;
}

/* Returns an array of the active cells as one of all cells, for the caller to free. */
static double *spread_over_grid(struct parser *parser, const struct binary_array *array)
{
    struct deck *deck = parser->deck;
    const double *flags = deck_cell_values(deck, "ACTNUM");
    const double *volumes = deck_cell_values(deck, "PORV");
    double *values = NEW(double, deck_cells(deck));
    size_t active = 0;
    for (size_t cell = 0; cell < deck_cells(deck); cell++) {
        bool is_held = holds_cell(flags, volumes, cell);
        if (is_held && active < array->count)
            values[cell] = array->values[active];
        active += is_held;
    }
    if (active != array->count)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s has %zu values, but the grid has %zu active cells. Give the EGRID and INIT "
                   "files of one run.",
                   array->name, array->count, active);
    return values;
}

/* An INIT file's geometry repeats the grid's, and its pore volumes include their multipliers. */
static bool is_wanted(const struct import *import, const char *name)
{
    bool is_transmissibility = parser_transmissibility_axis(name) >= 0;
    if (!import->is_init)
        return is_transmissibility || parser_keeps_array(import->parser, name);
    if (is_transmissibility)
        return import->keeps_run;
    return parser_keeps_array(import->parser, name) && deck_is_property(name) &&
           !words_hold("MINPVV MULTPV", name);
}

static void read_values(struct import *import, struct binary_array *array)
{
    struct parser *parser = import->parser;
    size_t cells = deck_cells(parser->deck);
    if (!array->values || !is_wanted(import, array->name)) {
        if (!import->is_init && !words_hold("COORDSYS GDORIENT", array->name))
            parser_pass_over(parser, array->name);
        return;
    }
    if (!parser_count_values(parser, import->is_init ? cells : array->count) ||
        (parser_transmissibility_axis(array->name) >= 0 && !parser_require_size(parser)))
        return;

    double *values = array->values;
    if (import->is_init && array->count != cells)
        values = spread_over_grid(parser, array);
    else
        array->values = NULL;
    if (!import->is_init) {
        parser_store_array(parser, values, array->count);
        return;
    }
    struct deck_array *kept = parser_add_array(parser, array->name, cells);
    if (kept)
        memcpy(kept->values, values, cells * sizeof *values);
    free(values);
}

static void read_array(struct import *import, struct binary_array *array)
{
    static const struct {
        const char *names;
        void (*read)(struct import *, struct binary_array *);
        bool may_follow_grid;
    } readers[] = {
        {"FILEHEAD", read_file_header},      {"GRIDHEAD", read_grid_header},
        {"INTEHEAD", read_init_header},      {"SPECGRID DIMENS", read_size},
        {"GRIDUNIT MAPUNITS", read_unit},    {"MAPAXES", read_map_axes},
        {"ENDGRID LGR", end_grid, true},     {"NNCHEAD", read_pair_header, true},
        {"NNC1 NNC2", read_pairs, true},     {"TRANNNC", read_pair_values},
        {"COORDS CORNERS", refuse_old_grid},
    };
    snprintf(import->parser->keyword, WORD_SIZE, "%s", array->name);
    for (size_t r = 0; r < COUNT_OF(readers); r++) {
        if (!words_hold(readers[r].names, array->name))
            continue;
        if (!import->is_past_grid || readers[r].may_follow_grid)
            readers[r].read(import, array);
        return;
    }
    if (!import->is_past_grid)
        read_values(import, array);
}

static void read_arrays(struct import *import, const struct document *document, const char *name)
{
    struct lexer *lexer = &import->parser->lexer;
    lexer->binary_name = name;
    if (!binary_recognise(document->bytes, document->size))
        lexer_fail(lexer, ERROR_INVALID,
                   "This is not one of Eclipse's binary files. For keywords as text, use INCLUDE.");

    struct binary_file file = binary_open(document->bytes, document->size);
    import->is_past_grid = false;
    while (!lexer->has_failed) {
        struct binary_array array;
        struct error err;
        int status = binary_next(&file, &array, &err);
        if (status < 0)
            lexer_fail(lexer, err.code, "%s", err.message);
        if (status <= 0)
            break;
        read_array(import, &array);
        free(array.values);
    }
    lexer->binary_name = NULL;
}

static void clear_import(struct import *import)
{
    free(import->pairs[0].values);
    free(import->pairs[1].values);
}

/* Reads the file that the keyword names. If there is none, its name may lack `ending`. */
static void read_named_file(struct parser *parser, const char *ending)
{
    char *name = lexer_read_path(&parser->lexer);
    struct record options; /* They say whether the file is formatted, which shows anyway. */
    parser_read_record(parser, &options);

    struct document document;
    if (lexer_open_named(&parser->lexer, parser->keyword, name, ending, &document)) {
        struct import import = {.parser = parser};
        read_arrays(&import, &document, name);
        clear_import(&import);
        document_close(&document);
    }
    free(name);
}

void parser_read_import(struct parser *parser)
{
    read_named_file(parser, NULL);
}

void parser_read_grid_file(struct parser *parser)
{
    parser->has_box = false;
    read_named_file(parser, ".EGRID");
}

static void read_init_file(struct import *import)
{
    struct parser *parser = import->parser;
    struct deck *deck = parser->deck;
    char *name = includes_find_init(parser->lexer.request);
    struct document document;
    if (name && lexer_open_named(&parser->lexer, "The INIT file", name, NULL, &document)) {
        import->keeps_run = true;
        read_arrays(import, &document, name);
        document_close(&document);
    }
    free(name);

    bool has_all = import->has_pair_values || import->pairs[0].count == 0;
    for (int d = 0; d < 3; d++)
        has_all &= deck_find(deck, (const char *[]){"TRANX", "TRANY", "TRANZ"}[d]) != NULL;
    deck->has_all_transmissibilities = has_all;
    if (has_all || !import->is_init)
        return;
    deck->connection_count = 0;
    findings_warn(parser->findings, "keyword_not_applied",
                  "The INIT file lacks some of TRANX, TRANY, TRANZ and TRANNNC, so they are "
                  "computed from the grid. The run's MULTREGT, NNC and edits are then missing.");
}

void parser_read_binary(struct parser *parser, const struct document *document)
{
    struct import import = {.parser = parser};
    read_arrays(&import, document, "");
    if (!import.is_init && deck_find(parser->deck, "ZCORN") && !parser->lexer.has_failed)
        read_init_file(&import);
    clear_import(&import);
}

/* The walk through a deck's keywords, and what is said about those that are not applied. */
#include "base/json.h"
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>

enum { MAX_WARNINGS = 50 };

/* They have no bearing on steady flow of one phase. */
static const char harmless[] =
    "ECHO NOECHO INIT GRIDFILE NOGGF MESSAGES NEWTRAN OLDTRAN OLDTRANR "
    "COORDSYS MAPUNITS FAULTS NONNC GDORIENT NOWARN WARN EXTRAPMS DEBUG MULTPV THCONR THCROCK "
    "HEATCR SWATINIT SWL SWCR SWU SGL SGCR SGU SOWCR SOGCR IMBNUM OPERNUM SWAT SGAS PRESSURE JFUNC "
    "THPRESFT DEPTH ENDFIN";

/* Their records may start with the name of a keyword. An empty record ends them. */
static const char record_lists[] = "FAULTS MULTFLT MULTREGT MULTREGP MULTIREG EQUALREG ADDREG "
                                   "COPYREG COPYBOX OPERATE OPERATER NNC "
                                   "EDITNNC EDITNNCR AQUNUM AQUCON AQUANCON THPRESFT";

void parser_pass_over(struct parser *parser, const char *keyword)
{
    if (parser->section == SECTION_GRID && !words_hold(harmless, keyword) &&
        parser->warning_count++ < MAX_WARNINGS)
        findings_warn(parser->findings, "keyword_not_applied",
                      "The keyword %s is not applied, so the flow may differ from that of a "
                      "simulator that applies it.",
                      keyword);
}

static void read_size(struct parser *parser)
{
    struct record record;
    int size[3] = {1, 1, 1}, *known = parser->deck->size;
    parser_read_record(parser, &record);
    for (int d = 0; d < 3; d++)
        parser_read_whole(parser, record.items[d], &size[d]);
    if (size[0] < 1 || size[1] < 1 || size[2] < 1)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs three positive numbers.",
                   parser->keyword);
    if ((double)size[0] * size[1] * size[2] > LIMIT_GRID_CELLS)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The grid has more than %d cells, which is the limit.", LIMIT_GRID_CELLS);
    if (*record.items[4] == 'T')
        lexer_fail(&parser->lexer, ERROR_INVALID, "Radial grids are not supported.");
    if (known[0] && (parser->deck->array_count || parser->has_box) &&
        memcmp(size, known, sizeof size) != 0)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s gives %d x %d x %d cells, but the grid so far has %d x %d x %d.",
                   parser->keyword, size[0], size[1], size[2], known[0], known[1], known[2]);
    if (!parser->lexer.has_failed)
        memcpy(known, size, sizeof size);
}

static double length_unit(struct parser *parser, const char *name)
{
    if (words_hold("METRIC METRES METERS METRE METER M PVT-M", name) || !*name)
        return 1;
    if (words_hold("FIELD FEET FT", name))
        return 0.3048;
    if (words_hold("LAB CM", name))
        return 0.01;
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "%s has the unknown unit \"%s\". Use METRES, FEET or CM.", parser->keyword, name);
    return 0;
}

const struct deck_units *deck_units(const struct deck *deck)
{
    static const struct deck_units systems[] = {
        [UNITS_METRIC] = {1, 1, 1e-3 / (86400 * 1e5)},
        [UNITS_FIELD] = {0.3048, 0.158987294928, 1e-3 * 0.158987294928 / (86400 * 6894.757293168)},
        [UNITS_LAB] = {0.01, 1e-6, 1e-3 * 1e-6 / (3600 * 101325.0)},
        [UNITS_PVT_M] = {1, 1, 1e-3 / (86400 * 101325.0)},
    };
    return &systems[deck->unit_system];
}

static void read_unit_system(struct parser *parser)
{
    static const char *const names[] = {"METRIC", "FIELD", "LAB", "PVT-M"};
    for (size_t s = 0; s < COUNT_OF(names); s++)
        if (strcmp(parser->keyword, names[s]) == 0)
            parser->deck->unit_system = s;
    if (!parser->has_grid_unit)
        parser->deck->unit = length_unit(parser, parser->keyword);
}

static void read_unit(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    bool is_grid_unit = strcmp(parser->keyword, "GRIDUNIT") == 0;
    if (is_grid_unit || !parser->has_grid_unit)
        parser->deck->unit = length_unit(parser, record.items[0]);
    parser->has_grid_unit |= is_grid_unit;
}

static void skip_record(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
}

static void read_map_axes(struct parser *parser)
{
    skip_record(parser);
    findings_warn(parser->findings, "keyword_not_applied",
                  "The keyword MAPAXES is not applied: positions in the job and in the results "
                  "are the grid's own, not the map's.");
}

static void read_paths(struct parser *parser)
{
    for (struct token token; (token = lexer_next(&parser->lexer)).kind == TOKEN_QUOTED;) {
        char *alias = memory_format("%.*s", token.length, token.text);
        token = lexer_next(&parser->lexer);
        json_object_set_new(parser->lexer.aliases, alias,
                            json_stringn(token.text, (size_t)token.length));
        free(alias);
        lexer_next(&parser->lexer);
    }
}

static void read_title(struct parser *parser)
{
    if (lexer_line_is_done(&parser->lexer))
        lexer_next(&parser->lexer);
    lexer_skip_line(&parser->lexer);
}

static void read_pinch(struct parser *parser)
{
    skip_record(parser);
    parser->has_pinch = true;
}

static void end_box(struct parser *parser)
{
    parser->has_box = false;
}

static void enter_section(struct parser *parser)
{
    const char *name = parser->keyword;
    parser->has_box = false;
    static const char *const names[] = {"GRID",    "RUNSPEC",  "",        "PROPS",
                                        "REGIONS", "SOLUTION", "SUMMARY", "SCHEDULE"};
    bool reads_all = parser->deck->hook != NULL;
    parser->section = strcmp(name, "EDIT") == 0 ? SECTION_GRID : SECTION_END;
    for (int s = 0; s < (reads_all ? SECTION_END : SECTION_SOLUTION); s++)
        if (strcmp(name, names[s]) == 0)
            parser->section = s;
    parser->lexer.include_rule = INCLUDES_NEEDED;
    if (!reads_all && parser->section == SECTION_PROPS)
        parser->lexer.include_rule = INCLUDES_IGNORED;
    if (!reads_all && parser->section == SECTION_REGIONS)
        parser->lexer.include_rule = INCLUDES_OPTIONAL;
    lexer_skip_line(&parser->lexer);
}

/* SKIP hides what follows. The arrays of a local refinement are not the grid's. */
static void skip_block(struct parser *parser)
{
    bool is_refinement = strncmp(parser->keyword, "SKIP", 4) != 0;
    if (is_refinement)
        parser_pass_over(parser, parser->keyword);
    enum include_rule rule = parser->lexer.include_rule;
    parser->lexer.include_rule = INCLUDES_IGNORED;
    char word[WORD_SIZE] = "";
    while (strcmp(word, is_refinement ? "ENDFIN" : "ENDSKIP") != 0) {
        struct token token = lexer_next(&parser->lexer);
        if (token.kind == TOKEN_END)
            break;
        token_word(token, word);
    }
    parser->lexer.include_rule = rule;
}

static void refuse_geometry(struct parser *parser)
{
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "%s is not supported. Export the grid as text, with COORD and ZCORN.",
               parser->keyword);
}

static void skip_records(struct parser *parser)
{
    parser_pass_over(parser, parser->keyword);
    for (struct record record; parser_read_record(parser, &record);)
        continue;
}

typedef void keyword_reader(struct parser *);

static const struct keyword {
    const char *names;
    keyword_reader *read;
} keywords[] = {
    {"RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE END", enter_section},
    {"DIMENS SPECGRID", read_size},
    {"METRIC FIELD LAB PVT-M", read_unit_system},
    {"GRIDUNIT FILEUNIT", read_unit},
    {"MAPAXES", read_map_axes},
    {"RPTGRID RPTGRIDL RPTINIT RPTREGS", skip_record}, /* These list arrays. */
    {"PINCH", read_pinch},
    {"PATHS", read_paths},
    {"TITLE", read_title},
    {"BOX", parser_read_box},
    {"ENDBOX", end_box},
    {"EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE", parser_read_edits},
    {"SKIP SKIP100 CARFIN RADFIN RADFIN4 REFINE", skip_block},
    {"RADIAL SPIDER GDFILE DEPTHZ", refuse_geometry},
    {record_lists, skip_records},
};

static keyword_reader *find_reader(const char *name)
{
    for (size_t k = 0; k < COUNT_OF(keywords); k++)
        if (words_hold(keywords[k].names, name))
            return keywords[k].read;
    return NULL;
}

/* The data of an unknown keyword has no known end, so its lines are passed over one by one. Returns
 * whether that is now going on. */
static bool read_line(struct parser *parser, struct token token, bool is_passing_over)
{
    const char *name = token_word(token, parser->keyword);
    bool is_name = token.kind == TOKEN_WORD && isalpha((unsigned char)*name);
    bool is_alone = lexer_line_is_done(&parser->lexer);
    keyword_reader *read = !is_name                           ? NULL
                           : parser_keeps_array(parser, name) ? parser_read_array
                                                              : find_reader(name);
    bool is_foreign = parser->section >= SECTION_PROPS && parser->section != SECTION_REGIONS;
    if (is_foreign && read != enter_section && read != skip_block && read != read_title)
        read = NULL;
    /* A sentence above the data may well start with "Grid" or "Field". */
    if (read && !is_alone && strncmp(token.text, name, (size_t)token.length) != 0 &&
        read != parser_read_array && read != read_size)
        read = NULL;
    if (read) {
        read(parser);
        return false;
    }
    struct deck *deck = parser->deck;
    if (is_name && deck->hook && parser->section != SECTION_GRID &&
        deck->hook(parser, deck->hook_context))
        return false;
    if (is_name && (is_alone || !is_passing_over))
        parser_pass_over(parser, name);
    else if (!is_passing_over && token.kind == TOKEN_WORD && isdigit((unsigned char)*name) &&
             parser->section == SECTION_GRID)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "The value %s belongs to no keyword. Is there a slash too many before it?",
                   name);
    lexer_skip_line(&parser->lexer);
    return is_passing_over || is_name;
}

static bool is_zero(const struct deck_array *array, size_t cell)
{
    return array && cell < array->count && array->values[cell] == 0;
}

/* Some keywords matter only with certain values. */
static void warn_of_arrays(struct parser *parser)
{
    struct deck *deck = parser->deck;
    const struct deck_array *active = deck_find(deck, "ACTNUM"), *rock = deck_find(deck, "PERMX");
    parser->section = SECTION_GRID;
    for (const struct deck_array *a = deck->arrays; a < deck->arrays + deck->array_count; a++) {
        bool is_factor = words_hold(PARSER_FACTORS, a->name), matters = false;
        bool is_porosity = strcmp(a->name, "PORO") == 0,
             is_pinched = a == active && parser->has_pinch;
        for (size_t i = 0; (is_factor || is_porosity || is_pinched) && i < a->count && !matters;
             i++)
            matters = (is_pinched || !(is_zero(active, i) || is_zero(rock, i))) &&
                      (is_factor ? fabs(a->values[i] - 1) > 0 : a->values[i] == 0);
        if (matters && is_porosity)
            findings_warn(parser->findings, "keyword_not_applied",
                          "The keyword PORO is not applied: cells with no porosity still carry "
                          "flow, unless they have no permeability or ACTNUM is 0.");
        else if (matters)
            parser_pass_over(parser, is_pinched ? "PINCH" : a->name);
    }
}

int deck_read(struct deck *deck, const struct document *document,
              const struct file_request *request, struct findings *findings, struct error *err)
{
    struct parser parser = {.deck = deck, .findings = findings};
    lexer_open(&parser.lexer, document, request, err);
    for (bool is_passing_over = false; parser.section != SECTION_END;) {
        struct token token = lexer_next(&parser.lexer);
        if (token.kind == TOKEN_END)
            break;
        is_passing_over = read_line(&parser, token, is_passing_over);
    }
    warn_of_arrays(&parser);
    deck->includes = json_incref(parser.lexer.includes);
    deck->has_gaps = parser.lexer.has_gaps;
    lexer_close(&parser.lexer);
    return parser.lexer.has_failed ? -1 : 0;
}

void deck_clear(struct deck *deck)
{
    for (int a = 0; a < deck->array_count; a++)
        free(deck->arrays[a].values);
    json_decref(deck->includes);
    *deck = (struct deck){0};
}

bool deck_recognise(const char *text)
{
    for (const char *at = text; *at; at = strchrnul(at, '\n')) {
        at += strspn(at, " \t\n");
        char word[WORD_SIZE];
        size_t length = isalpha((unsigned char)*at) ? strcspn(at, " \t\n") : 0;
        const char *rest = at + length + strspn(at + length, " \t");
        token_word((struct token){TOKEN_WORD, at, length < WORD_SIZE ? (int)length : 0}, word);
        word[strcspn(word, "-")] = '\0';
        /* In a table, other names follow such a name, and no slash. */
        if (*word && !isalpha((unsigned char)*rest) &&
            (parser_knows_array(word) ||
             words_hold("RUNSPEC DIMENS SPECGRID INCLUDE EQUALS COPY MULTIPLY", word)))
            return strchr(rest, '/') != NULL;
    }
    return false;
}

/* The walk through a deck's keywords. */
#include "base/json.h"
#include "base/memory.h"
#include "formats/grdecl/binary.h"
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>

/* Whether anything has been read that depends on the grid's size. */
static bool has_used_size(const struct parser *parser)
{
    const struct deck *deck = parser->deck;
    bool has_edits = deck->edits[0] || deck->edits[1] || deck->edits[2];
    return deck->size[0] && (deck->array_count || parser->has_box || deck->patch_count ||
                             deck->connection_count || has_edits);
}

void parser_set_size(struct parser *parser, const int size[3])
{
    int *known = parser->deck->size;
    if (size[0] < 1 || size[1] < 1 || size[2] < 1)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs three positive numbers.",
                   parser->keyword);
    if ((double)size[0] * size[1] * size[2] > LIMIT_GRID_CELLS)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The grid has more than %d cells, which is the limit.", LIMIT_GRID_CELLS);
    if (has_used_size(parser) && memcmp(size, known, 3 * sizeof *size) != 0)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s gives %d x %d x %d cells, but the grid so far has %d x %d x %d.",
                   parser->keyword, size[0], size[1], size[2], known[0], known[1], known[2]);
    if (!parser->lexer.has_failed)
        memcpy(known, size, 3 * sizeof *size);
}

static void read_size(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    int size[3] = {1, 1, 1};
    for (int d = 0; d < 3; d++)
        parser_read_whole(parser, record.items[d], &size[d]);
    if (*record.items[4] == 'T')
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s makes the grid RADIAL, which is not supported. Give it in x and y, with "
                   "COORD and ZCORN.",
                   parser->keyword);
    parser_set_size(parser, size);
}

static void read_box(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    parser->has_box = false;
    parser->box = parser_current_box(parser);
    parser_read_box_items(parser, &record, 0, &parser->box);
    parser->has_box = parser->deck->size[0] != 0;
}

static void end_box(struct parser *parser)
{
    parser->has_box = false;
}

/* Edits by region go by MULTNUM if GRIDOPTS makes room for such regions, and else by FLUXNUM. */
static void read_grid_options(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    int region_count = 0;
    parser_read_whole(parser, record.items[1], &region_count);
    parser->default_regions = region_count > 0 ? REGIONS_MULTNUM : REGIONS_FLUXNUM;
}

static void read_min_pore_volume(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    parser->deck->min_pore_volume = 1e-6;
    parser_read_real(parser, record.items[0], &parser->deck->min_pore_volume);
}

static void read_transmissibilities(struct parser *parser)
{
    if (parser_require_size(parser))
        parser_read_array(parser);
}

static void forbid_non_neighbors(struct parser *parser)
{
    parser->deck->forbids_non_neighbors = true;
}

static void note_block_formula(struct parser *parser)
{
    parser->deck->wants_block_formula = true;
}

static void read_paths(struct parser *parser)
{
    struct lexer *lexer = &parser->lexer;
    for (;;) {
        struct token token = lexer_next(lexer);
        if (token.kind == TOKEN_SLASH || token.kind == TOKEN_END)
            return;
        char *alias = memory_format("%.*s", token.length, token.text);
        char *folder = lexer_read_path(lexer);
        json_object_set_new(lexer->aliases, alias, json_string_nocheck(folder));
        free(alias);
        free(folder);
        if (lexer_next(lexer).kind != TOKEN_SLASH)
            lexer_fail(lexer, ERROR_INVALID,
                       "Each record of PATHS is a name, a folder in quotes and a slash. A slash on "
                       "a line of its own ends them.");
    }
}

static void read_title(struct parser *parser)
{
    lexer_skip_title(&parser->lexer);
}

static void change_section(struct parser *parser, enum section section)
{
    if (parser->section == SECTION_EDIT && section != SECTION_EDIT)
        parser_combine_multipliers(parser);
    if (parser->section != SECTION_EDIT && section == SECTION_EDIT)
        parser_set_multipliers_aside(parser);
    parser->section = section;
    parser->has_box = false;
}

static void enter_section(struct parser *parser)
{
    static const char *const names[] = {"GRID",     "RUNSPEC", "EDIT",     "PROPS", "REGIONS",
                                        "SOLUTION", "SUMMARY", "SCHEDULE", "END",   NULL};
    enum section section = parser_read_choice(parser, parser->keyword, names);
    bool reads_all = parser->deck->hook != NULL;
    if (!reads_all && section > SECTION_REGIONS)
        section = SECTION_END;
    change_section(parser, section);

    parser->lexer.include_rule = INCLUDES_NEEDED;
    if (!reads_all && section == SECTION_PROPS)
        parser->lexer.include_rule = INCLUDES_IGNORED;
    if (section == (reads_all ? SECTION_SUMMARY : SECTION_REGIONS))
        parser->lexer.include_rule = INCLUDES_OPTIONAL;
    lexer_skip_line(&parser->lexer);
}

/* The arrays of a local refinement are not the grid's. */
static void skip_refinement(struct parser *parser)
{
    parser_pass_over(parser, parser->keyword);
    enum include_rule rule = parser->lexer.include_rule;
    parser->lexer.include_rule = INCLUDES_IGNORED;

    struct token token;
    char word[WORD_SIZE];
    do
        token = lexer_next(&parser->lexer);
    while (token.kind != TOKEN_END && strcmp(token_word(token, word), "ENDFIN") != 0);
    if (token.kind == TOKEN_END && parser->deck->is_simulation)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s has no ENDFIN.", parser->keyword);
    parser->lexer.include_rule = rule;
}

static void skip_record(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
}

static void skip_records(struct parser *parser)
{
    parser_pass_over(parser, parser->keyword);
    for (struct record record; parser_read_record(parser, &record);)
        continue;
}

static void refuse_geometry(struct parser *parser)
{
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "%s is not supported. Export the grid in x and y, with COORD and ZCORN.",
               parser->keyword);
}

static void refuse_dual_porosity(struct parser *parser)
{
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "%s is not supported: half of this grid's layers are the fractures of the other "
               "half, not more rock. Give a grid of one porosity, such as the fractures alone.",
               parser->keyword);
}

typedef void keyword_reader(struct parser *);

static const struct keyword {
    const char *names;
    keyword_reader *read;
    bool is_global; /* It may stand in any section, not only in those that describe the grid. */
} keywords[] = {
    {"RUNSPEC GRID EDIT PROPS REGIONS SOLUTION SUMMARY SCHEDULE END", enter_section, true},
    {"TITLE", read_title, true},
    {"PATHS", read_paths, true},
    {"DIMENS SPECGRID", read_size},
    {"GRIDOPTS", read_grid_options},
    {"METRIC FIELD LAB PVT-M", parser_read_unit_system},
    {"GRIDUNIT FILEUNIT MAPUNITS", parser_read_length_unit},
    {"MAPAXES", parser_read_map_axes},
    {"IMPORT", parser_read_import},
    {"GDFILE", parser_read_grid_file},

    {"BOX", read_box},
    {"ENDBOX", end_box},
    {"EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE", parser_read_box_edits},
    {"EQUALREG COPYREG MULTIREG ADDREG", parser_read_region_edits},
    {"OPERATE", parser_read_operate},
    {"OPERATER", parser_read_operate_by_region},
    {"COPYBOX", parser_read_box_copies},

    {"MINPV MINPORV", read_min_pore_volume},
    {"MULTREGP", parser_read_volume_multipliers},
    {"PINCH PINCHOUT", parser_read_pinch},
    {"FAULTS", parser_read_faults},
    {"MULTFLT", parser_read_fault_multipliers},
    {"MULTREGT", parser_read_flow_multipliers},
    {"NNC EDITNNC EDITNNCR", parser_read_connections},
    {"TRANX TRANY TRANZ", read_transmissibilities},
    {"NONNC", forbid_non_neighbors},
    {"OLDTRAN OLDTRANR", note_block_formula},

    /* The records of these may start with the name of a keyword. */
    {"RPTGRID RPTGRIDL RPTINIT RPTREGS", skip_record},
    {"AQUNUM AQUCON AQUANCON THPRESFT", skip_records},
    {"CARFIN RADFIN RADFIN4 REFINE", skip_refinement},

    {"RADIAL SPIDER PEBI DEPTHZ", refuse_geometry},
    {"DUALPORO DUALPERM", refuse_dual_porosity},
};

/* NULL for a keyword that is not the grid's. */
static keyword_reader *find_reader(const struct parser *parser, const char *name)
{
    bool is_foreign = parser->section >= SECTION_PROPS && parser->section != SECTION_REGIONS;
    if (!is_foreign && parser_keeps_array(parser, name))
        return parser_read_array;
    for (size_t k = 0; k < COUNT_OF(keywords); k++)
        if (words_hold(keywords[k].names, name))
            return is_foreign && !keywords[k].is_global ? NULL : keywords[k].read;
    return NULL;
}

/* Returns false if neither the grid's readers nor the hook know the keyword. */
static bool read_keyword(struct parser *parser, struct token token, bool is_alone)
{
    struct deck *deck = parser->deck;
    keyword_reader *read = find_reader(parser, parser->keyword);

    /* A sentence above the data may well start with "Grid" or "Field". */
    bool is_in_capitals = strncmp(token.text, parser->keyword, (size_t)token.length) == 0;
    if (read && (is_alone || is_in_capitals || read == parser_read_array || read == read_size)) {
        read(parser);
        return true;
    }
    return deck->hook && !parser_is_in_grid(parser) && deck->hook(parser, deck->hook_context);
}

/* Among an unknown keyword's data, a keyword with a remark after it shows by its capitals, and by
 * the lack of a slash. */
static bool has_remark(const struct parser *parser, struct token token)
{
    enum { LONGEST_KEYWORD = 8 };
    return token.length <= LONGEST_KEYWORD &&
           strncmp(token.text, parser->keyword, (size_t)token.length) == 0 &&
           token.text[strcspn(token.text, "/\n")] != '/';
}

/* The data of an unknown keyword has no known end, so its lines are passed over one by one. Returns
 * whether that is now going on. */
static bool read_line(struct parser *parser, struct token token, bool is_passing_over)
{
    const char *word = token_word(token, parser->keyword);
    bool is_name = token.kind == TOKEN_WORD && isalpha((unsigned char)*word);
    bool is_number = token.kind == TOKEN_WORD && isdigit((unsigned char)*word);
    bool is_alone = lexer_line_is_done(&parser->lexer);
    if (is_name && read_keyword(parser, token, is_alone))
        return false;

    if (is_name && (is_alone || !is_passing_over || has_remark(parser, token)))
        parser_pass_over(parser, word);
    if (is_number && !is_passing_over && parser_is_in_grid(parser))
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "The value %s belongs to no keyword. Is there a slash too many before it?",
                   word);
    lexer_skip_line(&parser->lexer);
    return is_passing_over || is_name;
}

/* A deck that is read without its includes may fail for want of what they hold, such as the grid's
 * size. The files that the rest of it names are still listed. */
static void list_remaining_files(struct parser *parser)
{
    struct lexer *lexer = &parser->lexer;
    struct error first_failure = *lexer->err;
    lexer->has_failed = false;
    while (parser->section != SECTION_END) {
        struct token token = lexer_next(lexer);
        if (token.kind == TOKEN_END)
            break;
        keyword_reader *read = find_reader(parser, token_word(token, parser->keyword));
        bool is_wanted =
            read == enter_section || read == parser_read_import || read == parser_read_grid_file;
        if (is_wanted && token.starts_line && lexer_line_is_done(lexer))
            read(parser);
        else
            lexer_skip_line(lexer);
    }
    *lexer->err = first_failure;
    lexer->has_failed = true;
}

static void read_text(struct parser *parser)
{
    bool is_passing_over = false;
    while (parser->section != SECTION_END) {
        struct token token = lexer_next(&parser->lexer);
        if (token.kind == TOKEN_END)
            break;
        is_passing_over = read_line(parser, token, is_passing_over);
    }
    if (parser->lexer.has_failed && parser->lexer.has_gaps)
        list_remaining_files(parser);
    change_section(parser, SECTION_END);
    parser_settle_flow_multipliers(parser);
}

int deck_read(struct deck *deck, const struct document *document,
              const struct file_request *request, struct findings *findings, struct error *err)
{
    struct parser parser = {.deck = deck, .findings = findings, .default_regions = REGIONS_FLUXNUM};
    lexer_open(&parser.lexer, document, request, err);
    parser.lexer.needs_unique_names = deck->is_simulation;
    if (binary_recognise(document->bytes, document->size))
        parser_read_binary(&parser, document);
    else
        read_text(&parser);

    deck->includes = json_incref(parser.lexer.includes);
    deck->has_gaps = parser.lexer.has_gaps;
    lexer_close(&parser.lexer);
    return parser.lexer.has_failed ? -1 : 0;
}

void deck_clear(struct deck *deck)
{
    for (int a = 0; a < deck->array_count; a++)
        free(deck->arrays[a].values);
    for (int d = 0; d < 3; d++)
        free(deck->edits[d]);
    free(deck->faults);
    free(deck->patches);
    free(deck->flow_multipliers);
    free(deck->volume_multipliers);
    free(deck->connections);
    json_decref(deck->includes);
    *deck = (struct deck){0};
}

static bool starts_a_grid(const char *word)
{
    return parser_knows_array(word) ||
           words_hold("RUNSPEC DIMENS SPECGRID INCLUDE IMPORT GDFILE EQUALS COPY MULTIPLY", word);
}

bool deck_recognise(const char *text)
{
    for (const char *at = text; *at; at = strchrnul(at, '\n')) {
        at += strspn(at, " \t\n");
        size_t length = isalpha((unsigned char)*at) ? strcspn(at, " \t\n") : 0;
        const char *rest = at + length + strspn(at + length, " \t");
        char word[WORD_SIZE];
        token_word((struct token){TOKEN_WORD, at, length < WORD_SIZE ? (int)length : 0}, word);
        word[strcspn(word, "-")] = '\0';

        /* In a table, other names follow such a name, and no slash. */
        if (*word && !isalpha((unsigned char)*rest) && starts_a_grid(word))
            return strchr(rest, '/') != NULL;
    }
    return false;
}

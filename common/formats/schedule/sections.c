/* The hook by which the reader of a deck hands over the keywords that are not the grid's. */
#include "formats/schedule/sections.h"

#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "formats/schedule/unapplied.h"
#include "text/number.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

#define WELL_LISTS                                                                            \
    "WELSPECS WELSPECL COMPDAT COMPLUMP COMPORD WCONPROD WCONINJE WCONHIST WCONINJH WELOPEN " \
    "WELTARG WELCNTL WTMULT WPIMULT WEFAC WLIST DATES MULTFLT"

#define EDITS                                                                               \
    "EQUALS ADD MULTIPLY COPY MINVALUE MAXVALUE OPERATE OPERATER EQUALREG ADDREG MULTIREG " \
    "COPYREG COPYBOX"

/* A line that holds just one of these cannot be part of a record. */
static const char stop_words[] =
    WELL_LISTS " TSTEP PVTW DENSITY ROCK EQUIL GRID PROPS REGIONS SOLUTION SUMMARY SCHEDULE END";

/* What each record counts for against the limit on items. */
enum { RECORD_OVERHEAD = 4 };

struct reader {
    struct deck_sections *sections;
    struct parser *parser;
    size_t budget;            /* Of items. */
    bool is_between_keywords; /* In the schedule, after one whose end is known. */
    /* The last place whose line is known. It holds while the lexer stays in one file. */
    const char *place, *file;
    long line;
    int depth, include_count;
};

static const char *lexer_place(const struct lexer *lexer)
{
    return lexer->files[lexer->depth].at;
}

static const char *keep_file_name(struct deck_sections *sections, const char *name)
{
    if (name && !json_object_get(sections->file_names, name))
        json_object_set_new_nocheck(sections->file_names, name, json_string_nocheck(name));
    return name ? json_string_value(json_object_get(sections->file_names, name)) : NULL;
}

static void count_lines(struct reader *reader)
{
    const struct lexer *lexer = &reader->parser->lexer;
    const struct lexer_file *file = &lexer->files[lexer->depth];
    if (!reader->place || reader->depth != lexer->depth ||
        reader->include_count != lexer->include_count) {
        reader->place = file->document.bytes;
        reader->file = keep_file_name(reader->sections, file->name);
        reader->line = 1;
        reader->depth = lexer->depth;
        reader->include_count = lexer->include_count;
    }
    for (; reader->place < file->at; reader->place++)
        reader->line += *reader->place == '\n';
}

/* The pointer holds until the next record is added. */
static struct deck_record *add_record(struct reader *reader, int number)
{
    struct deck_sections *sections = reader->sections;
    if (reader->budget < RECORD_OVERHEAD)
        deck_record_refuse_size(&reader->parser->lexer);
    else
        reader->budget -= RECORD_OVERHEAD;

    count_lines(reader);
    sections->records = memory_reserve(sections->records, &sections->record_capacity,
                                       sections->record_count + 1, sizeof *sections->records);
    struct deck_record *record = &sections->records[sections->record_count++];
    *record = (struct deck_record){.number = number, .file = reader->file, .line = reader->line};
    memcpy(record->keyword, reader->parser->keyword, sizeof record->keyword);
    return record;
}

static const struct deck_record *read_record(struct reader *reader, int number, struct token first)
{
    struct deck_record *record = add_record(reader, number);
    deck_record_read(record, &reader->parser->lexer, first, stop_words, &reader->budget);
    return record;
}

static void read_flag(struct reader *reader)
{
    lexer_skip_line(&reader->parser->lexer);
}

static void read_one(struct reader *reader)
{
    read_record(reader, 0, lexer_next(&reader->parser->lexer));
}

/* Records up to an empty one, which the very end of a deck may lack. */
static void read_list(struct reader *reader)
{
    struct lexer *lexer = &reader->parser->lexer;
    for (int number = 0;; number++) {
        struct token first = lexer_next(lexer);
        if (first.kind == TOKEN_END)
            return;
        if (token_is_keyword(lexer, first, stop_words))
            lexer_fail(lexer, ERROR_INVALID, "%s must end with a slash on a line of its own.",
                       reader->parser->keyword);
        if (read_record(reader, number, first)->count == 0)
            return;
    }
}

static bool starts_number(char c)
{
    return number_is_digit(c) || c == '.' || c == '-' || c == '+';
}

/* The first character of the next token in this file; 0 if there is none. */
static char peek(const struct lexer *lexer)
{
    const char *at = lexer_place(lexer);
    for (;;) {
        if (*at == '#' || strncmp(at, "--", 2) == 0)
            at = strchrnul(at, '\n');
        else if (strncmp(at, "\u00a0", 2) == 0)
            at += 2;
        else if (isspace((unsigned char)*at))
            at++;
        else
            return lexer->has_failed ? '\0' : *at;
    }
}

/* One or more records of numbers for each region. */
static void read_tables(struct reader *reader)
{
    struct lexer *lexer = &reader->parser->lexer;
    int number = 0;
    do
        read_record(reader, number++, lexer_next(lexer));
    while (starts_number(peek(lexer)) || peek(lexer) == '/');
}

static void add_pressure(struct deck_sections *sections, const char *text, double count)
{
    double value;
    if (!text || !number_read(text, &value) || value <= 0)
        return;
    bool is_first = sections->pressure.count == 0;
    sections->pressure.count += count;
    sections->pressure.sum += count * value;
    sections->pressure.least = is_first ? value : fmin(sections->pressure.least, value);
    sections->pressure.greatest = fmax(sections->pressure.greatest, value);
}

static void read_pressures(struct reader *reader)
{
    struct lexer *lexer = &reader->parser->lexer;
    for (struct token token; (token = lexer_next(lexer)).kind == TOKEN_WORD;) {
        double count = (double)token_split_repeat(&token);
        if (token.length > 0 && !starts_number(*token.text))
            lexer_fail(lexer, ERROR_INVALID, "PRESSURE needs numbers, and then a slash.");
        add_pressure(reader->sections, token.length ? token.text : NULL, count);
    }
}

/* Whether the array that a record of an edit changes is one of these. */
static bool edits_array(const struct deck_record *record, const char *names)
{
    int item = words_hold("COPY COPYREG", record->keyword) ? 1 : 0;
    const char *text = item < record->count ? record->items[item] : NULL;
    char word[WORD_SIZE];
    return text &&
           words_hold(names, token_word((struct token){TOKEN_WORD, text, (int)strlen(text)}, word));
}

/* Edits in PROPS and SOLUTION mostly concern saturations. EQUALS may give the pressure values. Any
 * other edit of the pressure, or of the rock, is named as not applied. */
static void read_edits(struct reader *reader)
{
    static const char flow_arrays[] =
        "PRESSURE PERMX PERMY PERMZ PORO PORV NTG ACTNUM MULTPV MULTX "
        "MULTY MULTZ MULTX- MULTY- MULTZ- TRANX TRANY TRANZ";
    struct deck_sections *sections = reader->sections;
    size_t heading = sections->record_count - 1;
    bool is_equals = strcmp(reader->parser->keyword, "EQUALS") == 0;
    read_list(reader);
    for (size_t r = heading + 1; r < sections->record_count; r++) {
        const struct deck_record *record = &sections->records[r];
        if (is_equals && record->count > 1 && edits_array(record, "PRESSURE"))
            add_pressure(sections, record->items[1], 1);
        else if (edits_array(record, flow_arrays))
            sections->records[heading].is_unapplied = true;
    }
}

/* The record of a report lists words that are keywords elsewhere. */
static void skip_report(struct reader *reader)
{
    struct token token;
    do
        token = lexer_next(&reader->parser->lexer);
    while (token.kind != TOKEN_SLASH && token.kind != TOKEN_END);
}

static void skip_to(struct lexer *lexer, const char *end, const char *keyword)
{
    char word[WORD_SIZE];
    for (struct token token; (token = lexer_next(lexer)).kind != TOKEN_END;)
        if (token.starts_line && strcmp(token_word(token, word), end) == 0)
            return;
    if (!lexer->has_gaps)
        lexer_fail(lexer, ERROR_INVALID, "%s has no %s.", keyword, end);
}

/* The keywords within an action apply only if its condition comes true. */
static void skip_action(struct reader *reader)
{
    const char *keyword = reader->parser->keyword;
    skip_to(&reader->parser->lexer, strcmp(keyword, "PYINPUT") == 0 ? "PYEND" : "ENDACTIO",
            keyword);
}

static const struct layout {
    enum section section;
    const char *keywords;
    void (*read)(struct reader *);
} layouts[] = {
    {SECTION_RUNSPEC, "OIL WATER GAS NOGRAV", read_flag},
    {SECTION_RUNSPEC, "START", read_one},
    {SECTION_PROPS, "PVTW PVCDO PVDO PVTO PVDG PVTG DENSITY GRAVITY ROCK RSCONST", read_tables},
    {SECTION_PROPS, EDITS, read_edits},
    {SECTION_PROPS, "RPTPROPS", skip_report},
    {SECTION_SOLUTION, "EQUIL PRVD RSVD", read_tables},
    {SECTION_SOLUTION, "PRESSURE", read_pressures},
    {SECTION_SOLUTION, EDITS, read_edits},
    {SECTION_SOLUTION, "RPTSOL RPTRST", skip_report},
    {SECTION_SCHEDULE, WELL_LISTS, read_list},
    {SECTION_SCHEDULE, "TSTEP TIME WHISTCTL FBHPDEF", read_one},
    {SECTION_SCHEDULE, "RPTSCHED RPTRST OUTSOL", skip_report},
    {SECTION_SCHEDULE, "ACTION ACTIONX ACTIONG ACTIONR ACTIONS ACTIONW DELAYACT PYINPUT",
     skip_action},
};

static const struct layout *find_layout(const struct parser *parser)
{
    for (size_t l = 0; l < COUNT_OF(layouts); l++)
        if (layouts[l].section == parser->section &&
            words_hold(layouts[l].keywords, parser->keyword))
            return &layouts[l];
    return NULL;
}

/* What follows a keyword on its line is a remark, unless it looks like a record. */
static void skip_remark(struct lexer *lexer)
{
    const char *rest = lexer_place(lexer);
    rest += strspn(rest, " \t");
    if (!starts_number(*rest) && *rest != '\'' && rest[strcspn(rest, "/\n")] != '/')
        lexer_skip_line(lexer);
}

/* Notes data in the schedule that follows a keyword's last slash, and so belongs to none. */
static void note_stray_data(struct reader *reader)
{
    struct deck_record *record = add_record(reader, -1);
    record->keyword[0] = '\0';
    record->is_unapplied = true;
    reader->is_between_keywords = false;
}

static void read_keyword(struct reader *reader, const struct layout *layout)
{
    struct lexer *lexer = &reader->parser->lexer;
    add_record(reader, -1)->is_unapplied = layout->read == skip_action;
    skip_remark(lexer);
    layout->read(reader);

    reader->is_between_keywords = layout->section == SECTION_SCHEDULE;
    char next = peek(lexer);
    if (reader->is_between_keywords && !isalpha((unsigned char)next) && !strchr("/=*-", next))
        note_stray_data(reader);
}

/* The end of its data is not known, so the lines that follow come here too. One of those is taken
 * for a keyword only if it holds a single word, or starts with one that is known. */
static void note_other_keyword(struct reader *reader)
{
    const struct parser *parser = reader->parser;
    bool is_alone = lexer_line_is_done(&parser->lexer);
    bool is_known = parser->section != SECTION_RUNSPEC && unapplied_is_known(parser->keyword);
    if ((is_alone || is_known) && unapplied_matters(parser->section, parser->keyword))
        add_record(reader, -1)->is_unapplied = true;
    else if (reader->is_between_keywords && unapplied_matters(parser->section, parser->keyword))
        note_stray_data(reader);
    reader->is_between_keywords = false;
}

static bool take_keyword(struct parser *parser, void *context)
{
    struct reader *reader = context;
    reader->parser = parser;
    const struct layout *layout = find_layout(parser);
    if (layout)
        read_keyword(reader, layout);
    else
        note_other_keyword(reader);
    return layout != NULL;
}

int sections_read(struct deck_sections *sections, struct deck *deck,
                  const struct document *document, const struct file_request *request,
                  struct findings *findings, struct error *err)
{
    struct reader reader = {sections, .budget = LIMIT_SCHEDULE_ITEMS};
    sections->file_names = json_object();
    deck->is_simulation = true;
    deck->hook = take_keyword;
    deck->hook_context = &reader;
    int status = deck_read(deck, document, request, findings, err);
    deck->hook_context = NULL;
    sections->units = schedule_units(deck->unit_system);
    sections->pvt_regions = regions_in_use(deck, "PVTNUM");
    sections->equilibration_regions = regions_in_use(deck, "EQLNUM");
    return status;
}

void sections_clear(struct deck_sections *sections)
{
    for (size_t r = 0; r < sections->record_count; r++)
        free(sections->records[r].items);
    free(sections->records);
    json_decref(sections->file_names);
    *sections = (struct deck_sections){0};
}

/* Of a keyword that is given twice the last counts, as in a simulator. */
static const struct deck_record *find_keyword(const struct deck_sections *sections,
                                              const char *keyword)
{
    for (size_t r = sections->record_count; r > 0; r--) {
        const struct deck_record *record = &sections->records[r - 1];
        if (record->number < 0 && !record->is_unapplied && strcmp(record->keyword, keyword) == 0)
            return record;
    }
    return NULL;
}

bool sections_has(const struct deck_sections *sections, const char *keyword)
{
    return find_keyword(sections, keyword) != NULL;
}

const struct deck_record *sections_next(const struct deck_sections *sections,
                                        const struct deck_record *record)
{
    const struct deck_record *next = record + 1;
    return next < sections->records + sections->record_count && next->number >= 0 ? next : NULL;
}

const struct deck_record *sections_find(const struct deck_sections *sections, const char *keyword)
{
    const struct deck_record *heading = find_keyword(sections, keyword);
    return heading ? sections_next(sections, heading) : NULL;
}

bool sections_recognise(const char *text)
{
    for (const char *at = text; *at; at = strchrnul(at, '\n')) {
        at += strspn(at, " \t\n");
        if (strncasecmp(at, "RUNSPEC", 7) == 0 || strncasecmp(at, "SCHEDULE", 8) == 0)
            return true;
    }
    return false;
}

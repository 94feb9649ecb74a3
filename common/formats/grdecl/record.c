/* Records: the items up to a slash, and the numbers, choices and boxes that they stand for. */
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "text/name_list.h"
#include "text/number.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>

const char *const region_set_names[REGION_SETS] = {"MULTNUM", "FLUXNUM", "OPERNUM"};

const char *token_repeat(struct token token, int64_t *count)
{
    enum { MAX_DIGITS = 18 };
    const char *star = memchr(token.text, '*', (size_t)token.length);
    *count = 1;
    if (!star || token.kind != TOKEN_WORD)
        return token.text;
    if (star > token.text && number_read_integer(token.text, count) != star)
        *count = strspn(token.text, "0123456789") > MAX_DIGITS ? INT64_MAX : 0;
    return star + 1;
}

static void set_item(struct record *record, int item, const char *text, const char *end)
{
    while (text < end && *text == ' ')
        text++;
    while (end > text && end[-1] == ' ')
        end--;
    snprintf(record->written[item], RECORD_ITEM_SIZE, "%.*s", (int)(end - text), text);

    char *capitals = record->items[item];
    for (const char *at = record->written[item]; *at; at++)
        if (*at != ' ')
            *capitals++ = (char)toupper((unsigned char)*at);
}

/* Items beyond a keyword's last are most likely the next record, after a missing slash. */
static void warn_of_excess(struct parser *parser, const struct record *record)
{
    static const struct {
        const char *keywords;
        int count;
    } lengths[] = {
        {"EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE FAULTS", 8},
        {"EQUALREG COPYREG MULTIREG ADDREG", 4},
        {"MULTFLT MULTREGP", 3},
        {"MULTREGT BOX MAPAXES", 6},
        {"MINPV MINPORV", 1},
        {"PINCH SPECGRID", 5},
        {"DIMENS", 3},
        {"OPERATE", 11},
        {"OPERATER", 7},
        {"COPYBOX", 13},
    };
    for (size_t k = 0; k < COUNT_OF(lengths); k++) {
        const char *excess = record->written[lengths[k].count];
        if (*excess && words_hold(lengths[k].keywords, parser->keyword) && parser_may_warn(parser))
            findings_warn(parser->findings, "keyword_not_applied",
                          "A record of %s for %s has too many items, and those from \"%s\" on are "
                          "not applied. Is a slash missing before that?",
                          parser->keyword, record->written[0], excess);
    }
}

bool parser_read_record(struct parser *parser, struct record *record)
{
    memset(record, 0, sizeof *record);
    int filled = 0;
    for (;;) {
        struct token token = lexer_next(&parser->lexer);
        if (token.kind == TOKEN_END && filled)
            lexer_fail(&parser->lexer, ERROR_INVALID, "%s lacks its closing slash.",
                       parser->keyword);
        if (token.kind == TOKEN_SLASH || token.kind == TOKEN_END) {
            warn_of_excess(parser, record);
            return filled && !parser->lexer.has_failed;
        }

        int64_t count;
        const char *text = token_repeat(token, &count);
        if (count <= 0) { /* The star is a wildcard, as in F*. */
            count = 1;
            text = token.text;
        }
        for (; count > 0 && filled < RECORD_ITEMS; count--)
            set_item(record, filled++, text, token.text + token.length);
    }
}

void parser_read_real(struct parser *parser, const char *item, double *value)
{
    if (!*item)
        return;
    const char *end = number_read(item, value);
    if (!end || *end)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs a number where it has \"%s\".",
                   parser->keyword, item);
}

void parser_read_whole(struct parser *parser, const char *item, int *value)
{
    double real = *value;
    parser_read_real(parser, item, &real);
    if (real != rint(real))
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs a whole number where it has \"%s\".",
                   parser->keyword, item);
    *value = (int)fmax(-1, fmin(real, 2e9));
}

int parser_read_choice(struct parser *parser, const char *item, const char *const choices[])
{
    struct name_list known = {0};
    for (int c = 0; choices[c]; c++) {
        if (!*item || strcmp(item, choices[c]) == 0)
            return c;
        name_list_add(&known, choices[c]);
    }
    lexer_fail(&parser->lexer, ERROR_INVALID, "%s has \"%s\" where it needs one of %s.",
               parser->keyword, item, known.text);
    return 0;
}

enum region_set parser_read_region_set(struct parser *parser, const char *item,
                                       enum region_set fallback)
{
    char initial[] = {item[0], '\0'};
    if (!*item)
        return fallback;
    return parser_read_choice(parser, initial, (const char *[]){"M", "F", "O", NULL});
}

enum region_set parser_usual_regions(const struct parser *parser)
{
    bool is_given = deck_find(parser->deck, region_set_names[parser->default_regions]);
    return is_given ? parser->default_regions : REGIONS_MULTNUM;
}

struct cell_box parser_current_box(const struct parser *parser)
{
    const int *size = parser->deck->size;
    if (parser->has_box)
        return parser->box;
    return (struct cell_box){.first = {1, 1, 1}, .last = {size[0], size[1], size[2]}};
}

void parser_read_box_items(struct parser *parser, const struct record *record, int first_item,
                           struct cell_box *box)
{
    const int *size = parser->deck->size;
    for (int d = 0; d < 3; d++) {
        const char *first = record->items[first_item + 2 * d];
        const char *last = record->items[first_item + 2 * d + 1];
        if (!size[0] && (*first || *last))
            lexer_fail(&parser->lexer, ERROR_INVALID,
                       "%s names a box of cells, so DIMENS or SPECGRID must come before it.",
                       parser->keyword);
        parser_read_whole(parser, first, &box->first[d]);
        parser_read_whole(parser, last, &box->last[d]);

        bool fits = box->first[d] >= 1 && box->first[d] <= box->last[d] && box->last[d] <= size[d];
        if (size[0] && !fits)
            lexer_fail(&parser->lexer, ERROR_INVALID,
                       "In %s, %c runs from %d to %d, but the grid has 1 to %d.", parser->keyword,
                       "IJK"[d], box -> first[d], box -> last[d], size[d]);
    }
}

size_t deck_box_cell(const struct deck *deck, const struct cell_box *box, size_t n)
{
    if (!deck->size[0] || cell_box_count(box) == deck_cells(deck))
        return n;
    size_t cell = 0, stride = 1;
    for (int d = 0; d < 3; d++) {
        size_t width = (size_t)box->last[d] - (size_t)box->first[d] + 1;
        cell += stride * ((size_t)box->first[d] - 1 + n % width);
        stride *= (size_t)deck->size[d];
        n /= width;
    }
    return cell;
}

bool parser_require_size(struct parser *parser)
{
    if (!parser->deck->size[0])
        lexer_fail(&parser->lexer, ERROR_INVALID, "DIMENS or SPECGRID must come before %s.",
                   parser->keyword);
    return !parser->lexer.has_failed;
}

bool parser_count_values(struct parser *parser, size_t count)
{
    parser->value_count += count;
    if (parser->value_count > LIMIT_GRID_VALUES)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The deck sets more than %d values in all, which is the limit.",
                   LIMIT_GRID_VALUES);
    return !parser->lexer.has_failed;
}

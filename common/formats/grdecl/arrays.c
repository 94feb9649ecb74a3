/* The arrays of a deck: reading their values, and editing them within boxes. */
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "text/number.h"
#include "text/words.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

/* These do not have one value for each cell. */
static const char free_arrays[] = "COORD ZCORN DXV DYV DZV";
/* These may stop after any layer. */
static const char block_arrays[] = "DX DY DZ TOPS";
static const char properties[] = "PERMX PERMY PERMZ PORO SATNUM FIPNUM EQLNUM PVTNUM ROCKNUM "
                                 "FLUXNUM MULTNUM FACIES ACTNUM " PARSER_FACTORS;

bool deck_is_property(const char *name)
{
    return !words_hold(free_arrays, name) && !words_hold(block_arrays, name);
}

bool parser_knows_array(const char *name)
{
    return !deck_is_property(name) || words_hold(properties, name);
}

bool parser_keeps_array(const struct parser *parser, const char *name)
{
    const char *regions = parser->lexer.request->regions;
    return parser_knows_array(name) || (regions && strcasecmp(regions, name) == 0);
}

struct deck_array *deck_find(struct deck *deck, const char *name)
{
    for (int a = 0; a < deck->array_count; a++)
        if (strcmp(deck->arrays[a].name, name) == 0)
            return &deck->arrays[a];
    return NULL;
}

static bool count_values(struct parser *parser, size_t values)
{
    parser->work += values;
    if (parser->work > LIMIT_GRID_VALUES)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The deck sets more than %d values in all, which is the limit.",
                   LIMIT_GRID_VALUES);
    return !parser->lexer.has_failed;
}

/* Finds or adds the array, and gives it at least count values. ACTNUM and multipliers start at 1.
 */
static struct deck_array *find_or_add_array(struct parser *parser, const char *name, size_t count)
{
    struct deck *deck = parser->deck;
    struct deck_array *array = deck_find(deck, name);
    if (!array) {
        array = &deck->arrays[deck->array_count++];
        snprintf(array->name, sizeof array->name, "%.*s", WORD_SIZE - 1, name);
    }
    bool starts_at_1 = words_hold("ACTNUM " PARSER_FACTORS, name);
    if (array->count < count)
        array->values = memory_resize(array->values, count, sizeof(double));
    for (; array->count < count; array->count++)
        array->values[array->count] = starts_at_1 ? 1 : NAN;
    return array;
}

/* Splits "N*rest". Returns the rest, and 1 as the count where there is no star. */
static const char *read_repeat(struct token token, int64_t *count)
{
    const char *star = memchr(token.text, '*', (size_t)token.length);
    *count = 1;
    if (!star || token.kind != TOKEN_WORD)
        return token.text;
    if (star > token.text && number_read_integer(token.text, count) != star)
        *count = strspn(token.text, "0123456789") > 18 ? INT64_MAX : 0;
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

bool parser_read_record(struct parser *parser, struct record *record)
{
    memset(record, 0, sizeof *record);
    int filled = 0;
    for (;;) {
        struct token token = lexer_next(&parser->lexer);
        if (token.kind == TOKEN_END && filled)
            lexer_fail(&parser->lexer, ERROR_INVALID, "%s lacks its closing slash.",
                       parser->keyword);
        if (token.kind == TOKEN_SLASH || token.kind == TOKEN_END)
            return filled && !parser->lexer.has_failed;
        int64_t count;
        const char *text = read_repeat(token, &count), *end = token.text + token.length;
        for (; count > 0 && filled < RECORD_ITEMS; count--)
            set_item(record, filled++, text, end);
    }
}

static double read_real(struct parser *parser, const char *item)
{
    double value = 0;
    const char *end = number_read(item, &value);
    if (!end || *end)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs a number where it has \"%s\".",
                   parser->keyword, item);
    return value;
}

void parser_read_real(struct parser *parser, const char *item, double *value)
{
    if (*item)
        *value = read_real(parser, item);
}

void parser_read_whole(struct parser *parser, const char *item, int *value)
{
    double real = *item ? read_real(parser, item) : *value;
    if (real != rint(real))
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs a whole number where it has \"%s\".",
                   parser->keyword, item);
    *value = (int)fmax(-1, fmin(real, 2e9));
}

static void start_box(const struct parser *parser, int box[6])
{
    for (int i = 0; i < 6; i++)
        box[i] = parser->has_box ? parser->box[i] : i % 2 ? parser->deck->size[i / 2] : 1;
}

/* Items that are left out keep their values. */
static void read_box_items(struct parser *parser, char items[][64], int box[6])
{
    const int *size = parser->deck->size;
    for (int i = 0; i < 6; i++) {
        if (*items[i] && !size[0])
            lexer_fail(&parser->lexer, ERROR_INVALID,
                       "%s names a box of cells, so DIMENS or SPECGRID must come before it.",
                       parser->keyword);
        parser_read_whole(parser, items[i], &box[i]);
    }
    for (int i = 0; size[0] && i < 6; i += 2)
        if (box[i] < 1 || box[i] > box[i + 1] || box[i + 1] > size[i / 2])
            lexer_fail(&parser->lexer, ERROR_INVALID,
                       "In %s, %c runs from %d to %d, but the grid has 1 to %d.", parser->keyword,
                       "IJK"[i / 2], box[i], box[i + 1], size[i / 2]);
}

void parser_read_box(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    parser->has_box = false;
    start_box(parser, parser->box);
    read_box_items(parser, record.items, parser->box);
    parser->has_box = parser->deck->size[0] != 0;
}

static size_t box_cells(const int box[6])
{
    return (size_t)(box[1] - box[0] + 1) * (box[3] - box[2] + 1) * (box[5] - box[4] + 1);
}

/* The place in the grid of the box's nth cell. */
static size_t box_cell(const struct deck *deck, const int box[6], size_t n)
{
    if (!deck->size[0] || box_cells(box) == deck_cells(deck))
        return n;
    size_t width = box[1] - box[0] + 1, height = box[3] - box[2] + 1;
    size_t i = box[0] - 1 + n % width, j = box[2] - 1 + n / width % height;
    return i + deck->size[0] * (j + deck->size[1] * (box[4] - 1 + n / width / height));
}

/* A default, as in "3*", gives NaN. */
static bool read_run(struct parser *parser, struct token token, int64_t *count, double *value)
{
    const char *end = token.text + token.length;
    *count = 1;
    if (token.kind == TOKEN_WORD && number_read(token.text, value) == end)
        return true;
    const char *text = read_repeat(token, count);
    *value = NAN;
    if (token.kind == TOKEN_WORD && *count > 0 && (text == end || number_read(text, value) == end))
        return true;
    if (token.kind == TOKEN_END)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "The file ends within %s. Is it cut short, or is the closing slash missing?",
                   parser->keyword);
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "%s has \"%.*s\" where a number, N*value or its closing slash should be.",
               parser->keyword, token.length < 40 ? token.length : 40, token.text);
    return false;
}

/* With `expected` known, that many values are as good as a closing slash at the end of the file. */
static double *read_values(struct parser *parser, size_t expected, size_t *total)
{
    size_t most = (size_t)LIMIT_GRID_CELLS * (words_hold("ZCORN COORD", parser->keyword) ? 8 : 1);
    double *values = NULL, value;
    size_t capacity = 0;
    for (int64_t count; !parser->lexer.has_failed;) {
        struct token token = lexer_next(&parser->lexer);
        if (token.kind == TOKEN_SLASH ||
            (token.kind == TOKEN_END && expected && *total == expected) ||
            !read_run(parser, token, &count, &value))
            break;
        if ((size_t)count > most - *total)
            lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                       "%s has more than %zu values, which is the limit.", parser->keyword, most);
        else if (expected && (size_t)count > expected - *total)
            lexer_fail(&parser->lexer, ERROR_INVALID,
                       "%s has more than the %zu values that it needs.", parser->keyword, expected);
        if (!count_values(parser, (size_t)count))
            break;
        values = memory_reserve(values, &capacity, *total + (size_t)count, sizeof *values);
        while (count--)
            values[(*total)++] = value;
    }
    return values;
}

static size_t expected_count(const struct parser *parser, const int box[6])
{
    const int *size = parser->deck->size;
    const char *name = parser->keyword;
    if (!size[0] || !words_hold(free_arrays, name))
        return size[0] ? box_cells(box) : 0;
    if (strcmp(name, "COORD") == 0)
        return 6 * ((size_t)size[0] + 1) * ((size_t)size[1] + 1);
    return strcmp(name, "ZCORN") == 0 ? 8 * deck_cells(parser->deck) : (size_t)size[name[1] - 'X'];
}

void parser_read_array(struct parser *parser)
{
    const char *name = parser->keyword;
    int box[6];
    start_box(parser, box);
    size_t expected = expected_count(parser, box), count = 0;
    double *values = read_values(parser, expected, &count);
    size_t layer = (size_t)(box[1] - box[0] + 1) * (box[3] - box[2] + 1);
    if (count < expected && !(words_hold(block_arrays, name) && count && count % layer == 0))
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s has %zu values, but needs %zu.", name, count,
                   expected);
    if (!parser->lexer.has_failed && (!expected || words_hold(free_arrays, name))) {
        struct deck_array *array = find_or_add_array(parser, name, 0);
        free(array->values);
        array->values = values;
        array->count = count;
        return;
    }
    if (!parser->lexer.has_failed) {
        double *target = find_or_add_array(parser, name, deck_cells(parser->deck))->values;
        for (size_t n = 0; n < count; n++)
            if (!isnan(values[n]))
                target[box_cell(parser->deck, box, n)] = values[n];
    }
    free(values);
}

static double edit_value(const char *keyword, double old, double operand)
{
    switch (keyword[1]) {
    case 'U': /* MULTIPLY */
        return old * operand;
    case 'D': /* ADD */
        return old + operand;
    case 'I': /* MINVALUE */
        return old < operand ? operand : old;
    case 'A': /* MAXVALUE */
        return old > operand ? operand : old;
    default: /* EQUALS and COPY */
        return operand;
    }
}

static void edit(struct parser *parser, const struct record *record, const int box[6])
{
    struct deck *deck = parser->deck;
    bool is_copy = strcmp(parser->keyword, "COPY") == 0;
    const char *name = record->items[is_copy];
    if (!parser_keeps_array(parser, name) || words_hold(free_arrays, name) ||
        (is_copy && !parser_keeps_array(parser, record->items[0]))) {
        parser_pass_over(parser, name);
        return;
    }
    double operand = is_copy ? 0 : read_real(parser, record->items[1]);
    const struct deck_array *source = deck_find(deck, record->items[0]);
    if (!source && strcmp(parser->keyword, "EQUALS") != 0 && !words_hold(PARSER_FACTORS, name))
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s uses %s before it is given.", parser->keyword,
                   record->items[0]);
    if (!deck->size[0] && !source)
        lexer_fail(&parser->lexer, ERROR_INVALID, "DIMENS or SPECGRID must come before %s.",
                   parser->keyword);
    size_t count = deck->size[0] ? box_cells(box) : source ? source->count : 0;
    if (!count_values(parser, count))
        return;
    size_t total = deck->size[0] ? deck_cells(deck) : count;
    const double *from =
        is_copy ? find_or_add_array(parser, record->items[0], total)->values : NULL;
    double *values = find_or_add_array(parser, name, total)->values;
    for (size_t n = 0; n < count; n++) {
        size_t cell = box_cell(deck, box, n);
        values[cell] = edit_value(parser->keyword, values[cell], from ? from[cell] : operand);
    }
}

/* A record with no box of its own takes that of the record before. */
void parser_read_edits(struct parser *parser)
{
    int box[6];
    start_box(parser, box);
    for (struct record record; parser_read_record(parser, &record);) {
        read_box_items(parser, record.items + 2, box);
        if (!parser->lexer.has_failed)
            edit(parser, &record, box);
    }
}

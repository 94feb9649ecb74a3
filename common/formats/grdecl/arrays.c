/* The arrays of a deck: which are kept, and reading their values. */
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "formats/grdecl/pore_volume.h"
#include "text/number.h"
#include "text/words.h"

#include <math.h>
#include <stdio.h>

/* These do not have one value for each cell. */
static const char line_arrays[] = "COORD ZCORN DXV DYV DZV";
/* These may stop after any layer. */
static const char block_arrays[] = "DX DY DZ TOPS";
static const char factors[] = "ACTNUM NTG MULTPV MULTX MULTY MULTZ MULTX- MULTY- MULTZ-";
static const char properties[] = "PERMX PERMY PERMZ PORO PORV MINPVV SATNUM FIPNUM EQLNUM PVTNUM "
                                 "ROCKNUM FLUXNUM MULTNUM OPERNUM FACIES";

/* Ends the name of a multiplier that has been set aside. */
#define IN_GRID_SECTION " GRID"

const char *const side_multiplier_names[GRID_SIDES] = {"MULTX-", "MULTX",  "MULTY-",
                                                       "MULTY",  "MULTZ-", "MULTZ"};

bool deck_is_property(const char *name)
{
    return !words_hold(line_arrays, name) && !words_hold(block_arrays, name);
}

bool parser_is_cell_array(const char *name)
{
    return !words_hold(line_arrays, name);
}

bool parser_is_factor(const char *name)
{
    return words_hold(factors, name);
}

bool parser_knows_array(const char *name)
{
    return !deck_is_property(name) || words_hold(properties, name) || parser_is_factor(name);
}

/* WORK1, IWORK1 and so on hold the intermediate results of OPERATE. */
static bool is_work_array(const char *name)
{
    name += *name == 'I';
    return strncmp(name, "WORK", 4) == 0 && number_is_digit(name[4]);
}

bool parser_keeps_array(const struct parser *parser, const char *name)
{
    const char *regions = parser->lexer.request->regions;
    return parser_knows_array(name) || is_work_array(name) ||
           (regions && strcasecmp(regions, name) == 0);
}

struct deck_array *deck_find(const struct deck *deck, const char *name)
{
    for (int a = 0; a < deck->array_count; a++)
        if (strcmp(deck->arrays[a].name, name) == 0)
            return (struct deck_array *)&deck->arrays[a];
    return NULL;
}

const double *deck_cell_values(const struct deck *deck, const char *name)
{
    const struct deck_array *array = deck_find(deck, name);
    return array && array->count == deck_cells(deck) ? array->values : NULL;
}

void deck_remove_array(struct deck *deck, const char *name)
{
    struct deck_array *array = deck_find(deck, name);
    if (!array)
        return;
    free(array->values);
    deck->array_count--;
    size_t later = (size_t)(deck->arrays + deck->array_count - array);
    memmove(array, array + 1, later * sizeof *array);
}

struct deck_array *parser_add_array(struct parser *parser, const char *name, size_t count)
{
    struct deck *deck = parser->deck;
    struct deck_array *array = deck_find(deck, name);
    if (!array && deck->array_count == DECK_MAX_ARRAYS)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The deck has more than %d arrays, which is the limit.", DECK_MAX_ARRAYS);
    if (parser->lexer.has_failed)
        return NULL;

    if (!array) {
        array = &deck->arrays[deck->array_count++];
        *array = (struct deck_array){0};
        snprintf(array->name, sizeof array->name, "%.*s", WORD_SIZE - 1, name);
    }
    if (array->count < count)
        array->values = memory_resize(array->values, count, sizeof(double));
    double initial = parser_is_factor(name) ? 1 : NAN;
    while (array->count < count)
        array->values[array->count++] = initial;
    return array;
}

/* Reads "value", "N*value", or "N*", which gives NaN. */
static bool read_run(struct parser *parser, struct token token, int64_t *count, double *value)
{
    const char *end = token.text + token.length;
    *count = 1;
    if (token.kind == TOKEN_WORD && number_read(token.text, value) == end)
        return true;

    const char *text = token_repeat(token, count);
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

/* How many values the array parser->keyword needs; 0 if the grid's size is not known. */
static size_t expected_count(const struct parser *parser)
{
    const int *size = parser->deck->size;
    const char *name = parser->keyword;
    struct cell_box box = parser_current_box(parser);
    if (!size[0])
        return 0;
    if (parser_is_cell_array(name))
        return cell_box_count(&box);
    if (strcmp(name, "COORD") == 0)
        return 6 * ((size_t)size[0] + 1) * ((size_t)size[1] + 1);
    if (strcmp(name, "ZCORN") == 0)
        return 8 * deck_cells(parser->deck);
    return (size_t)size[name[1] - 'X'];
}

static void refuse_excess(struct parser *parser, size_t expected)
{
    lexer_fail(&parser->lexer, ERROR_INVALID, "%s has more than the %zu values that it needs.",
               parser->keyword, expected);
}

void parser_read_array(struct parser *parser)
{
    size_t limit = (size_t)LIMIT_GRID_CELLS * (words_hold("ZCORN COORD", parser->keyword) ? 8 : 1);
    size_t expected = expected_count(parser), total = 0, capacity = 0;
    double *values = NULL;
    while (!parser->lexer.has_failed) {
        struct token token = lexer_next(&parser->lexer);
        bool is_complete_at_end = token.kind == TOKEN_END && expected && total == expected;
        int64_t count;
        double value;
        if (token.kind == TOKEN_SLASH || is_complete_at_end ||
            !read_run(parser, token, &count, &value))
            break;

        if ((size_t)count > limit - total)
            lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                       "%s has more than %zu values, which is the limit.", parser->keyword, limit);
        else if (expected && (size_t)count > expected - total)
            refuse_excess(parser, expected);
        if (!parser_count_values(parser, (size_t)count))
            break;

        values = memory_reserve(values, &capacity, total + (size_t)count, sizeof *values);
        while (count--)
            values[total++] = value;
    }
    parser_store_array(parser, values, total);
}

static void check_count(struct parser *parser, size_t count, size_t expected)
{
    struct cell_box top_layer = parser_current_box(parser);
    top_layer.last[2] = top_layer.first[2];
    bool may_stop = words_hold(block_arrays, parser->keyword) && count && expected &&
                    count % cell_box_count(&top_layer) == 0;
    if (expected && count > expected)
        refuse_excess(parser, expected);
    if (count < expected && !may_stop)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s has %zu values, but needs %zu.",
                   parser->keyword, count, expected);
}

/* In a simulator, rock that is given for the top layer alone holds for all those below. */
static void copy_top_layer_down(const struct deck *deck, double values[])
{
    size_t layer = (size_t)deck->size[0] * (size_t)deck->size[1];
    for (size_t cell = layer; cell < deck_cells(deck); cell++)
        if (isnan(values[cell]))
            values[cell] = values[cell % layer];
}

static void store_in_box(struct parser *parser, const double values[], size_t count)
{
    struct deck *deck = parser->deck;
    struct cell_box box = parser_current_box(parser);
    int axis = parser_transmissibility_axis(parser->keyword);
    struct deck_array *array =
        axis < 0 ? parser_add_array(parser, parser->keyword, deck_cells(deck)) : NULL;
    for (size_t n = 0; n < count && !parser->lexer.has_failed; n++) {
        size_t cell = deck_box_cell(deck, &box, n);
        if (isnan(values[n]))
            continue;
        if (array)
            array->values[cell] = values[n];
        else
            parser_set_transmissibility(parser, axis, cell, values[n]);
    }
    if (array && deck->is_simulation && words_hold("PERMX PERMY PERMZ PORO", array->name))
        copy_top_layer_down(deck, array->values);
}

void parser_store_array(struct parser *parser, double *values, size_t count)
{
    size_t expected = expected_count(parser);
    check_count(parser, count, expected);
    if (expected && parser_is_cell_array(parser->keyword)) {
        store_in_box(parser, values, count);
        free(values);
        return;
    }

    struct deck_array *array = parser_add_array(parser, parser->keyword, 0);
    if (!array) {
        free(values);
        return;
    }
    free(array->values);
    array->values = values;
    array->count = count;
}

void parser_set_multipliers_aside(struct parser *parser)
{
    struct deck *deck = parser->deck;
    for (int a = 0; a < deck->array_count; a++) {
        char *name = deck->arrays[a].name;
        size_t length = strlen(name);
        if (parser_is_factor(name) && strncmp(name, "MULT", 4) == 0)
            snprintf(name + length, WORD_SIZE - length, IN_GRID_SECTION);
    }
}

static void multiply_array(struct deck_array *array, const struct deck_array *factor)
{
    for (size_t i = 0; array && factor && i < array->count && i < factor->count; i++)
        array->values[i] *= factor->values[i];
}

void parser_combine_multipliers(struct parser *parser)
{
    struct deck *deck = parser->deck;
    multiply_array(deck_find(deck, "PORV"), deck_find(deck, "MULTPV"));
    for (int m = 0; m <= GRID_SIDES; m++) {
        const char *name = m < GRID_SIDES ? side_multiplier_names[m] : "MULTPV";
        char earlier_name[WORD_SIZE];
        snprintf(earlier_name, sizeof earlier_name, "%s" IN_GRID_SECTION, name);
        struct deck_array *earlier = deck_find(deck, earlier_name);
        if (!earlier)
            continue;
        multiply_array(earlier, deck_find(deck, name));
        deck_remove_array(deck, name);
        snprintf(deck_find(deck, earlier_name)->name, WORD_SIZE, "%s", name);
    }
}

void parser_fill_pore_volumes(struct parser *parser)
{
    struct deck *deck = parser->deck;
    const double *given = deck_cell_values(deck, "PORV");
    if (!parser_require_size(parser) || (given && !deck_cell_values(deck, "PORO")) ||
        parser->has_pore_volumes)
        return;

    struct error err;
    const char *multiplier = parser->section == SECTION_EDIT ? "MULTPV" IN_GRID_SECTION : "MULTPV";
    double *computed = pore_volumes_so_far(deck, parser->lexer.request, multiplier, &err);
    if (!computed) {
        lexer_fail(&parser->lexer, err.code, "%s uses PORV. %s", parser->keyword, err.message);
        return;
    }
    struct deck_array *array = parser_add_array(parser, "PORV", deck_cells(deck));
    for (size_t cell = 0; array && cell < array->count; cell++)
        if (isnan(array->values[cell]))
            array->values[cell] = computed[cell];
    parser->has_pore_volumes = true;
    free(computed);
}

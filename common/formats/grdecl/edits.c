/* The keywords that change arrays within a box or a region. Each is a case of OPERATE: a function
 * of the old value, an argument from the same or another array, and the constants a and b. */
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <math.h>

enum operation {
    OPERATION_COPY,
    OPERATION_MULTX,
    OPERATION_ADDX,
    OPERATION_MINLIM,
    OPERATION_MAXLIM,
    OPERATION_MULTA,
    OPERATION_POLY,
    OPERATION_MULTIPLY,
    OPERATION_MULTP,
    OPERATION_SLOG,
    OPERATION_LOG10,
    OPERATION_LOGE,
    OPERATION_INV,
    OPERATION_ABS,
    OPERATION_ASSIGN /* This one has no argument, and no name in OPERATE. */
};

static const char *const operation_names[] = {"COPY",  "MULTX", "ADDX",     "MINLIM", "MAXLIM",
                                              "MULTA", "POLY",  "MULTIPLY", "MULTP",  "SLOG",
                                              "LOG10", "LOGE",  "INV",      "ABS",    NULL};

struct edit {
    enum operation operation;
    const char *target, *argument;
    double a, b;

    struct cell_box box;
    const char *region_array; /* NULL for the whole box. */
    int region;
};

static double operate(const struct edit *edit, double old, double x)
{
    switch (edit->operation) {
    case OPERATION_COPY:
        return x;
    case OPERATION_MULTX:
        return edit->a * x;
    case OPERATION_ADDX:
        return edit->a + x;
    case OPERATION_MINLIM:
        return x < edit->a ? edit->a : x;
    case OPERATION_MAXLIM:
        return x > edit->a ? edit->a : x;
    case OPERATION_MULTA:
        return edit->a * x + edit->b;
    case OPERATION_POLY:
        return old + edit->a * pow(x, edit->b);
    case OPERATION_MULTIPLY:
        return old * x;
    case OPERATION_MULTP:
        return edit->a * pow(x, edit->b);
    case OPERATION_SLOG:
        return pow(10, edit->a + edit->b * x);
    case OPERATION_LOG10:
        return log10(x);
    case OPERATION_LOGE:
        return log(x);
    case OPERATION_INV:
        return 1 / x;
    case OPERATION_ABS:
        return fabs(x);
    default:
        return edit->a;
    }
}

int parser_transmissibility_axis(const char *name)
{
    return words_hold("TRANX TRANY TRANZ", name) ? name[4] - 'X' : -1;
}

/* Transmissibilities are not known until the job has given the permeability, so their edits are
 * composed into one function for each cell. All the operations here keep the order of values. */
static void compose(struct parser *parser, const struct edit *edit, int axis, size_t cell)
{
    struct deck *deck = parser->deck;
    if (!deck->edits[axis]) {
        deck->edits[axis] = NEW(struct transmissibility_edit, deck_cells(deck));
        for (size_t c = 0; c < deck_cells(deck); c++)
            deck->edits[axis][c] = (struct transmissibility_edit){1, 0, -INFINITY, INFINITY};
    }

    struct transmissibility_edit *so_far = &deck->edits[axis][cell];
    if (edit->operation == OPERATION_ASSIGN || (edit->operation == OPERATION_MULTX && !edit->a)) {
        *so_far = (struct transmissibility_edit){0, edit->a, -INFINITY, INFINITY};
        return;
    }
    so_far->low = operate(edit, 0, so_far->low);
    so_far->high = operate(edit, 0, so_far->high);
    if (edit->operation == OPERATION_MULTX)
        so_far->scale *= edit->a;
    if (edit->operation == OPERATION_MULTX || edit->operation == OPERATION_ADDX)
        so_far->offset = operate(edit, 0, so_far->offset);
}

void parser_set_transmissibility(struct parser *parser, int axis, size_t cell, double value)
{
    compose(parser, &(struct edit){.operation = OPERATION_ASSIGN, .a = value}, axis, cell);
}

static bool can_compose(const struct edit *edit)
{
    if (edit->operation == OPERATION_ASSIGN)
        return true;
    if (strcmp(edit->argument, edit->target) != 0)
        return false;
    return edit->operation == OPERATION_ADDX || edit->operation == OPERATION_MINLIM ||
           edit->operation == OPERATION_MAXLIM ||
           (edit->operation == OPERATION_MULTX && edit->a >= 0);
}

static bool is_editable(const struct parser *parser, const char *name)
{
    return parser_keeps_array(parser, name) && parser_is_cell_array(name);
}

/* Warns of an edit that would matter and cannot be made. */
static bool can_apply(struct parser *parser, const struct edit *edit)
{
    bool is_transmissibility = parser_transmissibility_axis(edit->target) >= 0;
    if (!is_transmissibility && !is_editable(parser, edit->target)) {
        parser_pass_over(parser, edit->target);
        return false;
    }
    bool has_argument = edit->operation == OPERATION_ASSIGN || is_editable(parser, edit->argument);
    if (is_transmissibility ? can_compose(edit) : has_argument)
        return true;
    findings_warn(parser->findings, "keyword_not_applied",
                  "The keyword %s is not applied where it sets %s from %s, so the flow may differ "
                  "from that of a simulator that applies it.",
                  parser->keyword, edit->target, edit->argument);
    return false;
}

/* Returns the values of an array that the edit reads, or NULL after failing. */
static const double *find_input(struct parser *parser, const char *name, size_t count)
{
    if (strcmp(name, "PORV") == 0)
        parser_fill_pore_volumes(parser);
    bool has_default = parser_is_factor(name) || strcmp(name, "MULTNUM") == 0;
    bool may_be_unread = parser->lexer.has_gaps && parser->deck->hook;
    if (!deck_find(parser->deck, name) && !has_default && !may_be_unread)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s uses %s before it is given.", parser->keyword,
                   name);
    const struct deck_array *array = parser_add_array(parser, name, count);
    return array ? array->values : NULL;
}

/* The number of cells that arrays have. A file of properties alone need not give the grid's size.
 */
static size_t array_length(struct parser *parser, const struct edit *edit)
{
    struct deck *deck = parser->deck;
    const struct deck_array *argument = deck_find(deck, edit->argument);
    if (deck->size[0])
        return deck_cells(deck);
    if (!argument)
        parser_require_size(parser);
    return argument ? argument->count : 0;
}

static void apply(struct parser *parser, const struct edit *edit)
{
    struct deck *deck = parser->deck;
    if (parser->lexer.has_failed || !can_apply(parser, edit))
        return;
    int axis = parser_transmissibility_axis(edit->target);
    if (axis >= 0 && !parser_require_size(parser))
        return;
    size_t length = array_length(parser, edit);
    size_t count = deck->size[0] ? cell_box_count(&edit->box) : length;
    if (!parser_count_values(parser, count))
        return;

    const double *regions = NULL, *argument = NULL;
    if (edit->region_array)
        regions = find_input(parser, edit->region_array, length);
    if (axis < 0 && edit->operation != OPERATION_ASSIGN)
        argument = find_input(parser, edit->argument, length);
    if (edit->operation == OPERATION_POLY || edit->operation == OPERATION_MULTIPLY)
        find_input(parser, edit->target, length);
    struct deck_array *target = axis < 0 ? parser_add_array(parser, edit->target, length) : NULL;

    for (size_t n = 0; n < count && !parser->lexer.has_failed; n++) {
        size_t cell = deck_box_cell(deck, &edit->box, n);
        if (regions && deck_region_of(regions, cell) != edit->region)
            continue;
        if (target)
            target->values[cell] =
                operate(edit, target->values[cell], argument ? argument[cell] : 0);
        else
            compose(parser, edit, axis, cell);
    }
}

/* Reads the first two items of a keyword whose name gives the operation. */
static void read_simple_edit(struct parser *parser, const struct record *record, struct edit *edit)
{
    static const struct {
        const char *keywords;
        enum operation operation;
    } meanings[] = {
        {"EQUALS EQUALREG", OPERATION_ASSIGN},  {"COPY COPYREG", OPERATION_COPY},
        {"MULTIPLY MULTIREG", OPERATION_MULTX}, {"ADD ADDREG", OPERATION_ADDX},
        {"MINVALUE", OPERATION_MINLIM},         {"MAXVALUE", OPERATION_MAXLIM},
    };
    for (size_t m = 0; m < COUNT_OF(meanings); m++)
        if (words_hold(meanings[m].keywords, parser->keyword))
            edit->operation = meanings[m].operation;

    bool is_copy = edit->operation == OPERATION_COPY;
    edit->argument = record->items[0];
    edit->target = record->items[is_copy ? 1 : 0];
    bool is_kept =
        is_editable(parser, edit->target) || parser_transmissibility_axis(edit->target) >= 0;
    if (is_copy || !is_kept)
        return;
    if (!*record->items[1])
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs a number after %s.", parser->keyword,
                   edit->target);
    parser_read_real(parser, record->items[1], &edit->a);
}

/* A bound that a record leaves out stays as it was. OPM Flow does that only if all six are left
 * out, and otherwise takes the grid's own bound. */
static void read_edit_box(struct parser *parser, const struct record *record, int first_item,
                          struct cell_box *box)
{
    parser_read_box_items(parser, record, first_item, box);

    bool gives_some = false, keeps_some = false;
    for (int d = 0; d < 3; d++) {
        bool gives_first = *record->items[first_item + 2 * d];
        bool gives_last = *record->items[first_item + 2 * d + 1];
        gives_some |= gives_first || gives_last;
        keeps_some |= !gives_first && box->first[d] != 1;
        keeps_some |= !gives_last && box->last[d] != parser->deck->size[d];
    }
    if (gives_some && keeps_some && parser_is_in_grid(parser))
        findings_warn(parser->findings, "box_assumed",
                      "A record of %s for %s gives only some bounds of its box. The others are "
                      "those of the record or BOX before it, where OPM Flow would take the whole "
                      "grid's. Give all six.",
                      parser->keyword, record->items[0]);
}

void parser_read_box_edits(struct parser *parser)
{
    struct edit edit = {.box = parser_current_box(parser)};
    for (struct record record; parser_read_record(parser, &record);) {
        read_simple_edit(parser, &record, &edit);
        read_edit_box(parser, &record, 2, &edit.box);
        apply(parser, &edit);
    }
}

/* An edit of one region, whatever the current box. */
static struct edit region_edit(struct parser *parser, const char *item)
{
    const int *size = parser->deck->size;
    struct edit edit = {.box = {.first = {1, 1, 1}, .last = {size[0], size[1], size[2]}}};
    if (!*item)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s needs the number of a region.",
                   parser->keyword);
    parser_read_whole(parser, item, &edit.region);
    return edit;
}

void parser_read_region_edits(struct parser *parser)
{
    for (struct record record; parser_read_record(parser, &record);) {
        enum region_set usual = parser_usual_regions(parser);
        struct edit edit = region_edit(parser, record.items[2]);
        edit.region_array =
            region_set_names[parser_read_region_set(parser, record.items[3], usual)];
        read_simple_edit(parser, &record, &edit);
        apply(parser, &edit);
    }
}

/* Reads the operation, its argument, a and b, from `first_item` on. */
static void read_operation(struct parser *parser, const struct record *record, int first_item,
                           struct edit *edit)
{
    edit->target = record->items[0];
    edit->operation = parser_read_choice(parser, record->items[first_item], operation_names);
    edit->argument = record->items[first_item + 1];
    edit->a = edit->b = 0;
    parser_read_real(parser, record->items[first_item + 2], &edit->a);
    parser_read_real(parser, record->items[first_item + 3], &edit->b);
}

void parser_read_operate(struct parser *parser)
{
    struct edit edit = {.box = parser_current_box(parser)};
    for (struct record record; parser_read_record(parser, &record);) {
        read_edit_box(parser, &record, 1, &edit.box);
        read_operation(parser, &record, 7, &edit);
        apply(parser, &edit);
    }
}

void parser_read_operate_by_region(struct parser *parser)
{
    for (struct record record; parser_read_record(parser, &record);) {
        struct edit edit = region_edit(parser, record.items[1]);
        read_operation(parser, &record, 2, &edit);
        edit.region_array = *record.items[6] ? record.items[6] : "OPERNUM";
        apply(parser, &edit);
    }
}

static void copy_box(struct parser *parser, const char *name, const struct cell_box *from,
                     const struct cell_box *to)
{
    struct deck *deck = parser->deck;
    for (int d = 0; d < 3; d++)
        if (from->last[d] - from->first[d] != to->last[d] - to->first[d])
            lexer_fail(&parser->lexer, ERROR_INVALID, "COPYBOX needs two boxes of the same size.");
    size_t count = cell_box_count(from);
    if (!parser_count_values(parser, count) || !find_input(parser, name, deck_cells(deck)))
        return;

    double *values = deck_find(deck, name)->values;
    double *copies = NEW(double, count);
    for (size_t n = 0; n < count; n++)
        copies[n] = values[deck_box_cell(deck, from, n)];
    for (size_t n = 0; n < count; n++)
        values[deck_box_cell(deck, to, n)] = copies[n];
    free(copies);
}

void parser_read_box_copies(struct parser *parser)
{
    struct cell_box from = parser_current_box(parser), to = from;
    for (struct record record; parser_read_record(parser, &record);) {
        parser_read_box_items(parser, &record, 1, &from);
        parser_read_box_items(parser, &record, 7, &to);
        if (!is_editable(parser, record.items[0]))
            parser_pass_over(parser, record.items[0]);
        else if (parser_require_size(parser))
            copy_box(parser, record.items[0], &from, &to);
    }
}

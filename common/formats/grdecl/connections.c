/* The keywords that say how cells are connected: faults, multipliers between regions, non-neighbour
 * connections and pinch-outs. They are only recorded here; reservoir.h applies them. */
#include "base/memory.h"
#include "formats/grdecl/parser.h"
#include "text/words.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>

static double read_amount(struct parser *parser, const char *item, double fallback)
{
    double amount = fallback;
    parser_read_real(parser, item, &amount);
    if (amount < 0)
        lexer_fail(&parser->lexer, ERROR_INVALID, "%s has the negative value %s. Give 0 or more.",
                   parser->keyword, item);
    return amount;
}

static bool check_limit(struct parser *parser, size_t count, size_t limit, const char *things)
{
    if (count >= limit)
        lexer_fail(&parser->lexer, ERROR_TOO_LARGE,
                   "The deck has more than %zu %s, which is the limit.", limit, things);
    return !parser->lexer.has_failed;
}

/* Returns the fault's index, or -1 after a failure. Its records mostly follow one another. */
static int find_or_add_fault(struct parser *parser, const char *name)
{
    struct deck *deck = parser->deck;
    for (int f = (int)deck->fault_count - 1; f >= 0; f--)
        if (strcmp(deck->faults[f].name, name) == 0)
            return f;
    if (!check_limit(parser, deck->fault_count, LIMIT_GROUPS, "faults"))
        return -1;

    deck->faults = memory_reserve(deck->faults, &parser->fault_capacity, deck->fault_count + 1,
                                  sizeof *deck->faults);
    struct fault *fault = &deck->faults[deck->fault_count];
    *fault = (struct fault){.grid_multiplier = 1, .edit_multiplier = 1};
    snprintf(fault->name, sizeof fault->name, "%s", name);
    return (int)deck->fault_count++;
}

static enum grid_side read_side(struct parser *parser, const char *item)
{
    static const char *const spellings[GRID_SIDES] = {"X- I-",     "X I X+ I+", "Y- J-",
                                                      "Y J Y+ J+", "Z- K-",     "Z K Z+ K+"};
    for (int side = 0; side < GRID_SIDES; side++)
        if (words_hold(spellings[side], item))
            return side;
    lexer_fail(&parser->lexer, ERROR_INVALID,
               "FAULTS has \"%s\" where it needs a face: X, Y, Z, X-, Y- or Z-.", item);
    return I_PLUS;
}

void parser_read_faults(struct parser *parser)
{
    struct deck *deck = parser->deck;
    for (struct record record; parser_read_record(parser, &record);) {
        if (!deck->size[0]) /* A MULTFLT for this fault will be warned of. */
            continue;
        struct fault_patch patch = {.box = parser_current_box(parser)};
        parser_read_box_items(parser, &record, 1, &patch.box);
        patch.side = read_side(parser, record.items[7]);
        patch.fault = find_or_add_fault(parser, record.items[0]);
        if (parser->lexer.has_failed || !parser_count_values(parser, cell_box_count(&patch.box)) ||
            !check_limit(parser, deck->patch_count, LIMIT_GRID_CELLS, "records in FAULTS"))
            return;

        deck->patches = memory_reserve(deck->patches, &parser->patch_capacity,
                                       deck->patch_count + 1, sizeof *deck->patches);
        deck->patches[deck->patch_count++] = patch;
    }
}

static bool is_named(const struct fault *fault, const char *pattern)
{
    return strcmp(fault->name, pattern) == 0 || fnmatch(pattern, fault->name, FNM_NOESCAPE) == 0;
}

bool deck_multiply_fault(struct deck *deck, const char *pattern, double factor)
{
    bool is_known = false;
    for (size_t f = 0; f < deck->fault_count; f++) {
        if (is_named(&deck->faults[f], pattern)) {
            deck->faults[f].edit_multiplier *= factor;
            is_known = true;
        }
    }
    return is_known;
}

/* Within a section, a fault's last multiplier replaces those before it. */
static void set_fault_multiplier(struct parser *parser, const char *pattern, double factor)
{
    struct deck *deck = parser->deck;
    bool is_known = false;
    for (size_t f = 0; f < deck->fault_count; f++) {
        if (!is_named(&deck->faults[f], pattern))
            continue;
        if (parser->section == SECTION_EDIT)
            deck->faults[f].edit_multiplier = factor;
        else
            deck->faults[f].grid_multiplier = factor;
        is_known = true;
    }
    if (!is_known)
        findings_warn(parser->findings, "keyword_not_applied",
                      "The keyword MULTFLT is not applied to '%s', since no FAULTS before it "
                      "places a fault of that name on the grid.",
                      pattern);
}

void parser_read_fault_multipliers(struct parser *parser)
{
    for (struct record record; parser_read_record(parser, &record);) {
        double factor = read_amount(parser, record.items[1], 1);
        const char *pattern = *record.items[0] ? record.items[0] : "*";
        if (parser_count_values(parser, parser->deck->fault_count))
            set_fault_multiplier(parser, pattern, factor);
    }
}

static void read_directions(struct parser *parser, const char *item, bool on_axis[3])
{
    if (strspn(item, "XYZ") < strlen(item))
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "MULTREGT has \"%s\" where it needs directions, such as XY or XYZ.", item);
    for (int d = 0; d < 3; d++)
        on_axis[d] = !*item || strchr(item, 'X' + d);
}

void parser_read_flow_multipliers(struct parser *parser)
{
    enum { ALL, NOAQUNNC, NNC, NONNC };
    static const char *const scopes[] = {"ALL", "NOAQUNNC", "NNC", "NONNC", NULL};
    struct deck *deck = parser->deck;
    for (struct record record; parser_read_record(parser, &record);) {
        struct region_multiplier multiplier = {.regions = {-1, -1}};
        parser_read_whole(parser, record.items[0], &multiplier.regions[0]);
        parser_read_whole(parser, record.items[1], &multiplier.regions[1]);
        multiplier.factor = read_amount(parser, record.items[2], 1);
        read_directions(parser, record.items[3], multiplier.on_axis);
        int scope = parser_read_choice(parser, record.items[4], scopes);
        multiplier.on_neighbors = scope != NNC;
        multiplier.on_non_neighbors = scope != NONNC;

        /* A record that names no set of regions takes that of the record before. */
        size_t count = deck->flow_multiplier_count;
        enum region_set usual = count ? deck->flow_multipliers[count - 1].set : REGION_SETS;
        multiplier.set = parser_read_region_set(parser, record.items[5], usual);
        if (!check_limit(parser, count, LIMIT_GROUPS, "records in MULTREGT"))
            return;
        deck->flow_multipliers =
            memory_reserve(deck->flow_multipliers, &parser->flow_multiplier_capacity, count + 1,
                           sizeof multiplier);
        deck->flow_multipliers[deck->flow_multiplier_count++] = multiplier;
    }
}

void parser_settle_flow_multipliers(struct parser *parser)
{
    struct deck *deck = parser->deck;
    for (size_t m = 0; m < deck->flow_multiplier_count; m++)
        if (deck->flow_multipliers[m].set == REGION_SETS)
            deck->flow_multipliers[m].set = parser_usual_regions(parser);
}

void parser_read_volume_multipliers(struct parser *parser)
{
    struct deck *deck = parser->deck;
    for (struct record record; parser_read_record(parser, &record);) {
        struct region_multiplier multiplier = {.regions = {-1, -1}};
        parser_read_whole(parser, record.items[0], &multiplier.regions[0]);
        multiplier.factor = read_amount(parser, record.items[1], 1);
        multiplier.set = parser_read_region_set(parser, record.items[2], REGIONS_MULTNUM);

        size_t count = deck->volume_multiplier_count;
        if (!check_limit(parser, count, LIMIT_GROUPS, "records in MULTREGP"))
            return;
        deck->volume_multipliers =
            memory_reserve(deck->volume_multipliers, &parser->volume_multiplier_capacity, count + 1,
                           sizeof multiplier);
        deck->volume_multipliers[deck->volume_multiplier_count++] = multiplier;
    }
}

/* Reads i, j and k, from `first_item` on. */
static int read_cell(struct parser *parser, const struct record *record, int first_item)
{
    const int *size = parser->deck->size;
    int index[3] = {0}, cell = 0;
    bool is_inside = true;
    for (int d = 2; d >= 0; d--) {
        parser_read_whole(parser, record->items[first_item + d], &index[d]);
        is_inside &= index[d] >= 1 && index[d] <= size[d];
        cell = is_inside ? cell * size[d] + index[d] - 1 : 0;
    }
    if (!is_inside)
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s names the cell (%d, %d, %d), but the grid has %d x %d x %d cells.",
                   parser->keyword, index[0], index[1], index[2], size[0], size[1], size[2]);
    return cell;
}

void parser_add_connection(struct parser *parser, struct connection_record connection)
{
    struct deck *deck = parser->deck;
    if (!check_limit(parser, deck->connection_count, LIMIT_GRID_CELLS, "non-neighbour connections"))
        return;
    deck->connections = memory_reserve(deck->connections, &parser->connection_capacity,
                                       deck->connection_count + 1, sizeof connection);
    deck->connections[deck->connection_count++] = connection;
}

void parser_read_connections(struct parser *parser)
{
    static const char *const keywords[] = {"NNC", "EDITNNC", "EDITNNCR", NULL};
    enum connection_action action = parser_read_choice(parser, parser->keyword, keywords);
    for (struct record record; parser_read_record(parser, &record);) {
        if (!parser->deck->size[0]) {
            parser_pass_over(parser, parser->keyword);
            continue;
        }
        struct connection_record connection = {.action = action};
        connection.cells[0] = read_cell(parser, &record, 0);
        connection.cells[1] = read_cell(parser, &record, 3);
        connection.value = read_amount(parser, record.items[6], action == CONNECTION_MULTIPLY);
        parser_add_connection(parser, connection);
    }
}

void parser_read_pinch(struct parser *parser)
{
    static const char *const gap_modes[] = {"GAP", "NOGAP", NULL};
    static const char *const flow_modes[] = {"TOPBOT", "ALL", NULL};
    static const char *const multiplier_modes[] = {"TOP", "ALL", NULL};
    struct record record = {0};
    if (strcmp(parser->keyword, "PINCH") == 0) /* PINCHOUT has no items. */
        parser_read_record(parser, &record);

    struct pinch *pinch = &parser->deck->pinch;
    pinch->is_given = true;
    pinch->threshold = read_amount(parser, record.items[0], 0.001);
    pinch->spans_small_cells = parser_read_choice(parser, record.items[1], gap_modes) == 0;
    pinch->max_gap = read_amount(parser, record.items[2], INFINITY);
    pinch->sums_resistances = parser_read_choice(parser, record.items[3], flow_modes) == 1;
    pinch->uses_least_multiplier =
        parser_read_choice(parser, record.items[4], multiplier_modes) == 1;
}

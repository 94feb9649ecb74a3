/* A deck's units, and where its grid lies on the map. */
#include "formats/grdecl/parser.h"
#include "text/words.h"

#define CENTIPOISE 1e-3
#define DAY 86400.0
#define HOUR 3600.0
#define BAR 1e5
#define PSI 6894.757293168
#define ATMOSPHERE 101325.0
#define BARREL 0.158987294928

static const char *const system_names[] = {"METRIC", "FIELD", "LAB", "PVT-M", NULL};

const struct deck_units *deck_units(const struct deck *deck)
{
    static const struct deck_units systems[] = {
        [UNITS_METRIC] = {1, 1, CENTIPOISE / DAY / BAR},
        [UNITS_FIELD] = {0.3048, BARREL, BARREL / DAY / PSI * CENTIPOISE},
        [UNITS_LAB] = {0.01, 1e-6, 1e-6 / HOUR / ATMOSPHERE * CENTIPOISE},
        [UNITS_PVT_M] = {1, 1, CENTIPOISE / DAY / ATMOSPHERE},
    };
    return &systems[deck->unit_system];
}

void parser_set_unit_system(struct parser *parser, enum unit_system system)
{
    struct deck *deck = parser->deck;
    deck->unit_system = system;
    deck->has_unit_system = true;
    if (!parser->has_grid_unit)
        deck->unit = deck_units(deck)->length;
}

void parser_read_unit_system(struct parser *parser)
{
    parser_set_unit_system(parser, parser_read_choice(parser, parser->keyword, system_names));
}

/* The system that has this unit of length, or this name. */
static enum unit_system find_system(struct parser *parser, const char *keyword, const char *unit)
{
    if (words_hold("FIELD FEET FT", unit))
        return UNITS_FIELD;
    if (words_hold("LAB CM", unit))
        return UNITS_LAB;
    if (strcmp(unit, "PVT-M") == 0)
        return UNITS_PVT_M;
    if (*unit && !words_hold("METRIC METRES METERS METRE METER M", unit))
        lexer_fail(&parser->lexer, ERROR_INVALID,
                   "%s has the unknown unit \"%s\". Use METRES, FEET or CM.", keyword, unit);
    return UNITS_METRIC;
}

void parser_set_length_unit(struct parser *parser, const char *keyword, const char *unit)
{
    struct deck *deck = parser->deck;
    enum unit_system system = find_system(parser, keyword, unit);
    double length = deck_units(&(struct deck){.unit_system = system})->length;
    if (strcmp(keyword, "MAPUNITS") == 0) {
        deck->map_unit = length;
        return;
    }

    /* A bare grid file names no system, so its volumes are taken to go with its lengths. */
    if (!deck->has_unit_system && !deck->is_simulation)
        deck->unit_system = system;

    bool is_grid_unit = strcmp(keyword, "GRIDUNIT") == 0;
    if (is_grid_unit || !parser->has_grid_unit)
        deck->unit = length;
    parser->has_grid_unit |= is_grid_unit;
}

void parser_read_length_unit(struct parser *parser)
{
    struct record record;
    parser_read_record(parser, &record);
    parser_set_length_unit(parser, parser->keyword, record.items[0]);
    if (strcmp(parser->keyword, "GRIDUNIT") == 0 && strcmp(record.items[1], "MAP") == 0)
        parser->deck->is_on_map = true;
}

void parser_read_map_axes(struct parser *parser)
{
    struct record record;
    parser->deck->has_map_axes = parser_read_record(parser, &record);
    for (int i = 0; i < 6; i++)
        parser_read_real(parser, record.items[i], &parser->deck->map_axes[i / 2][i % 2]);
}

/* Products and powers of units, and the check of their dimension. */
#include "job/units.h"

#include "base/memory.h"
#include "job/typography.h"
#include "job/unit_names.h"
#include "text/number.h"

#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { MAX_UNIT_LENGTH = 64, MAX_POWER = 9 };

static const struct {
    const char *noun, *example;
    int powers[BASE_COUNT];
} quantities[QUANTITY_COUNT] = {
    [QUANTITY_RATIO] = {"a ratio", "\"1 %\"", {0}},
    [QUANTITY_LENGTH] = {"a length", "\"30 ft\"", {1}},
    [QUANTITY_TIME] = {"a time", "\"10 min\"", {0, 0, 1}},
    [QUANTITY_ANGLE] = {"an angle", "\"60 deg\"", {[BASE_ANGLE] = 1}},
    [QUANTITY_PRESSURE] = {"a pressure", "\"10 bar\"", {-1, 1, -2}},
    [QUANTITY_PER_PRESSURE] = {"an inverse pressure", "\"0.01 1/MPa\"", {1, -1, 2}},
    [QUANTITY_VISCOSITY] = {"a viscosity", "\"1 cP\"", {-1, 1, -1}},
    [QUANTITY_DENSITY] = {"a density", "\"1000 kg/m3\"", {-3, 1}},
    [QUANTITY_PERMEABILITY] = {"a permeability", "\"250 mD\"", {2}},
    [QUANTITY_VELOCITY] = {"a velocity", "\"0.1 m/day\"", {1, 0, -1}},
    [QUANTITY_ACCELERATION] = {"an acceleration", "\"-9.81 m/s2\"", {1, 0, -2}},
    [QUANTITY_FORCE_DENSITY] = {"a force per volume", "\"100 N/m3\"", {-2, 1, -2}},
    [QUANTITY_PER_TIME] = {"an inverse time", "\"0.1 1/day\"", {0, 0, -1}},
    [QUANTITY_RATE] = {"a volume rate", "\"80 m3/day\"", {3, 0, -1}},
    [QUANTITY_RATE_PER_LENGTH] = {"a rate per metre", "\"80 m2/day\"", {2, 0, -1}},
    [QUANTITY_MEMORY] = {"an amount of memory", "\"4 GB\"", {[BASE_BYTES] = 1}},
    [QUANTITY_PERMEABILITY_LENGTH] = {"a volume, or a permeability times a length",
                                      "\"500 mD m\"",
                                      {3}},
    [QUANTITY_SPECIFIC_STORAGE] = {"a specific storage", "\"1e-5 1/m\"", {-1}},
    [QUANTITY_PRESSURE_LEAKANCE] = {"a leakance for a pressure", "\"0.1 m/day/bar\"", {2, -1, 1}},
    [QUANTITY_POROSITY] = {"a porosity", "\"20 %\"", {0}},
    [QUANTITY_HEAD] = {"a head", "\"25 m\"", {1}},
    [QUANTITY_CONDUCTIVITY] = {"a conductivity", "\"5 m/day\"", {1, 0, -1}},
    [QUANTITY_RECHARGE] = {"a recharge", "\"200 mm/year\"", {1, 0, -1}},
    [QUANTITY_HEAD_LEAKANCE] = {"a leakance for a head", "\"0.01 1/day\"", {0, 0, -1}},
};

/* Whole units whose meaning depends on what is measured. */
static const struct {
    enum quantity quantity;
    const char *typed, *meant;
} shorthands[] = {
    {QUANTITY_PERMEABILITY, "d", "darcy"}, {QUANTITY_VISCOSITY, "mpa.s", "cP"},
    {QUANTITY_VISCOSITY, "mpa s", "cP"},   {QUANTITY_PRESSURE, "mpa", "MPa"},
    {QUANTITY_MEMORY, "M", "MiB"},         {QUANTITY_MEMORY, "G", "GiB"},
    {QUANTITY_MEMORY, "T", "TiB"},         {QUANTITY_HEAD, "masl", "m"},
    {QUANTITY_HEAD, "m asl", "m"},
};

const char *units_noun(enum quantity quantity)
{
    return quantities[quantity].noun;
}

const char *units_example(enum quantity quantity)
{
    return quantities[quantity].example;
}

struct scanner {
    const char *at;
    bool is_definition; /* The text is UDUNITS-2's, so its names are not looked up there. */
};

static bool scan_product(struct scanner *scanner, struct unit *unit);

static bool find_name(const char *name, bool may_define, struct unit *unit)
{
    int count = unit_names_find(name, unit);
    char definition[128];
    if (count || !may_define || !unit_names_define(name, definition, sizeof definition))
        return count == 1;
    double factor = 1;
    const char *rest = number_read(definition, &factor);
    struct scanner scanner = {rest ? rest : definition, true};
    if (!scan_product(&scanner, unit) || *scanner.at)
        return false;
    unit->size *= factor;
    return true;
}

/* A digit starts a power, except in "H2O". */
static bool continues_name(const char *at, size_t length)
{
    return isalpha((unsigned char)*at) || *at == '_' || *at == '%' ||
           (length > 0 && strncasecmp(at - 1, "H2O", 3) == 0);
}

/* A name, a product in brackets, or the 1 of "1/Pa". */
static bool scan_base(struct scanner *scanner, bool divides, struct unit *unit)
{
    if (*scanner->at == '(') {
        scanner->at++;
        return scan_product(scanner, unit) && *scanner->at++ == ')';
    }
    if (scanner->at[0] == '1' && scanner->at[1 + strspn(scanner->at + 1, " ")] == '/') {
        scanner->at++;
        *unit = (struct unit){1};
        return true;
    }
    char name[MAX_UNIT_LENGTH + 1] = "";
    size_t length = 0;
    while (length < MAX_UNIT_LENGTH && continues_name(scanner->at, length))
        name[length++] = *scanner->at++;
    bool is_day = divides && strcmp(name, "D") == 0; /* As in STB/D. */
    return length > 0 && find_name(is_day ? "day" : name, !scanner->is_definition, unit);
}

/* As in "m^2", "m2", "s-1" and "s^(-1)". Returns 1 if there is none, and 0 for a bad one. */
static int scan_power(struct scanner *scanner)
{
    const char *at = scanner->at;
    bool has_caret = *at == '^';
    if (has_caret)
        at++;
    bool is_bracketed = has_caret && *at == '(';
    if (is_bracketed)
        at++;

    int64_t power = 1;
    const char *end = number_read_integer(at, &power);
    if (!end)
        return has_caret ? 0 : 1;
    if (llabs(power) > MAX_POWER || (is_bracketed && *end != ')'))
        return 0;
    scanner->at = is_bracketed ? end + 1 : end;
    return (int)power;
}

/* Skips what stands before a term, and returns whether that divides by it. */
static bool scan_operator(struct scanner *scanner)
{
    scanner->at += strspn(scanner->at, " *.-");
    size_t length = 0;
    if (*scanner->at == '/')
        length = 1;
    else if (strncasecmp(scanner->at, "per ", 4) == 0)
        length = 4;
    scanner->at += length;
    scanner->at += strspn(scanner->at, " ");
    return length > 0;
}

/* Terms joined by a space, "*", "." or "-". A "/" or "per" divides by the one term after it. */
static bool scan_product(struct scanner *scanner, struct unit *unit)
{
    *unit = (struct unit){.size = 1};
    do {
        bool divides = scan_operator(scanner);
        struct unit term;
        if (!scan_base(scanner, divides, &term))
            return false;
        int power = scan_power(scanner);
        if (power == 0)
            return false;
        if (divides)
            power = -power;

        unit->size *= pow(term.size, power);
        for (int b = 0; b < BASE_COUNT; b++) {
            unit->powers[b] += power * term.powers[b];
            if (abs(unit->powers[b]) > 4 * MAX_POWER)
                return false;
        }
        scanner->at += strspn(scanner->at, " ");
    } while (*scanner->at && *scanner->at != ')');
    return true;
}

static bool measures(const struct unit *unit, enum quantity quantity)
{
    return memcmp(unit->powers, quantities[quantity].powers, sizeof unit->powers) == 0;
}

/* The key that takes a unit which is often given under another. */
static const char *groundwater_hint(const struct unit *unit, enum quantity wanted)
{
    static const struct {
        enum quantity wanted, typed;
        const char *hint;
    } hints[] = {
        {QUANTITY_PERMEABILITY, QUANTITY_CONDUCTIVITY,
         " A hydraulic conductivity goes under \"conductivity\"."},
        {QUANTITY_CONDUCTIVITY, QUANTITY_PERMEABILITY,
         " A permeability goes under \"permeability\"."},
        {QUANTITY_CONDUCTIVITY, QUANTITY_RATE_PER_LENGTH,
         " Divide a transmissivity by the \"thickness\"."},
        {QUANTITY_PRESSURE, QUANTITY_HEAD, " A hydraulic head goes under \"head\"."},
        {QUANTITY_HEAD, QUANTITY_PRESSURE, " A pressure goes under \"pressure\"."},
        {QUANTITY_PRESSURE_LEAKANCE, QUANTITY_HEAD_LEAKANCE,
         " That leakance goes beside a \"head\"."},
        {QUANTITY_HEAD_LEAKANCE, QUANTITY_TIME, " A leakance is one over a resistance."},
        {QUANTITY_HEAD_LEAKANCE, QUANTITY_RATE_PER_LENGTH,
         " Divide a conductance by the area that it acts over."},
    };
    for (size_t i = 0; i < COUNT_OF(hints); i++)
        if (hints[i].wanted == wanted && measures(unit, hints[i].typed))
            return hints[i].hint;
    return "";
}

static int refuse_dimension(const char *text, const struct unit *unit, enum quantity wanted,
                            struct error *err)
{
    const char *noun = "something else";
    for (int q = QUANTITY_COUNT - 1; q >= 0; q--) /* Ends on the most general name. */
        if (measures(unit, q))
            noun = quantities[q].noun;
    return error_set(err, ERROR_INVALID, "", "The unit \"%s\" measures %s. Give %s, such as %s.%s",
                     text, noun, units_noun(wanted), units_example(wanted),
                     groundwater_hint(unit, wanted));
}

static const char *expand_shorthand(const char *text, enum quantity quantity)
{
    bool has_exact_prefix = strncmp(text, "mPa", 3) == 0 || strncmp(text, "MPa", 3) == 0;
    for (size_t i = 0; i < COUNT_OF(shorthands) && !has_exact_prefix; i++)
        if (shorthands[i].quantity == quantity && strcasecmp(shorthands[i].typed, text) == 0)
            return shorthands[i].meant;
    return text;
}

static bool scan_whole(const char *text, struct unit *unit)
{
    struct scanner scanner = {.at = text};
    return strlen(text) <= MAX_UNIT_LENGTH && scan_product(&scanner, unit) && !*scanner.at &&
           isnormal(unit->size);
}

static int size_of_plain(const char *text, enum quantity quantity, double *size, struct error *err)
{
    assert(quantity < QUANTITY_COUNT);
    struct unit unit = {.size = 1};
    if (*text && !scan_whole(expand_shorthand(text, quantity), &unit))
        return error_set(err, ERROR_INVALID, "",
                         "\"%.64s\" is not a known unit. Check its spelling and its capitals, and "
                         "give %s such as %s.",
                         text, units_noun(quantity), units_example(quantity));
    if (*text && !measures(&unit, quantity))
        return refuse_dimension(text, &unit, quantity, err);
    *size = unit.size;
    return 0;
}

int units_size(const char *unit, enum quantity quantity, double *size, struct error *err)
{
    char *plain = typography_plain(unit);
    int status = size_of_plain(plain, quantity, size, err);
    free(plain);
    return status;
}

/* A number, which may be written as in "1.5 x 10^-3". Returns the start of what follows. */
static const char *read_number(const char *text, double *value)
{
    const char *end = number_read(text, value);
    if (!end)
        return NULL;
    end += strspn(end, " ");
    const char *ten = end + strspn(end, "*x ");
    if (ten == end || strncmp(ten, "10^", 3) != 0)
        return end;

    int64_t power;
    const char *after = number_read_integer(ten + 3, &power);
    if (!after)
        return end;
    *value *= pow(10, (double)power);
    return after + strspn(after, " ");
}

/* "0.1d-1" is 0.1 per day, but also Fortran's way to write 0.01. Only an inverse time fits both. */
static bool is_per_day_or_exponent(const char *text, const char *unit, enum quantity quantity)
{
    static const struct unit per_time = {.powers[BASE_TIME] = -1};
    const char *letter = strchr(text, 'd');
    return !*unit && letter && strcmp(letter, "d-1") == 0 && measures(&per_time, quantity);
}

static int read_plain(const char *text, enum quantity quantity, double *value, struct error *err)
{
    double number;
    double size = 1;
    const char *unit = read_number(text, &number);
    if (!unit)
        return error_set(err, ERROR_INVALID, "",
                         "\"%.64s\" does not start with a number. Give %s, such as %s.", text,
                         units_noun(quantity), units_example(quantity));
    if (*unit && strchr(",.'0", *unit))
        return error_set(err, ERROR_INVALID, "",
                         "The number in \"%.64s\" is ambiguous. Use a point for decimals, and no "
                         "separator for thousands.",
                         text);
    if (is_per_day_or_exponent(text, unit, quantity))
        return error_set(
            err, ERROR_INVALID, "",
            "\"%.64s\" is ambiguous. Write \" 1/day\" after the number for a value per "
            "day, or \"e-1\" for a power of ten.",
            text);
    if (size_of_plain(unit, quantity, &size, err) < 0)
        return -1;
    if (!isfinite(number * size))
        return error_set(err, ERROR_INVALID, "", "\"%.64s\" is too large.", text);
    *value = number * size;
    return 0;
}

int units_read(const char *text, enum quantity quantity, double *value, struct error *err)
{
    char *plain = typography_plain(text);
    int status = read_plain(plain, quantity, value, err);
    free(plain);
    return status;
}

/* From names to roles and units. */
#include "model/names.h"

#include "base/memory.h"
#include "text/words.h"

#include <ctype.h>
#include <stdio.h>

enum { NAME_SIZE = 320 };

/* For a tensor, what stands beside one of the property's names. */
static const char *const role_names[ROLE_COUNT] = {
    [ROLE_XX] = "x xx 11 i",
    [ROLE_YY] = "y yy 22 j",
    [ROLE_ZZ] = "z zz 33 k",
    [ROLE_XY] = "xy yx 12 21",
    [ROLE_YZ] = "yz zy 23 32",
    [ROLE_XZ] = "xz zx 13 31",
    [ROLE_HORIZONTAL] = "h hor horiz horizontal",
    [ROLE_VERTICAL] = "v ver vert vertical",

    [ROLE_I] = "i ix ii col column icol",
    [ROLE_J] = "j iy jy jj",
    [ROLE_K] = "iz kk",
    [ROLE_ROW] = "row irow",
    [ROLE_LAYER] = "layer lay ilay",
    [ROLE_X] = "x xc cx xm easting eastings east rechtswert lon long longitude",
    [ROLE_Y] = "y yc cy ym northing northings north hochwert lat latitude",
    [ROLE_Z] = "z zc cz zm elevation elev height altitude",
    [ROLE_DEPTH] = "depth tvd tvdss",
    [ROLE_CELL] = "cell cellid cellindex cellno cellnumber element elementid sourcecell",
    [ROLE_NUMBER] = "id index",
};

/* Words that may stand beside a coordinate's name or an index's, longest first. */
static const char coordinate_words[] = "coordinates coordinate centroids centroid position "
                                       "location centers centres center centre coords points coord "
                                       "point cell grid masl mid pos loc utm map";
static const char index_words[] = "number index cell grid idx ind num id no nr";

static const char generic_names[] = "value values val data";
static const char other_properties[] =
    "facies zone region material materialid materialids lithology rocktype satnum ntg sy sw";

/* Columns that turn or scale a tensor in other programs. */
static const char anisotropy_names[] =
    "angle angle1 angle2 angle3 azimuth dip theta vka hani vani anisotropy kvkh khkv";

/* Units of a ratio that are not symbols. */
static const char fraction_names[] = "- 1 frac fraction dec v/v";
static const char percent_names[] = "pct perc percent pu p.u.";

/* The size of a unit as names write it, with underscores for spaces and slashes; or 0. */
static double size_of_unit(const char *text, enum quantity quantity)
{
    if (quantity == QUANTITY_RATIO && words_hold(fraction_names, text))
        return 1;
    if (quantity == QUANTITY_RATIO && words_hold(percent_names, text))
        return 0.01;
    if (quantity == QUANTITY_PERMEABILITY && strcasecmp(text, "m d") == 0)
        text = "mD"; /* From "kx_mD", turned into words. */

    static const char replacements[] = {'_', '/', ' '};
    for (size_t r = 0; *text && r < COUNT_OF(replacements); r++) {
        char unit[NAME_SIZE];
        snprintf(unit, sizeof unit, "%s", text);
        for (char *at = unit; (at = strchr(at, '_')); at++)
            *at = replacements[r];
        double size;
        struct error ignored;
        if (units_size(unit, quantity, &size, &ignored) == 0)
            return size;
    }
    return 0;
}

/* Copies the name, with ASCII in place of the full-width forms that East Asian keyboards type:
 * U+FF01 to U+FF5E stand for "!" to "~". */
static void copy_narrowed(const char *name, char copy[NAME_SIZE])
{
    const unsigned char *at = (const unsigned char *)name;
    size_t length = 0;
    while (*at && length + 1 < NAME_SIZE) {
        bool has_three_bytes = at[0] == 0xef && at[1] && at[2];
        int code = has_three_bytes ? 0xf000 | (at[1] & 0x3f) << 6 | (at[2] & 0x3f) : 0;
        bool is_full_width = code >= 0xff01 && code <= 0xff5e;
        copy[length++] = (char)(is_full_width ? code - 0xff01 + '!' : *at);
        at += is_full_width ? 3 : 1;
    }
    copy[length] = '\0';
}

/* Copies the name to stem, without its unit. Returns the unit's size, or 0 if it has none, or -1 if
 * what stands in brackets is no unit of that quantity. */
static double cut_unit(const char *name, enum quantity quantity, char stem[NAME_SIZE])
{
    copy_narrowed(name, stem);
    char *bracket = strpbrk(stem, "([");
    for (char *mark = bracket ? bracket : stem; (mark = strpbrk(mark, "([ _/,")); mark++) {
        const char *start = mark + 1 + strspn(mark + 1, " ");
        char unit[NAME_SIZE];
        snprintf(unit, sizeof unit, "%.*s", (int)strcspn(start, ")]"), start);
        double size = size_of_unit(unit, quantity);
        if (size > 0 || bracket) {
            *mark = '\0';
            return size > 0 ? size : -1;
        }
    }

    if (quantity == QUANTITY_RATIO && strchr(stem, '%'))
        return 0.01;
    return 0;
}

/* Keeps the letters, in lower case, and the digits. */
static void simplify(char *name)
{
    char *out = name;
    for (const char *at = name; *at; at++)
        if (isalnum((unsigned char)*at))
            *out++ = (char)tolower((unsigned char)*at);
    *out = '\0';
}

/* Copies the next of a list's words, and returns the rest of the list. */
static const char *take_word(const char *words, char word[NAME_SIZE])
{
    size_t length = strcspn(words, " ");
    snprintf(word, NAME_SIZE, "%.*s", (int)length, words);
    return words + length + (words[length] == ' ');
}

static bool remove_word(char *name, const char *word)
{
    char *found = strstr(name, word);
    if (found)
        memmove(found, found + strlen(word), strlen(found + strlen(word)) + 1);
    return found != NULL;
}

static enum role find_among(const char *word, int first, int last)
{
    for (int role = first; role <= last; role++)
        if (role_names[role] && words_hold(role_names[role], word))
            return (enum role)role;
    return ROLE_UNKNOWN;
}

/* The role of a simplified name that consists of the stem and perhaps a direction. */
static enum role find_direction(const char *name, const char *stem)
{
    char rest[NAME_SIZE];
    snprintf(rest, sizeof rest, "%s", name);
    if (!*stem || !remove_word(rest, stem))
        return ROLE_UNKNOWN;
    if (!*rest)
        return ROLE_VALUE;

    /* Before a single letter there may only be MODFLOW's h or v, so that "ik" is no permeability.
     */
    enum role role = find_among(rest, ROLE_XX, ROLE_VERTICAL);
    bool follows_direction = !stem[1] && name[0] != stem[0];
    return follows_direction && role < ROLE_HORIZONTAL ? ROLE_UNKNOWN : role;
}

static enum role find_value_role(const struct property_kind *kind, char *stem)
{
    simplify(stem);
    if (kind->components == 1)
        return words_hold(kind->names, stem) ? ROLE_VALUE : ROLE_UNKNOWN;

    char word[NAME_SIZE];
    for (const char *rest = kind->names; *rest;) {
        rest = take_word(rest, word);
        enum role role = find_direction(stem, word);
        if (role != ROLE_UNKNOWN)
            return role;
    }
    return ROLE_UNKNOWN;
}

static void remove_words(const char *name, const char *words, char rest[NAME_SIZE])
{
    snprintf(rest, NAME_SIZE, "%s", name);
    char word[NAME_SIZE];
    while (*words) {
        words = take_word(words, word);
        remove_word(rest, word);
    }
}

static enum role find_position_role(const char *name)
{
    enum role role = find_among(name, ROLE_I, ROLE_NUMBER);
    if (role != ROLE_UNKNOWN)
        return role;

    char rest[NAME_SIZE];
    remove_words(name, index_words, rest);
    role = find_among(rest, ROLE_I, ROLE_LAYER);
    if (role != ROLE_UNKNOWN)
        return role;
    if (strcmp(rest, "k") == 0)
        return ROLE_K;

    /* ParaView numbers the components, as in "Points:0". */
    remove_words(name, coordinate_words, rest);
    if (words_hold("0 1 2", rest) && strcmp(rest, name) != 0)
        return (enum role)(ROLE_X + (*rest - '0'));
    return find_among(rest, ROLE_X, ROLE_DEPTH);
}

/* Sets the meaning's unit from the name, and leaves the rest of the name in stem. */
static void read_unit(const struct property_kind *kind, const char *name, char stem[NAME_SIZE],
                      struct meaning *meaning)
{
    double size = cut_unit(name, kind->quantity, stem);
    meaning->unit = size > 0 ? size : 0;
    meaning->unit_status = size < 0 ? UNIT_UNKNOWN : UNIT_GOOD;
    if (size > 0 || kind->components == 1)
        return;

    bool is_permeability = kind->quantity == QUANTITY_PERMEABILITY;
    char other_stem[NAME_SIZE];
    if (cut_unit(name, is_permeability ? QUANTITY_VELOCITY : QUANTITY_PERMEABILITY, other_stem) >
        0) {
        meaning->unit_status = UNIT_FOREIGN;
        memcpy(stem, other_stem, NAME_SIZE);
    }
}

static bool names_other_property(const char *name)
{
    char stem[NAME_SIZE];
    for (int key = 0; key < PROPERTY_KEY_COUNT; key++) {
        cut_unit(name, property_kinds[key].quantity, stem);
        if (find_value_role(&property_kinds[key], stem) != ROLE_UNKNOWN)
            return true;
    }
    return words_hold(other_properties, stem);
}

struct meaning names_interpret_one(const struct property_kind *kind, const char *name)
{
    char stem[NAME_SIZE];
    struct meaning meaning;
    read_unit(kind, name, stem, &meaning);
    meaning.role = find_value_role(kind, stem);
    if (meaning.role != ROLE_UNKNOWN)
        return meaning;

    double length_unit = cut_unit(name, QUANTITY_LENGTH, stem);
    simplify(stem);
    enum role position = find_position_role(stem);
    if (position != ROLE_UNKNOWN)
        return (struct meaning){.role = position, .unit = length_unit > 0 ? length_unit : 0};

    if (names_other_property(name))
        meaning.role = ROLE_OTHER_PROPERTY;
    return meaning;
}

bool names_anisotropy(const char *name)
{
    char stem[NAME_SIZE];
    cut_unit(name, QUANTITY_ANGLE, stem);
    simplify(stem);
    return words_hold(anisotropy_names, stem);
}

enum role names_direction(const struct property_kind *kind, const char *stem, const char *name)
{
    char wanted[NAME_SIZE], found[NAME_SIZE];
    struct meaning ignored;
    read_unit(kind, stem, wanted, &ignored);
    read_unit(kind, name, found, &ignored);
    simplify(wanted);
    simplify(found);
    enum role role = find_direction(found, wanted);
    return kind->components > 1 || role == ROLE_VALUE ? role : ROLE_UNKNOWN;
}

static int count_values(const struct meaning meanings[], int count)
{
    int values = 0;
    for (int n = 0; n < count; n++)
        values += role_is_value(meanings[n].role);
    return values;
}

/* A file may hold both a permeability and a conductivity, under names that only their units tell
 * apart. */
static void set_aside_foreign(struct meaning meanings[], int count)
{
    bool has_own = false;
    for (int n = 0; n < count; n++)
        has_own |= role_is_value(meanings[n].role) && meanings[n].unit > 0;
    for (int n = 0; has_own && n < count; n++)
        if (role_is_value(meanings[n].role) && meanings[n].unit_status == UNIT_FOREIGN)
            meanings[n].role = ROLE_OTHER_PROPERTY;
}

/* The name "k" that can be an index, because an i or a j stands beside it; or -1. Of two, it is the
 * one that follows the j. */
static int find_index_k(const char *const names[], const struct meaning meanings[], int count)
{
    int found = -1;
    bool has_index = false, has_third = false, counts_as_modflow = false;
    for (int n = 0; n < count; n++) {
        enum role role = meanings[n].role;
        has_index |= role == ROLE_I || role == ROLE_J;
        counts_as_modflow |= role == ROLE_ROW || role == ROLE_LAYER;
        has_third |= role == ROLE_K;
        bool follows_j = n > 0 && meanings[n - 1].role == ROLE_J;
        if (strcasecmp(names[n], "k") == 0 && (found < 0 || follows_j))
            found = n;
    }
    return has_index && !has_third && !counts_as_modflow ? found : -1;
}

static int find_generic(const struct property_kind *kind, const char *const names[], int count)
{
    for (int n = 0; n < count; n++) {
        char stem[NAME_SIZE];
        cut_unit(names[n], kind->quantity, stem);
        simplify(stem);
        if (words_hold(generic_names, stem))
            return n;
    }
    return -1;
}

int names_interpret(const struct property_kind *kind, const char *const names[], int count,
                    struct meaning meanings[])
{
    for (int n = 0; n < count; n++)
        meanings[n] = names_interpret_one(kind, names[n]);
    set_aside_foreign(meanings, count);

    int k = find_index_k(names, meanings, count);
    int generic = find_generic(kind, names, count);
    int others = count_values(meanings, count) - (k >= 0 && role_is_value(meanings[k].role));
    if (others == 0 && generic >= 0) {
        meanings[generic].role = ROLE_VALUE;
        others = 1;
    }
    if (k >= 0 && (others > 0 || !role_is_value(meanings[k].role)))
        meanings[k].role = ROLE_K;
    return count_values(meanings, count);
}

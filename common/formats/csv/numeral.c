/* Removing what a spreadsheet adds to a number. */
#include "formats/csv/numeral.h"

#include "base/memory.h"
#include "text/number.h"

#include <math.h>
#include <string.h>

static const char digits[] = "0123456789";

/* The length of the hyphen or the typographic minus at this place, or 0. */
static size_t minus_length(const char *at)
{
    static const char typographic[] = "\u2212";
    if (strncmp(at, typographic, strlen(typographic)) == 0)
        return strlen(typographic);
    return *at == '-';
}

/* The length of the mark for grouping thousands at this place, or 0. */
static size_t group_mark_length(const char *at, char decimal_mark)
{
    static const char *const marks[] = {" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019"};
    if (number_is_digit(*at))
        return 0;
    for (size_t m = 0; m < COUNT_OF(marks); m++)
        if (strncmp(at, marks[m], strlen(marks[m])) == 0)
            return strlen(marks[m]);
    char other_mark = decimal_mark == '.' ? ',' : '.';
    return *at == other_mark;
}

/* Whether only a percent sign is left, perhaps after a space. */
static bool is_percent_sign(const char *at)
{
    return !number_is_digit(*at) &&
           (strcmp(at, "%") == 0 || strcmp(at, " %") == 0 || strcmp(at, "\u00a0%") == 0);
}

bool numeral_read(const char *text, char decimal_mark, double *value)
{
    if (*text == '\'') /* A spreadsheet's mark of a number kept as text. */
        text++;
    if ((*text == 'n' || *text == 'N') && strcasecmp(text, "nan") == 0) {
        *value = NAN;
        return true;
    }

    char plain[96];
    size_t length = 0;
    if (minus_length(text)) {
        plain[length++] = '-';
        text += minus_length(text);
    } else if (*text == '+') {
        text++;
    }

    /* Marks may group only the digits before the decimal mark, three at a time. */
    size_t leading = strspn(text, digits);
    bool may_group = leading >= 1 && leading <= 3 && *text != '0';
    while (*text && !is_percent_sign(text)) {
        size_t mark = group_mark_length(text, decimal_mark);
        if (length + 1 == sizeof plain ||
            (mark && (!may_group || strspn(text + mark, digits) != 3)))
            return false;
        text += mark;
        may_group &= number_is_digit(*text);

        if (!number_is_digit(*text) && minus_length(text)) {
            plain[length++] = '-';
            text += minus_length(text);
        } else {
            plain[length++] = *text == decimal_mark ? '.' : *text;
            text++;
        }
    }
    plain[length] = '\0';
    return number_read(plain, value) == plain + length;
}

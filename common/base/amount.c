/* A number and a unit from a table, or a time in the form of a clock. */
#include "base/amount.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct unit {
    const char *name;
    double factor;
};

static double read_amount(const char *text, const struct unit *units)
{
    char *end;
    double value = strtod(text, &end);
    if (end == text || !isfinite(value) || value < 0)
        return -1;
    for (end += strspn(end, " "); units->name; units++)
        if (strcasecmp(end, units->name) == 0)
            return value * units->factor;
    return -1;
}

double amount_bytes(const char *text)
{
    static const struct unit units[] = {
        {"", 1},       {"B", 1},        {"K", 0x1p10},   {"KiB", 0x1p10}, {"kB", 1e3},
        {"M", 0x1p20}, {"MiB", 0x1p20}, {"MB", 1e6},     {"G", 0x1p30},   {"GiB", 0x1p30},
        {"GB", 1e9},   {"T", 0x1p40},   {"TiB", 0x1p40}, {"TB", 1e12},    {0}};
    return read_amount(text, units);
}

/* Slurm's forms: "D-HH[:MM[:SS]]" counts from the days, and "[HH:]MM:SS" from the seconds. */
static double read_clock(const char *text)
{
    bool has_days = text[strspn(text, "0123456789")] == '-';
    int max_count = has_days ? 4 : 3;
    double parts[4];
    int count = 0;
    while (true) {
        if (!isdigit((unsigned char)*text) || count == max_count)
            return -1;
        char *end;
        parts[count++] = (double)strtol(text, &end, 10);
        if (!*end)
            break;
        char separator = has_days && count == 1 ? '-' : ':';
        if (*end != separator)
            return -1;
        text = end + 1;
    }

    static const double factors[] = {86400, 3600, 60, 1};
    int first = has_days ? 0 : 4 - count;
    double seconds = 0;
    for (int i = 0; i < count; i++)
        seconds += parts[i] * factors[first + i];
    return seconds;
}

double amount_seconds(const char *text)
{
    static const struct unit units[] = {{"", 1},     {"s", 1},     {"m", 60}, {"min", 60},
                                        {"h", 3600}, {"d", 86400}, {0}};
    return strpbrk(text, ":-") ? read_clock(text) : read_amount(text, units);
}

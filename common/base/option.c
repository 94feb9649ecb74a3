/* Reading the values of options. Each error quotes the value and shows a good one. */
#include "base/option.h"

#include "base/amount.h"

#include <limits.h>
#include <stdlib.h>

int option_count(const char *text, int least, int most, const struct argp_state *state)
{
    char *end;
    long count = strtol(text, &end, 10);
    if (end == text || *end || count < least || count > most)
        argp_error(state, "'%s' is not a whole number from %d to %d.", text, least, most);
    return (int)count;
}

double option_bytes(const char *text, double least, const struct argp_state *state)
{
    double bytes = amount_bytes(text);
    if (bytes < least || bytes > 1e18)
        argp_error(state, "'%s' is not a usable size. Give one such as 512M or 16G.", text);
    return bytes;
}

double option_seconds(const char *text, double least, const struct argp_state *state)
{
    double seconds = amount_seconds(text);
    if (seconds < least || seconds > INT_MAX)
        argp_error(state, "'%s' is not a time of at least %g s. Give one such as 90s, 5m or 30d.",
                   text, least);
    return seconds;
}

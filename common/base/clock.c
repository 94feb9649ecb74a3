/* Time as text. */
#include "base/clock.h"

#include <stdio.h>

char *clock_format(double wall, char text[CLOCK_TEXT_SIZE])
{
    time_t whole = (time_t)wall;
    struct tm parts;
    size_t length = strftime(text, CLOCK_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&whole, &parts));
    snprintf(text + length, CLOCK_TEXT_SIZE - length, ".%03dZ", (int)(1000 * (wall - whole)));
    return text;
}

char *clock_format_duration(double seconds, char text[CLOCK_TEXT_SIZE])
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"year", 365.25 * 86400}, {"day", 86400}, {"h", 3600}, {"s", 1}};
    int u = 0;
    while (units[u].seconds > 1 && seconds < 2 * units[u].seconds)
        u++;
    snprintf(text, CLOCK_TEXT_SIZE, "%.4g %s", seconds / units[u].seconds, units[u].name);
    return text;
}

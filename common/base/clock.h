/* Time, for durations and for records. */
#pragma once

#include <time.h>

static inline double clock_read(clockid_t which)
{
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Seconds since an arbitrary start. Never steps back. */
static inline double clock_seconds(void)
{
    return clock_read(CLOCK_MONOTONIC);
}

/* Seconds since 1970. */
static inline double clock_wall(void)
{
    return clock_read(CLOCK_REALTIME);
}

enum { CLOCK_TEXT_SIZE = 32 };

/* Writes a wall time as RFC 3339 in UTC, to the millisecond, and returns text. */
char *clock_format(double wall, char text[CLOCK_TEXT_SIZE]);

/* Writes seconds in the unit that suits them, such as "2.5 h", and returns text. */
char *clock_format_duration(double seconds, char text[CLOCK_TEXT_SIZE]);

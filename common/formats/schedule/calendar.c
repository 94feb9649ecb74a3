/* Reading and writing dates. */
#include "formats/schedule/calendar.h"

#include "formats/schedule/units.h"
#include "text/number.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>
#include <time.h>

double calendar_time(int year, int month, int day)
{
    struct tm date = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    return (double)timegm(&date);
}

/* The year, month and day that hold a time. */
static void calendar_split(double time, int date[3])
{
    time_t seconds = (time_t)round(time);
    struct tm parts;
    gmtime_r(&seconds, &parts);
    date[0] = parts.tm_year + 1900;
    date[1] = parts.tm_mon + 1;
    date[2] = parts.tm_mday;
}

struct date_text calendar_text(double time)
{
    int date[3];
    calendar_split(time, date);
    struct date_text result;
    snprintf(result.text, sizeof result.text, "%04d-%02d-%02d", date[0], date[1], date[2]);
    return result;
}

/* Simulators also take JLY, and the Norwegian MAI, OKT and DES. */
static int read_month(struct items *items)
{
    static const char *const names[12][2] = {
        {"JAN"},        {"FEB"}, {"MAR"}, {"APR"},        {"MAY", "MAI"}, {"JUN"},
        {"JUL", "JLY"}, {"AUG"}, {"SEP"}, {"OCT", "OKT"}, {"NOV"},        {"DEC", "DES"}};
    const char *text = item_text(items, 2);
    if (text && number_is_digit(*text))
        return item_whole(items, 2, 0);
    for (int month = 0; text && month < 12; month++)
        for (int n = 0; n < 2 && names[month][n]; n++)
            if (strncasecmp(text, names[month][n], 3) == 0)
                return month + 1;
    return 0;
}

static double read_time_of_day(struct items *items)
{
    const char *at = item_text(items, 4);
    double seconds = 0;
    for (int unit = 3600; at && *at && unit > 0; unit /= 60) {
        double value = 0;
        at = number_read(at, &value);
        seconds += value * unit;
        if (at && *at == ':')
            at++;
    }
    if (item_text(items, 4) && (!at || *at || !(seconds >= 0 && seconds <= DECK_DAY))) {
        items_fail(items, "Write the time of day as HH:MM:SS.");
        return 0;
    }
    return seconds;
}

double calendar_read(struct items *items)
{
    if (item_text(items, 5))
        items_fail(items, "A date has at most four items. Is a slash missing after the year?");

    int day = item_whole(items, 1, 0);
    int month = read_month(items);
    int year = item_whole(items, 3, 0);
    bool is_in_range =
        day >= 1 && day <= 31 && month >= 1 && month <= 12 && year >= 1 && year < 9999;

    int found[3] = {0};
    if (is_in_range)
        calendar_split(calendar_time(year, month, day), found);
    if (found[1] != month || !is_in_range) {
        items_fail(items, "This is no date. Give a day, a month and a year, as in 1 JAN 2020.");
        return 0;
    }
    return calendar_time(year, month, day) + read_time_of_day(items);
}

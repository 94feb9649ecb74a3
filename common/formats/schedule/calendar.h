/* A deck's dates, as seconds since the start of 1970 with no time zone. */
#pragma once

#include "formats/schedule/items.h"

/* The end of the year 9999. No report step may pass it. */
#define CALENDAR_END 253402300800.0

struct date_text {
    char text[40];
};

/* The start of that day. Months and days count from 1. */
double calendar_time(int year, int month, int day);

/* YYYY-MM-DD. */
struct date_text calendar_text(double time);

/* A record of START or DATES: the day, month and year, and perhaps a time of day. */
double calendar_read(struct items *items);

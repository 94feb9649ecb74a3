/* Reading dates. */
#include "job/date.h"

#include "base/memory.h"
#include "job/typography.h"
#include "text/number.h"

#include <string.h>
#include <strings.h>

/* Returns 0 for a word that is no month. Eclipse also writes July as JLY. */
static int month_number(const char *word)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    if (strcasecmp(word, "jly") == 0)
        return 7;
    size_t length = strlen(word);
    for (int i = 0; i < 12; i++)
        if (length >= 3 && strncasecmp(word, months[i], length) == 0)
            return i + 1;
    return 0;
}

/* Returns 0 unless the word is a number of up to four digits. */
static int small_number(const char *word)
{
    int64_t value;
    const char *end = number_read_integer(word, &value);
    return end && !*end && strlen(word) <= 4 ? (int)value : 0;
}

static bool is_in_calendar(struct date date)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    if (date.year < 1000 || date.month < 1 || date.month > 12 || date.day < 1)
        return false;
    bool is_leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
    int leap_day = is_leap && date.month == 2 ? 1 : 0;
    return date.day <= lengths[date.month - 1] + leap_day;
}

bool date_read(const char *text, struct date *date)
{
    static const char separators[] = " -/.,'";
    char *plain = typography_plain(text);
    char *rest = NULL;
    const char *words[4];
    for (int i = 0; i < 4; i++)
        words[i] = strtok_r(i == 0 ? plain : NULL, separators, &rest);

    struct date read = {0};
    if (words[2] && !words[3]) {
        int month = month_number(words[1]);
        if (strlen(words[0]) == 4)
            read = (struct date){.year = small_number(words[0]),
                                 .month = month ? month : small_number(words[1]),
                                 .day = small_number(words[2])};
        else
            read = (struct date){
                .year = small_number(words[2]), .month = month, .day = small_number(words[0])};
    }
    free(plain);

    if (!is_in_calendar(read))
        return false;
    *date = read;
    return true;
}

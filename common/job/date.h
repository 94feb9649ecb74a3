/* Days of the calendar as people type them. */
#pragma once

#include "job/job.h"

/* Takes "2020-01-31", "2020/1/31", "31 JAN 2020", "31 'JAN' 2020" and "31-January-2020". It refuses
 * "01/02/2020", which has two readings. Returns false, and leaves the date alone, for other text.
 */
bool date_read(const char *text, struct date *date);

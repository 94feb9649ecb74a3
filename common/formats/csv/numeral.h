/* A number as a spreadsheet shows it: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 1'234.5. */
#pragma once

#include <stdbool.h>

/* Reads all of the text, with that decimal mark and the other for grouping thousands. "nan" is NaN,
 * and a percent sign at the end is passed over. */
bool numeral_read(const char *text, char decimal_mark, double *value);

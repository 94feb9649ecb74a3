/* Cutting a table's text into rows and cells. Private to this folder. */
#pragma once

#include "formats/csv/table.h"

/* How many lines at the top decide the separator and the header. */
enum { SAMPLE_LINES = 200 };

/* Sets the table's separator, cells and rows. Comments and the header are among the rows. */
int table_split(struct table *table, char *text, struct error *err);

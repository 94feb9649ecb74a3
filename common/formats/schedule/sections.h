/* What a deck says outside its grid: the keywords of RUNSPEC, PROPS, SOLUTION and SCHEDULE. They
 * are kept as records, since their meaning hangs on the grid and on the date that a job chooses. */
#pragma once

#include "formats/schedule/items.h"
#include "formats/schedule/regions.h"
#include "formats/schedule/units.h"

struct deck_sections {
    const struct schedule_units *units;
    /* In the deck's order. Each keyword that matters has a record of the number -1 and no items,
     * and if it is applied its own records follow. */
    struct deck_record *records;
    size_t record_count, record_capacity;
    json_t *file_names; /* Holds the records' `file`. */
    struct region_use pvt_regions, equilibration_regions;

    /* The positive values of PRESSURE, in the deck's unit. */
    struct {
        double count, sum, least, greatest;
    } pressure;
};

/* Reads a whole deck as a simulator does: the grid into `deck`, and the rest into `sections`. Start
 * both from {0}, and clear them even after a failure. */
int sections_read(struct deck_sections *sections, struct deck *deck,
                  const struct document *document, const struct file_request *request,
                  struct findings *findings, struct error *err);

void sections_clear(struct deck_sections *sections);

bool sections_has(const struct deck_sections *sections, const char *keyword);

/* The first record of a keyword, and the record after one in the same keyword; or NULL. */
const struct deck_record *sections_find(const struct deck_sections *sections, const char *keyword);
const struct deck_record *sections_next(const struct deck_sections *sections,
                                        const struct deck_record *record);

/* Whether a GRDECL text has a line that opens RUNSPEC or SCHEDULE, as a simulator's deck does. */
bool sections_recognise(const char *text);

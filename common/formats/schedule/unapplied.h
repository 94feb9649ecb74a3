/* The keywords outside the grid that are not applied: which of them matter, and what is said. */
#pragma once

#include "formats/grdecl/parser.h"
#include "formats/schedule/sections.h"

/* False for a keyword that is known not to change the flow of one phase. */
bool unapplied_matters(enum section section, const char *keyword);

/* Names those among the first `count` records, in one warning for each kind. */
void unapplied_warn(const struct deck_sections *sections, size_t count, struct findings *findings);

/* Whether the keyword is one of those that the warnings explain, and so no well's name. */
bool unapplied_is_known(const char *keyword);

/* All the values of a formula in a simplex. Samples cannot tell these: a thin barrier or a small
 * lens may lie between them. */
#pragma once

#include "accuracy/enclosure.h"

/* The text is that of a formula which has been compiled. The corners are in world coordinates, and
 * a simplex with fewer than four repeats one. The time is 0. */
struct enclosure formula_range(const char *text, double corners[4][3]);

/* Whether it may jump there: it has several values, and so has a comparison or a rounding in it. */
bool formula_may_jump(const char *text, double corners[4][3]);

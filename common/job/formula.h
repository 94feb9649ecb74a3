/* Compiling the formulas that job/field.h evaluates. */
#pragma once

#include "base/error.h"
#include "job/field.h"

enum { FORMULA_MAX_LENGTH = 10000 };

/* The caller owns the result. */
struct formula *formula_compile(const char *text, struct error *err);

/* Accepts NULL. */
void formula_destroy(struct formula *formula);

/* As it was compiled: in lower case, with ASCII operators. */
const char *formula_text(const struct formula *formula);

/* As formula_at, at a time in seconds. */
double formula_at_time(struct formula *formula, const double world[3], double time);

bool formula_uses_position(const struct formula *formula);
bool formula_uses_time(const struct formula *formula);

/* Whether it names none of x, y, z and t. */
bool formula_is_constant(const struct formula *formula);

/* What a user should be told about an answer that converged. */
#pragma once

#include "base/findings.h"

/* Reads the stages of a result document. `through` is solution_throughflow of the final one. */
void warnings_from_result(const json_t *result, double through, struct findings *findings);

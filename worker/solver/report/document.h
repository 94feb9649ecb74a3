/* A report as result.json, whose schema is api/schemas/result.json. The caller owns each document.
 */
#pragma once

#include "report/report.h"

/* `warnings` may be NULL. */
json_t *report_to_json(const struct job *job, const struct report *report,
                       const struct run_costs *costs, json_t *warnings);

/* null for NULL. `dimension` is the mesh's. */
json_t *stage_to_json(const struct job *job, const struct stage *stage, int dimension);

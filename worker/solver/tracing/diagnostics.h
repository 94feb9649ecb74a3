/* Flow diagnostics: where each cell's fluid comes from and goes to, and how long it takes. */
#pragma once

#include "report/report.h"
#include "tracing/network.h"

/* Adds the section "flow_diagnostics" and its four fields to the report. */
void diagnostics_attach(const struct flow_network *network, struct report *report,
                        struct findings *findings);

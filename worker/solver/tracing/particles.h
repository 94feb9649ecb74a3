/* The job's particles: their travel times, their ends and their paths. */
#pragma once

#include "report/report.h"
#include "tracing/network.h"

/* Adds the section "particles" to the report. */
void particles_attach(const struct flow_network *network, const struct job *job,
                      struct report *report, struct findings *findings);

/* Writes pathlines.vtu into the folder, if the report has any paths. */
int particles_write_paths(const struct report *report, const char *folder, struct error *err);

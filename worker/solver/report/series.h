/* The "series" of a run in time: a stage at each output, and the volumes that have passed. */
#pragma once

#include "report/report.h"

struct series_output {
    double time;
    struct stage *stage;
    struct stage *cumulative; /* Its flows are volumes since time 0, in m^3. */
};

struct series {
    int dimension;
    int count;
    struct series_output *outputs;
    int steps, rejected_steps;
};

extern const struct section_type series_section;

/* With room for the job's outputs. */
struct series *series_create(const struct job *job, int dimension);

/* Fails if the series would have more numbers than a result may hold. */
int series_check_size(const struct job *job, struct error *err);

/* Adds `seconds` times the flows of a stage to the volumes. */
void series_accumulate(const struct job *job, struct stage_flows *volumes,
                       const struct stage_flows *flows, double seconds);

/* The name in the output folder of the fields of one output. The caller frees it. */
char *series_field_name(int output);

/* Writes series.csv and series.pvd. */
int series_write(const struct job *job, const struct series *series, const char *folder,
                 struct error *err);

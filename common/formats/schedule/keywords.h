/* What the readers of the schedule's keywords share. Each applies the record in schedule->items. */
#pragma once

#include "formats/schedule/schedule.h"

/* Those whose first item names wells are called once for each well that it matches. */
typedef void well_keyword(struct schedule *schedule, struct schedule_well *well);

well_keyword apply_compdat, apply_complump, apply_compord, apply_welopen, apply_wpimult;
well_keyword apply_wconprod, apply_wconhist, apply_wconinje, apply_wconinjh;
well_keyword apply_weltarg, apply_welcntl, apply_wtmult, apply_wefac;

void apply_whistctl(struct schedule *schedule);
void apply_fbhpdef(struct schedule *schedule);

/* Reads OPEN, STOP, SHUT or AUTO. A well or a connection on AUTO starts shut. */
enum well_status read_status(struct items *items, int item);

/* A defaulted reference depth is settled by the first COMPDAT that connects the well. */
void connections_end_keyword(struct schedule_well *well);

/* Settles what is left until a report step starts. */
void connections_start_step(struct schedule_well *well);

/* Counts the wells and connections visited. Returns false past the limit, or after any failure. */
bool schedule_spend(struct schedule *schedule, size_t work);

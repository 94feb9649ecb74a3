/* A deck's wells, as they stand in one report step after another. All in SI units. */
#pragma once

#include "formats/schedule/fluid.h"

/* What Peaceman's index needs of a cell. */
struct well_block {
    double permeability[3], extent[3]; /* Along I, J and K. The height is the net one. */
    double depth;
};

struct schedule_grid {
    int size[3];
    /* Returns whether the cell, counted from 1, is active. With NULL, every cell is. */
    bool (*find_block)(const void *context, const int cell[3], struct well_block *block);
    const void *context;
};

struct connection {
    int cell[3];    /* From 1. */
    int completion; /* Its number in COMPLUMP's sense. */
    bool is_open, has_d_factor;
    int direction;
    double factor, kh, equivalent_radius; /* As COMPDAT gives them; 0 to compute them. */
    double radius, skin, multiplier;
    struct well_block block;
    const struct deck_record *record;
};

enum well_status { WELL_OPEN, WELL_STOPPED, WELL_SHUT };
enum well_role { ROLE_NONE, ROLE_PRODUCER, ROLE_INJECTOR };
enum connection_order { ORDER_TRACK, ORDER_DEPTH, ORDER_INPUT };

/* What a well may be held to. The first three are the surface rates of the phases, in their order.
 * Those from TARGET_THP on are not applied. */
enum target {
    TARGET_OIL,
    TARGET_WATER,
    TARGET_GAS,
    TARGET_LIQUID,
    TARGET_RESERVOIR,
    TARGET_BHP,
    TARGET_THP,
    TARGET_GROUP,
    TARGET_COUNT
};

struct schedule_well {
    const char *name;
    int head[2];
    double reference_depth; /* NaN until it is known. */
    bool has_own_depth;     /* WELSPECS gave it. */
    bool allows_crossflow;
    enum connection_order order;
    struct connection *connections;
    size_t connection_count, connection_capacity;
    bool is_dry;            /* It was asked to flow, but has no connection to an active cell. */
    double step_multiplier; /* From WPIMULT, for all connections when the step starts. */

    enum well_status status;
    enum well_role role;
    enum phase injected;
    bool is_history; /* Its rates were observed together, and are not limits. */
    enum target mode;
    double targets[TARGET_COUNT]; /* NaN where there is none. */
    double efficiency;
};

struct schedule {
    const struct deck_sections *sections;
    const struct schedule_grid *grid;
    struct items items; /* The record being applied, and whether any has failed. */
    size_t position;    /* Of that record. */
    int step_in_record; /* How many of a TSTEP's steps were taken. */
    size_t work;
    size_t applied_count; /* Of the records that were about wells. */

    int step;          /* From 1; 0 before the first. */
    double origin;     /* The date of START. */
    double start, end; /* Of the step, as in calendar.h. */
    struct schedule_well *wells;
    size_t well_count, well_capacity;
    json_t *well_indices;  /* {name: index} */
    json_t *lists;         /* WLIST's, as {list: {well: true}}. */
    json_t *collected;     /* The wells of the WLIST record being applied. */
    int history_mode;      /* WHISTCTL's enum target, or -1. */
    double default_bhp[2]; /* FBHPDEF's for producers and injectors, or NaN. */
};

/* The sections and the grid must outlive the schedule. */
void schedule_open(struct schedule *schedule, const struct deck_sections *sections,
                   const struct schedule_grid *grid, struct error *err);
void schedule_close(struct schedule *schedule);

/* Applies the keywords up to the end of the next report step. Returns false at the end, or after a
 * failure. A schedule with no report step counts as one of no length. */
bool schedule_advance(struct schedule *schedule);

/* The connection factor in m^3, with its multiplier. Fails if the skin leaves it no meaning. */
double connection_factor(const struct connection *connection, struct items *items);

/* OPM Flow's limit for an injector that has none, in Pa. A producer's is one atmosphere. */
#define DEFAULT_INJECTION_LIMIT 6895e5

/* A well's controls, for one fluid. */
struct well_control {
    bool is_connected; /* It is open or stopped, and has an open connection. */
    bool is_unknown;   /* Only a group, a tubing pressure or a UDQ says what it does. */
    bool is_on_rate;   /* The rate is its target, and the pressure its limit; or the reverse. */
    double rate;       /* In the reservoir, positive in, with the efficiency. May be infinite. */
    double pressure;
    bool has_own_pressure; /* As opposed to the simulator's default. */
};

struct well_control well_control(const struct schedule_well *well, const struct deck_fluid *fluid);

static inline bool well_control_flows(const struct well_control *control)
{
    return control->is_connected && !control->is_unknown && control->rate != 0;
}

/* Dynamic heterogeneity: how unevenly the flow is spread over the swept pore volume (Shook and
 * Mitchell 2009, SPE 124625). */
#pragma once

enum { CURVE_POINTS = 101 };

/* A cell as a piece of a streamtube, which carries pore_volume / time of the flow. */
struct streamtube {
    double time; /* From inflow to outflow. Positive. */
    double pore_volume;
};

struct curve {
    int count; /* CURVE_POINTS, or 0 if nothing flows. */
    double x[CURVE_POINTS], y[CURVE_POINTS];
};

struct heterogeneity {
    /* The share of the flow that the fastest share of the pore volume carries. */
    struct curve flow_capacity;
    /* The share of the pore volume that is swept, against the pore volumes injected. */
    struct curve sweep;
    double lorenz; /* Twice the area between flow_capacity and its diagonal; NaN with no curve. */
};

/* Sorts the streamtubes by time. */
struct heterogeneity heterogeneity_measure(struct streamtube tubes[], int count);

/* The flow-capacity curve, the Lorenz coefficient and the sweep, from sorted streamtubes. */
#include "tracing/heterogeneity.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_INJECTED = 5; /* Pore volumes: where the sweep's curve ends. */

/* A point of the flow-capacity curve, or a step along it. */
struct capacity {
    double storage, flow;
};

static int compare_times(const void *first, const void *second)
{
    const struct streamtube *a = first, *b = second;
    return (a->time > b->time) - (a->time < b->time);
}

static struct capacity share_of(const struct streamtube *tube, struct capacity total)
{
    return (struct capacity){.storage = tube->pore_volume / total.storage,
                             .flow = tube->pore_volume / tube->time / total.flow};
}

static void advance(struct capacity *point, struct capacity step)
{
    point->storage += step.storage;
    point->flow += step.flow;
}

static double find_lorenz(const struct streamtube tubes[], int count, struct capacity total)
{
    struct capacity point = {0};
    double area = 0;
    for (int t = 0; t < count; t++) {
        struct capacity step = share_of(&tubes[t], total);
        area += step.storage * (point.flow + step.flow / 2);
        advance(&point, step);
    }
    return fmax(2 * area - 1, 0);
}

/* The points are evenly spaced in the sum of their coordinates, which resolves a steep start. */
static struct curve sample_flow_capacity(const struct streamtube tubes[], int count,
                                         struct capacity total)
{
    enum { LAST = CURVE_POINTS - 1 };
    struct curve curve = {.count = CURVE_POINTS, .x[LAST] = 1, .y[LAST] = 1};
    struct capacity point = {0};
    int next = 1;
    for (int t = 0; t < count; t++) {
        struct capacity step = share_of(&tubes[t], total);
        for (; next < LAST; next++) {
            double remaining = 2.0 * next / LAST - (point.storage + point.flow);
            double part = remaining / (step.storage + step.flow);
            if (part > 1)
                break;
            curve.x[next] = point.storage + part * step.storage;
            curve.y[next] = point.flow + part * step.flow;
        }
        advance(&point, step);
    }
    return curve;
}

/* Streamtubes that have broken through are wholly swept, and the others hold all that they took. */
static struct curve sample_sweep(const struct streamtube tubes[], int count, struct capacity total)
{
    struct curve curve = {.count = CURVE_POINTS};
    struct capacity broken_through = {0};
    int t = 0;
    for (int p = 0; p < CURVE_POINTS; p++) {
        double injected = MOST_INJECTED * p / (CURVE_POINTS - 1);
        double time = injected * total.storage / total.flow;
        for (; t < count && tubes[t].time <= time; t++)
            advance(&broken_through, share_of(&tubes[t], total));
        curve.x[p] = injected;
        curve.y[p] = fmin(broken_through.storage + (1 - broken_through.flow) * injected, 1);
    }
    return curve;
}

struct heterogeneity heterogeneity_measure(struct streamtube tubes[], int count)
{
    if (count == 0)
        return (struct heterogeneity){.lorenz = NAN};

    qsort(tubes, count, sizeof *tubes, compare_times);
    struct capacity total = {0};
    for (int t = 0; t < count; t++)
        advance(&total,
                (struct capacity){tubes[t].pore_volume, tubes[t].pore_volume / tubes[t].time});
    return (struct heterogeneity){.flow_capacity = sample_flow_capacity(tubes, count, total),
                                  .sweep = sample_sweep(tubes, count, total),
                                  .lorenz = find_lorenz(tubes, count, total)};
}

/* The kinds of boundary and source. */
#include "labels/conditions.h"

const struct condition_type boundary_types[BOUNDARY_KIND_COUNT] = {
    [BOUNDARY_PRESSURE] = {"pressure", CONDITION_POTENTIAL, PER_AREA, 0},
    [BOUNDARY_FLUX] = {"flux", CONDITION_FLOW, PER_AREA, 1},
    [BOUNDARY_RECHARGE] = {"recharge", CONDITION_FLOW, PER_PLAN_AREA, -1},
    [BOUNDARY_RATE] = {"rate", CONDITION_RATE, IN_TOTAL, -1},
    [BOUNDARY_LEAKY] = {"pressure", CONDITION_LEAKY, PER_AREA, 0},
};

const struct condition_type source_types[SOURCE_KIND_COUNT] = {
    [SOURCE_VALUE] = {"value", CONDITION_FLOW, PER_VOLUME, -1},
    [SOURCE_RATE] = {"rate", CONDITION_FLOW, IN_TOTAL, -1},
    [SOURCE_RECHARGE] = {"recharge", CONDITION_FLOW, PER_PLAN_AREA, -1},
    [SOURCE_LEAKY] = {"pressure", CONDITION_LEAKY, PER_PLAN_AREA, 0},
    [SOURCE_PRESSURE] = {"pressure", CONDITION_POTENTIAL, PER_VOLUME, 0},
};

double condition_upward_area(const struct head_scale *scale, int dimension, const double normal[3])
{
    const double *up = scale->up;
    if (up[0] == 0 && up[1] == 0 && up[2] == 0)
        return normal[dimension - 1];
    return up[0] * normal[0] + up[1] * normal[1] + up[2] * normal[2];
}

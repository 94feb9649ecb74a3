/* Hydraulic heads: h = p / (density g) + elevation. */
#include "job/job.h"

#include <math.h>

struct head_scale job_head_scale(const struct job *job)
{
    const double *gravity = job->gravity.at;
    double magnitude = hypot(hypot(gravity[0], gravity[1]), gravity[2]);
    double density = job->fluid.density > 0 ? job->fluid.density : WATER_DENSITY;
    if (magnitude == 0)
        return (struct head_scale){.specific_weight = density * STANDARD_GRAVITY};

    struct head_scale scale = {.specific_weight = density * magnitude};
    for (int d = 0; d < 3; d++)
        scale.up[d] = -gravity[d] / magnitude;
    return scale;
}

static double elevation(const struct head_scale *scale, const double point[3])
{
    return scale->up[0] * point[0] + scale->up[1] * point[1] + scale->up[2] * point[2];
}

double job_head_to_pressure(const struct head_scale *scale, double head, const double point[3])
{
    return scale->specific_weight * (head - elevation(scale, point));
}

double job_pressure_to_head(const struct head_scale *scale, double pressure, const double point[3])
{
    return pressure / scale->specific_weight + elevation(scale, point);
}

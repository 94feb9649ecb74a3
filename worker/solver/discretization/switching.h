/* The active set of the conditions that are inequalities: drains, wells' limits, and perforations
 * without crossflow. Calls are collective. */
#pragma once

#include "discretization/forcing.h"

/* By how much an inequality may fail and still count as met, since the iterate is not exact. */
struct switching_slack {
    double potential, flow;
};

/* Changes each state that the solution contradicts, and returns whether any changed. */
bool switching_review(struct forcing *forcing, const struct problem *problem,
                      const struct solution *solution, struct switching_slack slack);

/* Chooses states for a start from rest, such that each floating component has a given potential. */
void switching_start(struct forcing *forcing, const struct problem *problem);

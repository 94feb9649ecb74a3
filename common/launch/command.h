/* The command line and the environment that start the solver. */
#pragma once

#include "launch/launch.h"

/* Ends with NULL, and owns its texts. */
struct string_list {
    char **items;
    size_t count, capacity;
};

struct command {
    struct string_list arguments, environment;
    bool has_launcher;      /* mpiexec or srun comes first. */
    char *temporary_folder; /* Made for this run, for the supervisor to remove; or NULL. */
};

/* The caller clears the command, after a failure too. */
int command_build(struct command *command, const struct launch *launch, struct error *err);

void command_clear(struct command *command);

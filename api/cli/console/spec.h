/* The job or study that a command line names. */
#pragma once

#include "base/inputs.h"

struct spec {
    json_t *json;
    bool is_deck;         /* The file is a deck, and `json` the job that stands for it. */
    char *folder;         /* The one that holds the file. */
    struct inputs inputs; /* Finds the files that it names, starting from that folder. */
};

/* Any failure is the user's to mend, so it is ERROR_INVALID. Close the document after success. */
int spec_open(struct spec *spec, const char *path, struct error *err);

void spec_close(struct spec *spec);

/* Fails if writing a job's or a study's results into folder would replace the file at path. */
int spec_guard(const char *path, const char *folder, bool is_study, struct error *err);

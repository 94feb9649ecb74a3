/* One start of one job, on a thread of its own: fetch its files, solve, upload, report. */
#pragma once

#include "pool/pool.h"

#include <stdatomic.h>

/* How attempts and the pool's session signal each other. Each is a flag. */
struct attempt_flags {
    int changed;    /* An attempt has ended, or has raised disk_fault. */
    int disk_fault; /* The pool cannot write, so it must take no more jobs for now. */
    int closed;     /* From the session: it takes no more jobs. */
    int over;       /* From the session: it has ended, so report nothing. */
};

struct attempt {
    const char *job;
    int number;
    int stop;          /* A flag for anyone to raise. */
    atomic_bool ended; /* Then attempt_destroy does not block. */
    struct attempt *next;

    /* Private. */
    struct pool *pool;
    struct attempt_flags flags;
    json_t *assignment;
    struct client *client;
    char *path, *folder; /* On the server, and on the disk. */
    char *output_folder; /* Within that one. */
    bool lacks_upload;   /* The server no longer has one of the job's files. */
    pthread_t thread;
};

/* Takes over the assignment. */
struct attempt *attempt_start(struct pool *pool, json_t *assignment, struct attempt_flags flags);

/* Waits for its end. */
void attempt_destroy(struct attempt *attempt);

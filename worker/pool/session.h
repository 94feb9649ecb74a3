/* A pool's session with a server, from joining to leaving: one thread claims jobs, one renews the
 * leases, and the caller's decides when it is over. */
#pragma once

#include "pool/pool.h"

enum session_end {
    SESSION_LEFT,       /* As it was asked to. */
    SESSION_FORGOTTEN,  /* It was silent past its lease. It may join again. */
    SESSION_DISK_FAULT, /* It may join again once it can write. */
    SESSION_REFUSED     /* See err. */
};

/* terms is the server's answer to joining. Returns once every attempt has ended. */
enum session_end session_run(struct pool *pool, const json_t *registration, struct error *err);

/* Which server to talk to, and with what token. */
#pragma once

#include "client/client.h"

/* Owns its texts. */
struct address {
    char *url, *token;
    char *ca_file; /* NULL for the system's authorities. */
    bool own_certificate, no_proxy;
    json_t *record; /* Of this user's own server, if the address or the token is from there. */
};

/* The caller clears the address, after a failure too. */
int address_find(struct address *address, const struct client_options *options, struct error *err);

/* False while the user's own server is not the one that listens at the address. */
bool address_is_trusted(const struct address *address);

struct address address_copy(const struct address *address);

void address_clear(struct address *address);

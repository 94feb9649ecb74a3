/* The record by which a user's commands find their running server:
 * ${XDG_STATE_HOME:-~/.local/state}/porebound/server.json.
 *
 * It holds "url", "token_file", "data", perhaps "ca_file", and what identifies the server's
 * listening socket. Once that has closed, anyone can listen on the port.
 */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* Adds this process and its listening socket to the record, and saves it. */
int server_record_save(json_t *record, int listener, struct error *err);

/* Unless another server has replaced it. */
void server_record_remove(void);

/* For the caller to own; NULL unless the server still listens. */
json_t *server_record_load(void);

bool server_record_is_listening(const json_t *record);

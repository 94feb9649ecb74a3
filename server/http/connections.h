/* Keeps clients without a token from filling the server's connections. Private to this layer.
 *
 * When the connections near their limit, the oldest that has never shown a token is closed. The
 * idle timeout alone would not do: a client can send its headers a byte at a time for ever.
 */
#pragma once

#include <microhttpd.h>

struct connections;

struct connections *connections_create(int limit);
void connections_destroy(struct connections *connections);

/* An MHD_NotifyConnectionCallback. */
void connections_notify(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_ConnectionNotificationCode event);

/* It has shown a valid token. */
void connections_trust(struct connections *connections, struct MHD_Connection *connection);

int connections_socket(struct MHD_Connection *connection);

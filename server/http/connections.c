/* The count of connections, and those without a token in order of age. */
#include "http/connections.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdbool.h>
#include <sys/queue.h>

struct peer {
    int socket;
    bool is_anonymous;
    TAILQ_ENTRY(peer) order;
};

struct connections {
    pthread_mutex_t lock;
    int count, eviction_threshold;
    TAILQ_HEAD(, peer) anonymous;
};

struct connections *connections_create(int limit)
{
    struct connections *connections = NEW(struct connections, 1);
    pthread_mutex_init(&connections->lock, NULL);
    connections->eviction_threshold =
        limit - limit / 4; /* A closed connection takes a moment to go. */
    TAILQ_INIT(&connections->anonymous);
    return connections;
}

void connections_destroy(struct connections *connections)
{
    free(connections);
}

int connections_socket(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static void remove_anonymous(struct connections *connections, struct peer *peer)
{
    if (peer->is_anonymous)
        TAILQ_REMOVE(&connections->anonymous, peer, order);
    peer->is_anonymous = false;
}

static struct peer *add_peer(struct connections *connections, int socket)
{
    struct peer *oldest = TAILQ_FIRST(&connections->anonymous);
    if (++connections->count > connections->eviction_threshold && oldest) {
        shutdown(oldest->socket, SHUT_RDWR);
        remove_anonymous(connections, oldest);
    }
    struct peer *peer = NEW(struct peer, 1);
    *peer = (struct peer){socket, true};
    TAILQ_INSERT_TAIL(&connections->anonymous, peer, order);
    return peer;
}

void connections_notify(void *context, struct MHD_Connection *connection, void **state,
                        enum MHD_ConnectionNotificationCode event)
{
    struct connections *connections = context;
    pthread_mutex_lock(&connections->lock);
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *state = add_peer(connections, connections_socket(connection));
    } else if (*state) {
        connections->count--;
        remove_anonymous(connections, *state);
        free(*state);
        *state = NULL;
    }
    pthread_mutex_unlock(&connections->lock);
}

void connections_trust(struct connections *connections, struct MHD_Connection *connection)
{
    struct peer *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    pthread_mutex_lock(&connections->lock);
    remove_anonymous(connections, peer);
    pthread_mutex_unlock(&connections->lock);
}

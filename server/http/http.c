/* The listening socket, and libmicrohttpd's daemon on it. */
#include "http/http.h"

#include "base/file.h"
#include "base/memory.h"
#include "http/exchange.h"

#include <errno.h>
#include <netdb.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    MAX_PEM_BYTES = 1 << 20,
    CONNECTION_MEMORY = 64 << 10,   /* Bounds a request's headers, and is the block of an upload. */
    THREAD_STACK = 4 << 20,         /* Enough for jansson's deepest nesting. */
    DESCRIPTORS_PER_CONNECTION = 2, /* Its socket, and a file that it sends or receives. */
    OWN_DESCRIPTORS = 100
};

struct http {
    struct MHD_Daemon *daemon;
    int listener;
    struct http_context http_context;
    char *url, *certificate, *key;
};

static int bind_address(const struct addrinfo *address)
{
    int on = 1;
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(listener, address->ai_addr, address->ai_addrlen) == 0 &&
        listen(listener, SOMAXCONN) == 0)
        return listener;
    int number = errno;
    close(listener);
    errno = number;
    return -1;
}

static int open_listener(const struct http_options *options, struct error *err)
{
    char port[16];
    snprintf(port, sizeof port, "%d", options->port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int failure = getaddrinfo(options->host, port, &hints, &found);
    if (failure || !found)
        return error_set(err, ERROR_INVALID, "", "Cannot listen on the host \"%s\": %s.",
                         options->host, gai_strerror(failure));
    const struct addrinfo *chosen = found; /* IPv4 if there is one, since every client tries it. */
    for (const struct addrinfo *other = found; other; other = other->ai_next)
        if (other->ai_family == AF_INET && chosen->ai_family != AF_INET)
            chosen = other;
    int listener = bind_address(chosen);
    if (listener < 0)
        error_fill(err, ERROR_CONFLICT, "",
                   "Cannot listen on %s port %d: %s. Choose another --host or --port; port 0 takes "
                   "any that is free.",
                   options->host, options->port, strerror(errno));
    freeaddrinfo(found);
    return listener;
}

static char *make_url(int listener, const struct http_options *options)
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char port[NI_MAXSERV] = "";
    getsockname(listener, (struct sockaddr *)&address, &size);
    getnameinfo((struct sockaddr *)&address, size, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    const char *scheme = options->certificate ? "https" : "http";
    return strchr(options->host, ':') ? memory_format("%s://[%s]:%s", scheme, options->host, port)
                                      : memory_format("%s://%s:%s", scheme, options->host, port);
}

/* Raises the limit on descriptors, and returns the connections that it then allows. */
static int raise_descriptor_limit(int wanted)
{
    struct rlimit limit;
    rlim_t needed = (rlim_t)wanted * DESCRIPTORS_PER_CONNECTION + OWN_DESCRIPTORS;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || limit.rlim_cur >= needed)
        return wanted;
    limit.rlim_cur = limit.rlim_max < needed ? limit.rlim_max : needed;
    setrlimit(RLIMIT_NOFILE, &limit);
    int allowed = ((int)limit.rlim_cur - OWN_DESCRIPTORS) / DESCRIPTORS_PER_CONNECTION;
    return allowed > 16 ? allowed : 16;
}

static struct MHD_Daemon *start_daemon(struct http *http, int listener, int connection_limit,
                                       const struct http_options *options)
{
    const struct MHD_OptionItem settings[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener},
        {MHD_OPTION_CONNECTION_LIMIT, connection_limit},
        {MHD_OPTION_CONNECTION_TIMEOUT, options->idle_seconds},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY},
        {MHD_OPTION_THREAD_STACK_SIZE, THREAD_STACK},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)exchange_end, &http->http_context},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)connections_notify,
         http->http_context.connections},
        {http->key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, http->key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, http->certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END},
    };
    /* Without MHD_USE_ERROR_LOG, since its messages can quote a request. */
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (http->key ? MHD_USE_TLS : 0);
    return MHD_start_daemon(flags, 0, NULL, NULL, exchange_proceed, &http->http_context,
                            MHD_OPTION_ARRAY, settings, MHD_OPTION_END);
}

static int start_listening(struct http *http, int connection_limit,
                           const struct http_options *options, struct error *err)
{
    if (options->certificate &&
        (!(http->certificate = file_read(options->certificate, MAX_PEM_BYTES, NULL, err)) ||
         !(http->key = file_read(options->key, MAX_PEM_BYTES, NULL, err))))
        return -1;
    int listener = open_listener(options, err);
    if (listener < 0)
        return -1;
    http->listener = listener;
    http->url = make_url(listener, options);
    http->daemon = start_daemon(http, listener, connection_limit, options);
    if (http->daemon)
        return 0;
    if (http->key)
        return error_set(err, ERROR_INVALID, "",
                         "Cannot serve HTTPS with %s and %s. Give a certificate and its own key, "
                         "as PEM files without a password.",
                         options->certificate, options->key);
    return error_set(err, ERROR_INTERNAL, "", "Cannot start the HTTP server.");
}

struct http *http_start(struct queue *queue, const struct http_options *options, struct error *err)
{
    struct http *http = NEW(struct http, 1);
    int connection_limit = raise_descriptor_limit(options->max_connections);
    exchange_prepare(&http->http_context, queue, connections_create(connection_limit));
    if (start_listening(http, connection_limit, options, err) == 0)
        return http;
    http_stop(http);
    return NULL;
}

const char *http_url(const struct http *http)
{
    return http->url;
}

int http_listener(const struct http *http)
{
    return http->listener;
}

void http_stop(struct http *http)
{
    if (!http)
        return;
    if (http->daemon)
        MHD_stop_daemon(http->daemon);
    connections_destroy(http->http_context.connections);
    free(http->url);
    free(http->certificate);
    free(http->key);
    free(http);
}

/* porebound serve: the store, the queue, HTTP, Slurm and the local pool, until a signal. */
#include "commands/commands.h"

#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/server_record.h"
#include "commands/local_pool.h"

#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { MAX_TOKEN_BYTES = 4096, MALLOC_ARENAS = 4 };

static char *read_admin_token(struct store *store, const char *path)
{
    struct error ignored;
    char *secret = file_read(path, MAX_TOKEN_BYTES, NULL, &ignored);
    if (!secret)
        return NULL;
    secret[strcspn(secret, " \r\n")] = '\0';
    struct caller caller;
    struct transaction *tx = store_read(store);
    bool is_valid = store_token_find(tx, secret, &caller) && caller.role == ROLE_ADMIN;
    if (store_end(tx, 0, &ignored) == 0 && is_valid)
        return secret;
    free(secret);
    return NULL;
}

static int write_secret(const char *path, const char *secret, struct error *err)
{
    struct file_draft draft;
    if (file_draft_open(&draft, path, err) < 0)
        return -1;
    fprintf(draft.stream, "%s\n", secret);
    return file_draft_commit_durably(&draft, err);
}

/* Makes a new one if the file is missing, or its token has been revoked. */
static char *admin_token(struct store *store, struct error *err)
{
    char *path = memory_format("%s/" STORE_ADMIN_TOKEN, store_folder(store));
    char *secret = read_admin_token(store, path);
    if (!secret && (secret = store_token_create(store, "admin", ROLE_ADMIN, err))) {
        if (write_secret(path, secret, err) == 0) {
            log_event("token.created", NULL, "The admin's token is in %s", path);
        } else {
            free(secret);
            secret = NULL;
        }
    }
    free(path);
    return secret;
}

/* The address by which this host reaches a server that may listen on all of its addresses. */
static char *own_url(const char *url)
{
    static const char *const loopbacks[][2] = {{"//0.0.0.0:", "//127.0.0.1:"},
                                               {"//[::]:", "//[::1]:"}};
    for (size_t i = 0; i < COUNT_OF(loopbacks); i++) {
        const char *at = strstr(url, loopbacks[i][0]);
        if (at)
            return memory_format("%.*s%s%s", (int)(at - url), url, loopbacks[i][1],
                                 at + strlen(loopbacks[i][0]));
    }
    return memory_copy_text(url);
}

/* A failure is only logged, since clients can still be told the address. */
static void write_record(const struct http *http, const char *url, const char *data_folder,
                         const char *certificate)
{
    char *token_file = memory_format("%s/" STORE_ADMIN_TOKEN, data_folder);
    char *ca_file = certificate ? realpath(certificate, NULL) : NULL;
    json_t *record =
        json_pack("{ss so so so*}", "url", url, "token_file", json_text(token_file), "data",
                  json_text(data_folder), "ca_file", ca_file ? json_text(ca_file) : NULL);
    struct error err;
    if (server_record_save(record, http_listener(http), &err) < 0)
        log_event("server.unrecorded", NULL, "%s Clients will need --server.", err.message);
    json_decref(record);
    free(ca_file);
    free(token_file);
}

/* The link holds the token, so it is shown to a person and never to a log. */
static void announce(const char *listening, const char *url, const char *secret)
{
    printf("listening on %s\n", listening);
    if (isatty(STDOUT_FILENO))
        printf("dashboard: %s/#token=%s\n", url, secret);
    fflush(stdout);
}

static void wait_for_stop(struct local_pool *pool, const sigset_t *signals)
{
    for (;;) {
        double seconds = local_pool_update(pool);
        struct timespec timeout = {(time_t)seconds, (long)(1e9 * (seconds - floor(seconds)))};
        int number = sigtimedwait(signals, NULL, &timeout);
        if (number > 0 && number != SIGCHLD)
            return;
    }
}

static int run(struct queue *queue, const struct serve_options *options, const char *secret,
               const sigset_t *signals, struct error *err)
{
    struct local_pool pool = {queue, options};
    local_pool_stop(&pool);
    struct http *http = http_start(queue, &options->http, err);
    if (!http)
        return -1;
    int status =
        options->slurm.enabled ? queue_use_slurm(queue, &options->slurm, http_url(http), err) : 0;
    if (status == 0) {
        const char *folder = store_folder(queue_store(queue));
        char *url = own_url(http_url(http));
        pool.url = url;
        write_record(http, url, folder, options->http.certificate);
        log_event("server.started", NULL, "version=" POREBOUND_VERSION " url=%s data=%s", url,
                  folder);
        announce(http_url(http), url, secret);
        wait_for_stop(&pool, signals);
        server_record_remove();
        queue_begin_stopping(queue);
        local_pool_stop(&pool);
        free(url);
    }
    queue_interrupt(queue);
    http_stop(http);
    return status;
}

/* Before any thread starts, so that all inherit the mask and the main one alone takes signals. */
static void take_signals(sigset_t *signals)
{
    sigemptyset(signals);
    sigaddset(signals, SIGINT);
    sigaddset(signals, SIGTERM);
    sigaddset(signals, SIGCHLD);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) { /* Under nohup it stays ignored. */
        signal(SIGHUP, SIG_DFL);
        sigaddset(signals, SIGHUP);
    }
    signal(SIGCHLD, SIG_DFL);
    signal(SIGPIPE, SIG_IGN);
    pthread_sigmask(SIG_BLOCK, signals, NULL);
}

int serve_main(int argc, char **argv)
{
    struct serve_options options;
    serve_options_parse(&options, argc, argv);
    sigset_t signals;
    take_signals(&signals);
    mallopt(M_ARENA_MAX, MALLOC_ARENAS); /* Else hundreds of threads each keep freed memory. */
    struct error err;
    struct store *store = store_open(options.data, STORE_SERVE, &err);
    char *secret = store ? admin_token(store, &err) : NULL;
    struct queue *queue = secret ? queue_create(store, &options.queue, &err) : NULL;
    int status = queue ? run(queue, &options, secret, &signals, &err) : -1;
    queue_destroy(queue);
    store_close(store);
    free(secret);
    if (status < 0)
        return command_fail(&err);
    log_event("server.stopped", NULL, "All is on disk.");
    return EXIT_SUCCESS;
}

/* Opening the store, and its transactions: a few readers, and one writer that commits in groups. */
#include "store/sql.h"

#include "base/memory.h"
#include "store/blobs.h"
#include "store/folder.h"

#include <pthread.h>
#include <sodium.h>
#include <stdatomic.h>
#include <sys/file.h>
#include <unistd.h>

enum { READER_COUNT = 8, MAX_IN_GROUP = 64 };

enum { CHECKPOINT_PAGES = 1000, LONG_LOG_PAGES = 4000, READER_MILLISECONDS = 1000 };

/* A writer that has done its part and waits for the commit. It lives on that thread's stack. */
struct pending_write {
    struct pending_write *next;
    bool is_done, failed;
    struct error failure;
};

struct store {
    char *folder;
    int server_lock;
    /* SQLite before 3.51.3 can lose a write that one process makes just as another checkpoints. So
     * processes take turns by this lock too, and it covers the checkpoints. */
    int writer_guard;

    pthread_mutex_t reader_lock;
    pthread_cond_t reader_returned;
    struct transaction readers[READER_COUNT], *idle_readers;

    pthread_mutex_t writer_lock;
    pthread_cond_t group_committed;
    atomic_int writers_waiting;
    struct transaction writer;
    struct pending_write *group;
    int group_size;
    int pinned_pages; /* Of the log, which a long reader such as a backup has kept from going. */
};

/* Tries afresh each time. A busy handler would wait on one lock, which new readers keep taking. */
static bool restart_log(sqlite3 *db, const char *name)
{
    int status = SQLITE_BUSY;
    sqlite3_busy_timeout(db, 0);
    for (int waited = 0; status == SQLITE_BUSY && waited < READER_MILLISECONDS; waited++) {
        sqlite3_sleep(waited > 0);
        status = sqlite3_wal_checkpoint_v2(db, name, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
    }
    sqlite3_busy_timeout(db, SQL_BUSY_MILLISECONDS);
    return status == SQLITE_OK;
}

/* SQLite's own checkpoints never wait for readers, so under overlapping reads the write-ahead log
 * would grow for ever. Once it is long, this waits for them. */
static int checkpoint(void *context, sqlite3 *db, const char *name, int pages)
{
    struct store *store = context;
    if (pages < store->pinned_pages)
        store->pinned_pages = 0;
    if (pages >= LONG_LOG_PAGES + 2 * store->pinned_pages) {
        if (!restart_log(db, name))
            store->pinned_pages = pages;
    } else if (pages >= CHECKPOINT_PAGES) {
        sqlite3_wal_checkpoint(db, name);
    }
    return SQLITE_OK; /* The commit stands, whatever became of the checkpoint. */
}

static int connect_writer(struct store *store, const char *path, struct error *err)
{
    store->writer.store = store;
    store->writer_guard = folder_open_guard(store->folder, GUARD_WRITER);
    if (store->writer_guard < 0)
        return error_system(err, "Cannot write in the data folder %s", store->folder);
    flock(store->writer_guard, LOCK_EX);
    int status =
        sql_connect(&store->writer, path, err) < 0 ? -1 : schema_upgrade(&store->writer, path, err);
    flock(store->writer_guard, LOCK_UN);
    if (status == 0)
        sqlite3_wal_hook(store->writer.db, checkpoint, store);
    return status;
}

/* Readers connect now, so that reading goes on when the disk or the descriptors run out. */
static int connect_all(struct store *store, const char *path, struct error *err)
{
    if (connect_writer(store, path, err) < 0)
        return -1;
    for (int i = 0; i < READER_COUNT; i++) {
        struct transaction *reader = &store->readers[i];
        *reader = (struct transaction){.store = store, .next_idle = store->idle_readers};
        store->idle_readers = reader;
        if (sql_connect(reader, path, err) < 0)
            return -1;
        sql_script(reader, "PRAGMA query_only = ON; PRAGMA cache_size = -512");
    }
    return 0;
}

static int open_folder(struct store *store, const char *folder, enum store_mode mode,
                       struct error *err)
{
    if (sodium_init() < 0)
        return error_set(err, ERROR_INTERNAL, "", "This system gives no random numbers.");
    store->folder = folder_prepare(folder, mode, err);
    if (!store->folder)
        return -1;
    if (mode == STORE_SERVE && (store->server_lock = folder_lock(store->folder, err)) < 0)
        return -1;
    if (mode == STORE_SERVE)
        blobs_spend_reserve(store->folder); /* So that it can start on a full disk. */
    char *path = memory_format("%s/" STORE_DATABASE, store->folder);
    int status = connect_all(store, path, err);
    free(path);
    return status;
}

struct store *store_open(const char *folder, enum store_mode mode, struct error *err)
{
    struct store *store = NEW(struct store, 1);
    store->server_lock = store->writer_guard = -1;
    pthread_mutex_init(&store->reader_lock, NULL);
    pthread_mutex_init(&store->writer_lock, NULL);
    pthread_cond_init(&store->reader_returned, NULL);
    pthread_cond_init(&store->group_committed, NULL);
    if (open_folder(store, folder, mode, err) == 0)
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    for (int i = 0; i < READER_COUNT; i++)
        sql_disconnect(&store->readers[i]);
    sql_disconnect(&store->writer);
    if (store->server_lock >= 0)
        close(store->server_lock);
    if (store->writer_guard >= 0)
        close(store->writer_guard);
    free(store->folder);
    free(store);
}

const char *store_folder(const struct store *store)
{
    return store->folder;
}

struct transaction *store_read(struct store *store)
{
    pthread_mutex_lock(&store->reader_lock);
    while (!store->idle_readers)
        pthread_cond_wait(&store->reader_returned, &store->reader_lock);
    struct transaction *tx = store->idle_readers;
    store->idle_readers = tx->next_idle;
    pthread_mutex_unlock(&store->reader_lock);
    tx->failed = false;
    sql_run(tx, "BEGIN", "");
    return tx;
}

static void roll_back(struct transaction *tx)
{
    tx->failed = false;
    if (!sqlite3_get_autocommit(tx->db))
        sql_run(tx, "ROLLBACK", "");
}

static int end_read(struct transaction *tx, int status, struct error *err)
{
    struct store *store = tx->store;
    if (tx->failed) {
        *err = tx->failure;
        status = -1;
    }
    roll_back(tx);
    pthread_mutex_lock(&store->reader_lock);
    tx->next_idle = store->idle_readers;
    store->idle_readers = tx;
    pthread_cond_signal(&store->reader_returned);
    pthread_mutex_unlock(&store->reader_lock);
    return status;
}

struct transaction *store_write(struct store *store)
{
    store->writers_waiting++;
    pthread_mutex_lock(&store->writer_lock);
    store->writers_waiting--;
    struct transaction *tx = &store->writer;
    tx->failed = false;
    if (store->group_size == 0) {
        flock(store->writer_guard, LOCK_EX);
        sql_run(tx, "BEGIN IMMEDIATE", "");
    }
    sql_run(tx, "SAVEPOINT member", "");
    return tx;
}

/* After a failure SQLite may already have rolled back the whole transaction, so the whole group
 * always shares it. */
static void commit_group(struct store *store)
{
    struct transaction *tx = &store->writer;
    sql_run(tx, "COMMIT", "");
    for (struct pending_write *pending = store->group; pending; pending = pending->next) {
        pending->is_done = true;
        pending->failed = tx->failed;
        if (tx->failed)
            pending->failure = tx->failure;
    }
    roll_back(tx);
    flock(store->writer_guard, LOCK_UN);
    store->group = NULL;
    store->group_size = 0;
    pthread_cond_broadcast(&store->group_committed);
}

static int end_write(struct transaction *tx, int status, struct error *err)
{
    struct store *store = tx->store;
    if (status < 0)
        sql_run(tx, "ROLLBACK TO member", "");
    sql_run(tx, "RELEASE member", "");
    struct pending_write self = {.next = store->group};
    store->group = &self;
    if (++store->group_size == MAX_IN_GROUP || tx->failed || store->writers_waiting == 0)
        commit_group(store);
    while (!self.is_done)
        pthread_cond_wait(&store->group_committed, &store->writer_lock);
    pthread_mutex_unlock(&store->writer_lock);
    if (self.failed)
        *err = self.failure;
    return self.failed ? -1 : status; // NOLINT(clang-analyzer-core.StackAddressEscape): unlinked.
}

int store_end(struct transaction *tx, int status, struct error *err)
{
    return tx == &tx->store->writer ? end_write(tx, status, err) : end_read(tx, status, err);
}

json_t *store_end_with(struct transaction *tx, json_t *answer, struct error *err)
{
    if (store_end(tx, answer ? 0 : -1, err) == 0)
        return answer;
    json_decref(answer);
    return NULL;
}

/* A process id alone would not identify the server: ids are reused, and login nodes share a home.
 */
#include "base/server_record.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { SOCKET_NAME_SIZE = 64 };

/* The record's folder, followed by `name`; NULL for a user with no home. */
static char *state_path(const char *name)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && *state)
        return memory_format("%s/porebound%s", state, name);
    return home && *home ? memory_format("%s/.local/state/porebound%s", home, name) : NULL;
}

/* Writes the kernel's name for a process's socket, "socket:[INODE]". Sets errno on failure. */
static bool name_socket(pid_t process, int descriptor, char name[SOCKET_NAME_SIZE])
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd/%d", (int)process, descriptor);
    ssize_t length = readlink(path, name, SOCKET_NAME_SIZE - 1);
    name[length > 0 ? length : 0] = '\0';
    return length > 0;
}

int server_record_save(json_t *record, int listener, struct error *err)
{
    char socket_name[SOCKET_NAME_SIZE];
    json_object_set_new(record, "pid", json_integer(getpid()));
    if (name_socket(getpid(), listener, socket_name))
        json_object_update_new(record,
                               json_pack("{si ss}", "listener", listener, "socket", socket_name));

    char *folder = state_path(""), *path = state_path("/server.json");
    bool failed = path && (file_make_folder(folder, err) < 0 || json_save(record, path, err) < 0);
    free(folder);
    free(path);
    return failed ? -1 : 0;
}

void server_record_remove(void)
{
    char *path = state_path("/server.json");
    json_t *record = path ? json_load_file(path, 0, NULL) : NULL;
    if (path && json_get_number(record, "pid", 0) == getpid())
        unlink(path);
    json_decref(record);
    free(path);
}

/* Whether the process is this user's and has not ended. One that has ended keeps its id until its
 * parent collects it, but has no program any more. */
static bool is_running(pid_t process)
{
    char path[64], program[1];
    snprintf(path, sizeof path, "/proc/%d/exe", (int)process);
    bool has_program = readlink(path, program, sizeof program) > 0 || errno == EACCES;
    return has_program && kill(process, 0) == 0;
}

bool server_record_is_listening(const json_t *record)
{
    pid_t process = (pid_t)json_get_number(record, "pid", 0);
    const char *recorded = json_get_text(record, "socket", NULL);
    if (process <= 0)
        return false;
    if (!recorded) /* Version 1.0 records none. */
        return is_running(process);

    char present[SOCKET_NAME_SIZE];
    if (name_socket(process, (int)json_get_number(record, "listener", -1), present))
        return strcmp(present, recorded) == 0;

    /* The descriptors of a server that runs under another of the user's groups cannot be seen. */
    return errno == EACCES && is_running(process);
}

json_t *server_record_load(void)
{
    char *path = state_path("/server.json");
    json_t *record = path ? json_load_file(path, 0, NULL) : NULL;
    free(path);
    if (server_record_is_listening(record))
        return record;
    json_decref(record);
    return NULL;
}

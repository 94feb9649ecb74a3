/* Writes Gmsh's input, runs it, and reads its mesh or its complaint. */
#include "meshing/gmsh.h"

#include "base/crash.h"
#include "base/file.h"
#include "base/memory.h"
#include "formats/mesh_file.h"
#include "meshing/background.h"
#include "meshing/metric.h"
#include "meshing/script.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define SCRIPT "shape.geo"
#define VIEW "sizes.pos"
#define MESH "shape.msh"
#define LOG "gmsh.log"

enum { EXIT_NOT_STARTED = 127, MAX_LOG_BYTES = 1 << 26 };

/* Gmsh may take this much processor time, which is far more than any mesh needs. */
enum { BASE_SECONDS = 120, CELLS_PER_SECOND = 200 };

static int open_draft(struct file_draft *draft, const char *folder, const char *name,
                      struct error *err)
{
    char *path = memory_format("%s/%s", folder, name);
    int status = file_draft_open(draft, path, err);
    free(path);
    return status;
}

static int write_input(const struct sizing *sizing, const struct patches *patches,
                       const char *scratch, struct error *err)
{
    struct file_draft draft;
    if (open_draft(&draft, scratch, SCRIPT, err) < 0)
        return -1;
    script_write(sizing->frame, patches, VIEW, draft.stream);
    if (file_draft_commit(&draft, err) < 0 || open_draft(&draft, scratch, VIEW, err) < 0)
        return -1;
    background_write(sizing, sizing->frame->alignment == ALIGN_BY_METRIC ? METRIC_COARSENESS : 1,
                     draft.stream);
    return file_draft_commit(&draft, err);
}

static _Noreturn void become_gmsh(const char *scratch, int dim, rlim_t seconds,
                                  char *const environment[])
{
    const char *arguments[] = {"gmsh", SCRIPT, dim == 2 ? "-2" : "-3", "-o", MESH, "-nt", "1", "-v",
                               "2",    NULL};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds + 1});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    int log = chdir(scratch) < 0 ? -1 : open(LOG, O_WRONLY | O_CREAT, 0600);
    int nothing = open("/dev/null", O_RDONLY);
    if (log >= 0 && nothing >= 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
        dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
        execvpe(arguments[0], (char *const *)arguments, environment);
    _exit(EXIT_NOT_STARTED);
}

/* Gmsh gets a home of its own, because options saved in the user's would change the mesh. Returns
 * the status that waitpid gives. */
static int run(const char *scratch, int dim, int cells, struct error *err)
{
    char *environment[6] = {"HOME=.", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"};
    size_t count = 3;
    for (char **entry = environ; *entry && count + 1 < COUNT_OF(environment); entry++)
        if (strstr(*entry, "PATH=") == *entry || strstr(*entry, "LD_LIBRARY_PATH=") == *entry)
            environment[count++] = *entry;
    pid_t child = fork();
    if (child == 0)
        become_gmsh(scratch, dim, BASE_SECONDS + cells / CELLS_PER_SECOND, environment);
    if (child < 0)
        return error_system(err, "Cannot start Gmsh");
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return error_system(err, "Lost track of Gmsh");
    return status;
}

static void explain(const char *scratch, int status, struct error *err)
{
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_STARTED) {
        error_fill(err, ERROR_INTERNAL, "/mesh",
                   "A shape mesh needs the program gmsh, which could not be started on this "
                   "machine. Install it (deploy/setup does), or give a box or a mesh file.");
        return;
    }
    /* SIGXCPU is from the limit above. Any other signal but a crash comes from outside. */
    int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (number && number != SIGXCPU && !crash_is_signal(number)) {
        error_fill(err, ERROR_UNAVAILABLE, "",
                   "Gmsh was killed by signal %d, by someone or for lack of memory.", number);
        return;
    }
    char *path = memory_format("%s/" LOG, scratch);
    char *log = file_read(path, MAX_LOG_BYTES, NULL, err);
    const char *line = log ? strstr(log, "Error   : ") : NULL;
    const char *reason = "no reason given";
    if (line)
        reason = line + strlen("Error   : ");
    else if (number)
        reason = strsignal(number);
    error_fill(err, ERROR_INVALID, "/mesh", "%.*s", (int)strcspn(reason, "\n\033"), reason);
    free(log);
    free(path);
}

static struct mesh *read_output(const char *scratch, int dim, struct error *err)
{
    char *path = memory_format("%s/" MESH, scratch);
    struct document document;
    struct findings ignored = {0};
    struct mesh *mesh = NULL;
    if (document_open(&document, path, err) == 0)
        mesh = mesh_file_read(&document, &(struct file_request){0}, &ignored, err);
    findings_clear(&ignored);
    free(path);
    if (mesh && mesh->dimension == dim)
        return mesh;
    mesh_destroy(mesh);
    error_fill(err, ERROR_INVALID, "/mesh", "it made no cells, or flat ones");
    return NULL;
}

/* Gmsh does not check its writes, so a full disk looks like any other failure. If its mesh file can
 * grow no further, this replaces the error with the disk's. */
static void check_disk(const char *scratch, struct error *err)
{
    enum { PROBE_BYTES = 64 << 10 };
    char *path = memory_format("%s/" MESH, scratch), *zeros = memory_new(PROBE_BYTES, 1);
    FILE *stream = fopen(path, "ae");
    bool has_grown = stream && fwrite(zeros, 1, PROBE_BYTES, stream) == PROBE_BYTES;
    if (stream && fclose(stream) != 0)
        has_grown = false;
    if (!has_grown)
        error_fill_system(err, "Gmsh cannot write %s", path);
    free(zeros);
    free(path);
}

struct mesh *gmsh_mesh(const struct sizing *sizing, const struct patches *patches, int cells,
                       const char *folder, struct error *err)
{
    char *scratch = memory_format("%s/.meshing-XXXXXX", folder);
    struct mesh *mesh = NULL;
    if (!mkdtemp(scratch)) {
        error_fill_system(err, "Cannot make a folder in %s", folder);
    } else if (write_input(sizing, patches, scratch, err) == 0) {
        int status = run(scratch, sizing->frame->dim, cells, err);
        if (status == 0)
            mesh = read_output(scratch, sizing->frame->dim, err);
        else if (status > 0)
            explain(scratch, status, err);
        if (!mesh)
            check_disk(scratch, err);
    }
    struct error ignored;
    file_remove_tree(scratch, &ignored);
    free(scratch);
    return mesh;
}

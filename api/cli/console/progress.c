/* Showing what a solve or a study is doing. */
#include "console/progress.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum { CLOCK_WIDTH = 11, BAR_WIDTH = 24 };

static const struct {
    const char *stage, *words;
} stages[] = {
    {"mesh", "Preparing the mesh"},
    {"assembly", "Assembling"},
    {"unconstrained", "Solving without bounds"},
    {"bounded", "Solving within the bounds"},
    {"time", "Stepping in time"},
    {"output", "Writing the solution"},
};

struct progress progress_start(const struct console *console)
{
    const char *terminal = getenv("TERM");
    bool is_dumb = terminal && strcmp(terminal, "dumb") == 0;
    return (struct progress){.console = console,
                             .is_live = isatty(STDERR_FILENO) && !is_dumb && !console->verbose,
                             .start = clock_seconds()};
}

/* The line must not wrap, or it could not be redrawn. */
static int room_for_text(void)
{
    int columns = console_columns(stderr);
    return (columns > CLOCK_WIDTH ? columns : 80) - CLOCK_WIDTH - 1;
}

void progress_show(struct progress *progress, const char *format, ...)
{
    char text[sizeof progress->shown];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (progress->console->quiet)
        return;

    double seconds = clock_seconds() - progress->start;
    if (progress->is_live) {
        fprintf(stderr, "\r%7.1f s  ", seconds);
        int width = console_width(text), room = room_for_text();
        console_print_cell(stderr, text, width < room ? width : room);
        fputs("\033[K", stderr);
    } else if (strcmp(text, progress->shown) != 0) {
        console_print(stderr, "%7.1f s  %s\n", seconds, text);
    }
    memcpy(progress->shown, text, sizeof text);
}

static const char *describe_stage(const char *stage)
{
    for (size_t i = 0; i < COUNT_OF(stages); i++)
        if (strcmp(stage, stages[i].stage) == 0)
            return stages[i].words;
    return stage;
}

static void show_iteration(struct progress *progress, const char *stage, const json_t *event)
{
    char held[48] = "";
    double active = json_get_number(event, "active", 0);
    if (active > 0)
        snprintf(held, sizeof held, ", %.0f held", active);
    progress_show(progress, "%s: step %.0f, residual %.1e%s", stage,
                  json_get_number(event, "iteration", 0), json_get_number(event, "residual", 0),
                  held);
}

void progress_show_event(struct progress *progress, const json_t *event)
{
    const char *kind = json_get_text(event, "event", "");
    const char *stage = describe_stage(json_get_text(event, "stage", ""));
    if (strcmp(kind, "stage") == 0) {
        progress_show(progress, "%s", stage);
    } else if (strcmp(kind, "iteration") == 0) {
        if (progress->is_live || progress->console->verbose)
            show_iteration(progress, stage, event);
    } else if (!progress->console->quiet) {
        progress_clear(progress);
        console_print(stderr, "%*s%s\n", CLOCK_WIDTH, "", json_get_text(event, "message", ""));
    }
}

void progress_show_runs(struct progress *progress, int ended, int failed, int total)
{
    char bar[BAR_WIDTH + 4] = "", failures[32] = "";
    if (progress->is_live) {
        snprintf(bar, sizeof bar, "[%*s] ", BAR_WIDTH, "");
        memset(bar + 1, '#', total > 0 && ended <= total ? BAR_WIDTH * ended / total : 0);
    }
    if (failed > 0)
        snprintf(failures, sizeof failures, ", %d failed", failed);
    progress_show(progress, "%s%d of %d runs ended%s", bar, ended, total, failures);
}

void progress_clear(struct progress *progress)
{
    if (progress->is_live && *progress->shown)
        fputs("\r\033[K", stderr);
    *progress->shown = '\0';
}

/* Progress events. */
#include "nonlinear/progress.h"

#include "base/clock.h"
#include "base/json.h"

#include <stdarg.h>

static void emit(const struct progress *progress, json_t *event)
{
    if (progress->speaks) {
        json_dumpf(event, stdout, JSON_COMPACT | JSON_REAL_PRECISION(6));
        putchar('\n');
        fflush(stdout);
    }
    json_decref(event);
}

void progress_stage(struct progress *progress, const char *stage)
{
    *progress = (struct progress){.speaks = progress->speaks, .stage = stage};
    emit(progress, json_pack("{ssss}", "event", "stage", "stage", stage));
}

void progress_iteration(struct progress *progress, double residual, int active)
{
    progress->residual = residual;
    if (progress->hides_iterations)
        return;
    emit(progress,
         json_pack("{sssssisosisi}", "event", "iteration", "stage", progress->stage, "iteration",
                   progress->newton_iterations, "residual", json_finite(residual),
                   "linear_iterations", progress->linear_iterations, "active", active));
}

void progress_log(const struct progress *progress, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    emit(progress, json_pack("{ssso}", "event", "log", "message", json_text(message)));
}

void progress_time(const struct progress *progress, double time, double end, int steps)
{
    char now[CLOCK_TEXT_SIZE], last[CLOCK_TEXT_SIZE], message[128];
    snprintf(message, sizeof message, "Reached t = %s of %s, in %d steps.",
             clock_format_duration(time, now), clock_format_duration(end, last), steps);
    emit(progress,
         json_pack("{sssssfsf}", "event", "log", "message", message, "time", time, "end", end));
}

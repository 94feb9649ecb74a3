/* The handler calls only what is safe in one; see signal-safety(7). */
#include "base/crash.h"

#include "base/memory.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { HANDLER_STACK_BYTES = 1 << 18 };

static const int crash_signals[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL};

/* Global, since a handler has no context. Written only by crash_report_install. */
static struct {
    struct sigaction former;
    char line[48];
    int length;
} reports[COUNT_OF(crash_signals)];

bool crash_is_signal(int number)
{
    for (size_t i = 0; i < COUNT_OF(crash_signals); i++)
        if (number == crash_signals[i])
            return true;
    return false;
}

static void report(int number, siginfo_t *cause, void *context)
{
    (void)context;
    size_t i = 0;
    while (crash_signals[i] != number)
        i++;
    ssize_t written = write(STDOUT_FILENO, reports[i].line, reports[i].length);
    (void)written;
    sigaction(number, &reports[i].former, NULL);

    /* A faulting instruction runs again by itself, but a signal that was sent must be repeated. */
    if (cause->si_code <= 0)
        raise(number);
}

void crash_report_install(void)
{
    /* On a stack of its own, the handler also runs after a stack overflow. */
    static char stack[HANDLER_STACK_BYTES];
    stack_t present;
    if (sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);

    struct sigaction action = {.sa_sigaction = report, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    for (size_t i = 0; i < COUNT_OF(crash_signals); i++) {
        reports[i].length =
            snprintf(reports[i].line, sizeof reports[i].line,
                     "\n{\"event\": \"crash\", \"signal\": %d}\n", crash_signals[i]);
        sigaction(crash_signals[i], &action, &reports[i].former);
    }
}

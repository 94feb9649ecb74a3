/* Common options, safe printing, and how failures are told. */
#include "console/console.h"

#include "base/json.h"
#include "base/memory.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>

enum { OPTION_JSON = 0x1000, MAX_COUNT = 1000000 };

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
    (void)argument;
    struct console *console = state->input;
    if (key == OPTION_JSON)
        console->json = true;
    else if (key == 'q')
        console->quiet = true;
    else if (key == 'v')
        console->verbose = true;
    else
        return ARGP_ERR_UNKNOWN;
    return 0;
}

const struct argp console_json_options = {
    (const struct argp_option[]){{"json", OPTION_JSON, NULL, 0, "Print JSON, for programs"}, {0}},
    parse_option};

const struct argp console_progress_options = {
    (const struct argp_option[]){{"quiet", 'q', NULL, 0, "Show no progress"},
                                 {"verbose", 'v', NULL, 0, "Show every iteration"},
                                 {0}},
    parse_option};

void console_parse(const struct argp *argp, int argc, char **argv, void *input)
{
    char name[64], *command = argv[0];
    snprintf(name, sizeof name, "porebound %s", command);
    argv[0] = name;
    argp_program_version = "porebound " POREBOUND_VERSION;
    argp_err_exit_status = STATUS_BAD_INPUT;
    argp_parse(argp, argc, argv, 0, NULL, input);
    argv[0] = command;
}

int console_parse_count(const struct argp_state *state, const char *option, const char *text)
{
    char *end;
    long count = strtol(text, &end, 10);
    if (*end || count < 1 || count > MAX_COUNT)
        argp_error(state, "%s needs a whole number from 1 to %d, not \"%s\"", option, MAX_COUNT,
                   text);
    return (int)count;
}

/* The bytes of the C0 or C1 control character at text, or 0 if there is none. */
static int control_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] == 0xC2 && bytes[1] >= 0x80 && bytes[1] < 0xA0)
        return 2;
    return bytes[0] < ' ' || bytes[0] == 0x7F;
}

static bool starts_character(char byte)
{
    return (byte & 0xC0) != 0x80;
}

int console_columns(FILE *stream)
{
    struct winsize size;
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

static void break_lines(char *text, int columns)
{
    char *space = NULL;
    int width = 0, since_space = 0;
    for (char *at = text; *at; at++) {
        width += starts_character(*at);
        since_space += starts_character(*at);
        if (*at == '\n') {
            width = 0;
            space = NULL;
        } else if (*at == ' ') {
            since_space = 0;
            space = at;
        }
        if (width > columns && space) {
            *space = '\n';
            space = NULL;
            width = since_space;
        }
    }
}

void console_print(FILE *stream, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        exit(EXIT_OUT_OF_MEMORY);
    for (char *at = text; *at; at++)
        if (*at != '\n')
            memset(at, ' ', control_length(at));
    int columns = console_columns(stream);
    if (columns > 0)
        break_lines(text, columns);
    fputs(text, stream);
    free(text);
}

int console_width(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += starts_character(*text);
    return width;
}

void console_print_cell(FILE *stream, const char *text, int width)
{
    while (*text && (width > 0 || !starts_character(*text))) {
        int control = control_length(text);
        width -= starts_character(*text);
        fputc(control ? ' ' : *text, stream);
        text += control ? control : 1;
    }
    fprintf(stream, "%*s", width, "");
}

void console_print_json(const json_t *document)
{
    json_dumpf(document, stdout, JSON_INDENT(2));
    putchar('\n');
}

void console_print_warnings(FILE *stream, const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++)
        console_print(stream, "Warning: %s\n",
                      json_get_text(json_array_get(warnings, i), "message", ""));
}

static void print_mistake(const char *subject, const json_t *mistake)
{
    const char *pointer = json_get_text(mistake, "pointer", "");
    console_print(stderr, "%s: %s%s%s\n", subject ? subject : "porebound", pointer,
                  *pointer ? ": " : "", json_get_text(mistake, "detail", "It failed."));
}

enum status console_fail_problem(const struct console *console, const char *subject,
                                 const json_t *problem)
{
    const json_t *errors = json_object_get(problem, "errors");
    for (size_t i = 0; i < json_array_size(errors); i++)
        print_mistake(subject, json_array_get(errors, i));
    if (json_array_size(errors) == 0)
        print_mistake(subject, problem);
    if (console->json)
        console_print_json(problem);

    struct error err;
    error_from_json(&err, problem);
    bool is_input = err.code == ERROR_INVALID || err.code == ERROR_TOO_LARGE ||
                    err.code == ERROR_NOT_FOUND || err.code == ERROR_DENIED;
    return is_input ? STATUS_BAD_INPUT : STATUS_FAILED;
}

enum status console_fail_findings(const struct console *console, const char *subject,
                                  const struct findings *findings)
{
    json_t *problem = json_copy(json_array_get(findings->errors, 0));
    json_object_set(problem, "errors", findings->errors);
    enum status status = console_fail_problem(console, subject, problem);
    json_decref(problem);
    return status;
}

enum status console_fail(const struct console *console, const struct error *err)
{
    struct findings findings = {0};
    findings_add(&findings, err);
    enum status status = console_fail_findings(console, NULL, &findings);
    findings_clear(&findings);
    return status;
}

enum status console_finish(enum status status)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    fprintf(stderr, "porebound: Cannot write the report: %s.\n", strerror(errno));
    return status == STATUS_DONE ? STATUS_FAILED : status;
}

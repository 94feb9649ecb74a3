/* Tokens, and the stack of included files that they come from. */
#include "formats/grdecl/lexer.h"

#include "base/json.h"
#include "base/memory.h"
#include "formats/grdecl/binary.h"
#include "formats/grdecl/includes.h"
#include "text/decode.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MAX_TOKEN_BYTES = 4096 };

void lexer_open(struct lexer *lexer, const struct document *document,
                const struct file_request *request, struct error *err)
{
    *lexer = (struct lexer){.request = request,
                            .files = {{*document, document->bytes}},
                            .bytes = document->size,
                            .includes = json_object(),
                            .aliases = json_object(),
                            .is_at_line_start = true,
                            .err = err};
}

static void leave_file(struct lexer *lexer)
{
    struct lexer_file *file = &lexer->files[lexer->depth--];
    document_close(&file->document);
    free(file->name);
    free(file->path);
}

void lexer_close(struct lexer *lexer)
{
    while (lexer->depth > 0)
        leave_file(lexer);
    json_decref(lexer->includes);
    json_decref(lexer->aliases);
}

void lexer_fail(struct lexer *lexer, enum error_code code, const char *format, ...)
{
    if (lexer->has_failed)
        return;
    char message[sizeof lexer->err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const struct lexer_file *file = &lexer->files[lexer->depth];
    if (lexer->binary_name)
        error_fill(lexer->err, code, "", "%.200s%s%s", lexer->binary_name,
                   *lexer->binary_name ? ": " : "", message);
    else
        error_fill(lexer->err, code, "", "Line %ld%s%.200s: %s",
                   text_line_of(file->document.bytes, file->at), file->name ? " of " : "",
                   file->name ? file->name : "", message);
    lexer->has_failed = true;
}

/* The length of the separator at this place, or 0. Pasted text may hold no-break spaces. */
static inline int blank_length(const char *at)
{
    if (at[0] == '\xc2' && at[1] == '\xa0')
        return 2;
    return ((unsigned char)*at <= ' ' && *at && *at != '\n') || *at == ',';
}

static inline bool is_comment(const char *at)
{
    return (at[0] == '-' && at[1] == '-') || *at == '#';
}

void lexer_skip_line(struct lexer *lexer)
{
    struct lexer_file *file = &lexer->files[lexer->depth];
    file->at = strchrnul(file->at, '\n');
}

bool lexer_line_is_done(const struct lexer *lexer)
{
    const char *at = lexer->files[lexer->depth].at;
    while (blank_length(at))
        at += blank_length(at);
    return !*at || *at == '\n' || *at == '=' || is_comment(at);
}

static const char *skip_to_token(struct lexer *lexer)
{
    for (const char *at = lexer->files[lexer->depth].at;;) {
        if (*at == '\n') {
            lexer->is_at_line_start = true;
            at++;
        } else if (blank_length(at)) {
            at += blank_length(at);
        } else if (is_comment(at)) {
            at = strchrnul(at, '\n');
        } else if (!*at && lexer->depth > 0) {
            leave_file(lexer);
            at = lexer->files[lexer->depth].at;
        } else {
            return at;
        }
    }
}

/* A slash or a comment ends a word, except within a path. A name such as P#1 keeps its hash. */
static const char *find_word_end(const char *start, bool is_path)
{
    const char *at = start;
    while (*at && *at != '\n' && !blank_length(at) && at - start < MAX_TOKEN_BYTES) {
        bool is_in_name =
            *at == '#' && isalpha((unsigned char)*start) && isdigit((unsigned char)at[1]);
        if (!is_path && !is_in_name && (*at == '/' || is_comment(at)))
            break;
        at++;
    }
    if (is_path && at[-1] == '/')
        at--;
    return at;
}

static struct token read_token(struct lexer *lexer, bool is_path)
{
    const char *start = skip_to_token(lexer), *end = start;
    struct token token = {
        .kind = TOKEN_WORD, .text = start, .starts_line = lexer->is_at_line_start};
    lexer->is_at_line_start = false;
    if (!*start || lexer->has_failed) {
        token.kind = TOKEN_END;
    } else if (*start == '\'' || *start == '"') {
        size_t length = strcspn(start + 1, *start == '"' ? "\"\n" : "'\n");
        bool is_closed = start[1 + length] == *start;
        token = (struct token){TOKEN_QUOTED, start + 1,
                               length < MAX_TOKEN_BYTES ? (int)length : MAX_TOKEN_BYTES};
        end = start + 1 + length + is_closed;
    } else if (*start == '/' && !is_path) {
        token = (struct token){TOKEN_SLASH, start, 1};
        end = strchrnul(start, '\n'); /* What follows a slash is a comment. */
    } else {
        end = find_word_end(start, is_path);
        token.length = (int)(end - start);
    }
    lexer->files[lexer->depth].at = end;
    return token;
}

char *lexer_read_path(struct lexer *lexer)
{
    struct token token = read_token(lexer, true);
    while (token.length && token.text[token.length - 1] == ' ')
        token.length--;
    return memory_format("%.*s", token.length, token.text);
}

/* The service knows a file only by its name, so a name must stand for one file. */
static void note_file(struct lexer *lexer, const char *keyword, const char *name, const char *path)
{
    const json_t *earlier = json_object_get(lexer->includes, name);
    json_t *found = json_text(path);
    if (lexer->needs_unique_names && earlier && !json_equal(earlier, found))
        lexer_fail(lexer, ERROR_INVALID,
                   "%s '%.200s' is another file here than earlier in the deck. Write each one's "
                   "path from the deck's own folder.",
                   keyword, name);
    json_object_set_new(lexer->includes, name, found);
}

/* Returns the path for a name, for the caller to free; NULL if the file is not to be opened. */
static char *find_file(struct lexer *lexer, const char *keyword, const char *name,
                       const char *ending)
{
    if (!*name)
        lexer_fail(lexer, ERROR_INVALID, "%s needs the name of a file, and then a slash.", keyword);
    if (++lexer->include_count > LIMIT_INCLUDES)
        lexer_fail(lexer, ERROR_TOO_LARGE,
                   "The deck has more than %d includes, which is the limit.", LIMIT_INCLUDES);
    if (lexer->has_failed)
        return NULL;

    bool is_needed = lexer->include_rule == INCLUDES_NEEDED;
    if (!lexer->request->inputs) {
        if (is_needed)
            json_object_set_new(lexer->includes, name, json_null());
        lexer->has_gaps = true;
        return NULL;
    }

    struct error err;
    const char *parent = lexer->files[lexer->depth].path;
    char *path = includes_find(lexer->request, lexer->aliases, name, parent, &err);
    if (!path && ending) {
        char *full_name = memory_format("%s%s", name, ending);
        path = includes_find(lexer->request, lexer->aliases, full_name, parent, &(struct error){0});
        free(full_name);
    }
    if (path)
        note_file(lexer, keyword, name, path);
    else if (is_needed)
        lexer_fail(lexer, err.code, "%s %s", keyword, err.message);
    return path;
}

static bool open_file(struct lexer *lexer, const char *keyword, const char *name, const char *path,
                      struct document *document)
{
    struct error err;
    if (document_open(document, path, &err)) {
        lexer_fail(lexer, err.code, "%s '%.200s': %s", keyword, name, err.message);
        return false;
    }
    lexer->bytes += document->size;
    if (lexer->bytes > LIMIT_FILE_BYTES)
        lexer_fail(lexer, ERROR_TOO_LARGE,
                   "The deck and its includes pass %zu GiB, which is the limit.",
                   LIMIT_FILE_BYTES >> 30);
    return true;
}

bool lexer_open_named(struct lexer *lexer, const char *keyword, const char *name,
                      const char *ending, struct document *document)
{
    char *path = find_file(lexer, keyword, name, ending);
    bool is_open = path && open_file(lexer, keyword, name, path, document);
    free(path);
    return is_open;
}

static void enter_file(struct lexer *lexer, const char *name, const char *path)
{
    if (lexer->depth == LIMIT_INCLUDE_DEPTH) {
        lexer_fail(lexer, ERROR_TOO_LARGE,
                   "INCLUDE is nested more than %d deep, which is the limit. Does '%.200s' include "
                   "itself?",
                   LIMIT_INCLUDE_DEPTH, name);
        return;
    }
    struct document document;
    if (!open_file(lexer, "INCLUDE", name, path, &document))
        return;
    if (binary_recognise(document.bytes, document.size))
        lexer_fail(lexer, ERROR_INVALID,
                   "INCLUDE '%.200s' is a binary file. Name it in IMPORT or GDFILE.", name);

    lexer->depth++;
    lexer->files[lexer->depth] = (struct lexer_file){.document = document,
                                                     .at = document.bytes,
                                                     .name = memory_copy_text(name),
                                                     .path = memory_copy_text(path)};
    lexer->is_at_line_start = true;
}

static void read_include(struct lexer *lexer)
{
    char *name = lexer_read_path(lexer);

    /* The closing slash may be missing. */
    int depth = lexer->depth;
    const char *after_name = lexer->files[depth].at;
    if (read_token(lexer, false).kind != TOKEN_SLASH && depth == lexer->depth)
        lexer->files[depth].at = after_name;

    char *path = find_file(lexer, "INCLUDE", name, NULL);
    if (path)
        enter_file(lexer, name, path);
    free(path);
    free(name);
}

static bool is_directive(struct token token, const char *name)
{
    return token.starts_line && token.kind == TOKEN_WORD && (size_t)token.length == strlen(name) &&
           strncasecmp(token.text, name, strlen(name)) == 0;
}

/* A sentence above the data may well start with "Skip". */
static bool starts_skipping(const struct lexer *lexer, struct token token)
{
    return (is_directive(token, "SKIP") || is_directive(token, "SKIP100")) &&
           (lexer_line_is_done(lexer) || strncmp(token.text, "SKIP", 4) == 0);
}

static void skip_hidden(struct lexer *lexer)
{
    struct token token;
    do
        token = read_token(lexer, false);
    while (token.kind != TOKEN_END && !is_directive(token, "ENDSKIP"));
    lexer_skip_line(lexer);
}

static void skip_rest_of_file(struct lexer *lexer)
{
    struct lexer_file *file = &lexer->files[lexer->depth];
    file->at += strlen(file->at);
}

struct token lexer_next(struct lexer *lexer)
{
    for (;;) {
        struct token token = read_token(lexer, false);
        if (!token.starts_line)
            return token;
        if (is_directive(token, "INCLUDE") && lexer->include_rule != INCLUDES_IGNORED)
            read_include(lexer);
        else if (starts_skipping(lexer, token))
            skip_hidden(lexer);
        else if (is_directive(token, "ENDINC"))
            skip_rest_of_file(lexer);
        else
            return token;
    }
}

void lexer_skip_title(struct lexer *lexer)
{
    if (!lexer_line_is_done(lexer)) {
        lexer_skip_line(lexer);
        return;
    }

    struct lexer_file *file = &lexer->files[lexer->depth];
    lexer_skip_line(lexer);
    file->at += *file->at == '\n';
    bool is_empty = lexer_line_is_done(lexer);
    lexer_skip_line(lexer);
    if (!is_empty)
        return;

    /* After an empty line, a lone word in capitals is the next keyword, and all else the title. */
    const char *next = skip_to_token(lexer);
    file = &lexer->files[lexer->depth];
    file->at = next + strspn(next, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-0123456789");
    if (lexer_line_is_done(lexer))
        file->at = next;
    else
        lexer_skip_line(lexer);
}

char *token_word(struct token token, char word[WORD_SIZE])
{
    int length = 0;
    for (int i = 0; i < token.length && length < WORD_SIZE - 1; i++)
        if (token.text[i] != ' ')
            word[length++] = (char)toupper((unsigned char)token.text[i]);
    word[length] = '\0';
    return word;
}

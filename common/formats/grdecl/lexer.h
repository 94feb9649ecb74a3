/* The words of an Eclipse deck, without its comments or what SKIP and ENDINC hide, and with its
 * includes spliced in.
 *
 * The first failure fills the error and sticks: every later token is TOKEN_END. */
#pragma once

#include "formats/limits.h"
#include "formats/mesh_file.h"

enum token_kind { TOKEN_END, TOKEN_WORD, TOKEN_QUOTED, TOKEN_SLASH };

/* Its text holds until the next token is read. */
struct token {
    enum token_kind kind;
    const char *text;
    int length;
    bool starts_line;
};

enum include_rule { INCLUDES_NEEDED, INCLUDES_OPTIONAL, INCLUDES_IGNORED };

struct lexer {
    const struct file_request *request;
    struct lexer_file {
        struct document document;
        const char *at;
        char *name, *path; /* NULL for the deck itself, which the lexer does not own. */
    } files[LIMIT_INCLUDE_DEPTH + 1];
    int depth, include_count;
    size_t bytes;
    enum include_rule include_rule;
    json_t *includes; /* {name as written: path, or null if no file may be opened} */
    json_t *aliases;  /* From PATHS. */
    bool is_at_line_start, has_failed;
    bool needs_unique_names; /* No name may stand for two files. */
    bool has_gaps;           /* A needed include was not opened, so errors may be due to that. */
    const char *binary_name; /* While a binary file is read, its name; "" for the deck itself. */
    struct error *err;
};

void lexer_open(struct lexer *lexer, const struct document *document,
                const struct file_request *request, struct error *err);
void lexer_close(struct lexer *lexer);

struct token lexer_next(struct lexer *lexer);
void lexer_skip_line(struct lexer *lexer);

/* Skips the text that follows TITLE, if there is any. */
void lexer_skip_title(struct lexer *lexer);

/* Reads a file's name, quoted or not, for the caller to free. */
char *lexer_read_path(struct lexer *lexer);

/* Opens a file that a keyword other than INCLUDE names, by the same rules. `ending`, if not NULL,
 * may be missing from the name. Returns false if there is no document to close. */
bool lexer_open_named(struct lexer *lexer, const char *keyword, const char *name,
                      const char *ending, struct document *document);

/* Whether only a comment, or a rule of "=" signs, follows on this line. */
bool lexer_line_is_done(const struct lexer *lexer);

/* The message follows the file and line that were reached. */
void lexer_fail(struct lexer *lexer, enum error_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

enum { WORD_SIZE = 16 };

/* The token in capitals, trimmed and cut to fit. Returns word. */
char *token_word(struct token token, char word[WORD_SIZE]);

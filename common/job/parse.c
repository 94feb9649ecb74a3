/* From the bytes of a job or a study to its document. */
#include "job/job.h"

#include "base/memory.h"
#include "text/decode.h"

#include <string.h>

enum { MAX_NESTING = 64 };

static const char *remedy_for(const json_error_t *problem)
{
    static const struct {
        const char *symptom, *remedy;
    } remedies[] = {
        {"duplicate object key", "Keep one of the two."},
        {"invalid escape", "Write a path with / or with \\\\."},
        {"u0000", "Remove that character."},
        {"near '/'", "Start a comment with //, or close one that starts with /* by */."},
        {"near '`'", "Remove the Markdown fence around the job."},
        {"near 'NaN'", "Give a finite number."},
        {"Infinity'", "Give a finite number, or leave the key out."},
        {"near '''", "Use straight double quotes."},
        {"near '“'", "Use straight double quotes."},
        {"near '”'", "Use straight double quotes."},
        {"end of file expected", "Check for a closing brace too many."},
        {"near end of file", "The text ends early; check for a missing closing brace."},
        {"near '}'", "Check for a missing value or a missing closing bracket."},
        {"near ']'", "Check for a missing value or a missing closing brace."},
    };
    for (size_t i = 0; i < COUNT_OF(remedies); i++)
        if (strstr(problem->text, remedies[i].symptom))
            return remedies[i].remedy;
    return "Check the commas and quotes there; a value with a unit goes in quotes.";
}

static bool is_too_deep(json_t *value, int depth)
{
    if (depth > MAX_NESTING)
        return true;
    const char *key;
    size_t index;
    json_t *child;
    json_object_foreach (value, key, child)
        if (is_too_deep(child, depth + 1))
            return true;
    json_array_foreach (value, index, child)
        if (is_too_deep(child, depth + 1))
            return true;
    return false;
}

/* Returns the end of the string that starts at this quote. */
static char *skip_string(char *quote)
{
    char *at = quote + 1;
    while (*at && *at != '"')
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

/* The length of the comment or no-break space that starts here, or 0. Text pasted from a page or a
 * document is often indented with no-break spaces. */
static size_t filler_length(const char *at)
{
    if (*at == '#' || strncmp(at, "//", 2) == 0)
        return strcspn(at, "\n");
    return strncmp(at, "\u00a0", 2) == 0 ? 2 : 0;
}

static void blank(char *at, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (at[i] != '\n')
            at[i] = ' ';
}

/* Turns comments, trailing commas and no-break spaces into spaces. What is left is strict JSON with
 * the same line numbers. */
static void blank_extensions(char *text)
{
    char *comma = NULL; /* The last token, if it is a comma that follows a value. */
    bool follows_value = false;
    for (char *at = text; *at;) {
        size_t filler = filler_length(at);
        if (strncmp(at, "/*", 2) == 0) {
            const char *end = strstr(at + 2, "*/");
            if (!end)
                return; /* The parser reports it. */
            filler = (size_t)(end + 2 - at);
        }
        blank(at, filler);
        if (strchr(" \t\n", *at)) {
            at += filler ? filler : 1;
            continue;
        }

        if (comma && (*at == '}' || *at == ']'))
            *comma = ' ';
        comma = *at == ',' && follows_value ? at : NULL;
        follows_value = !strchr("{[,:", *at);
        at = *at == '"' ? skip_string(at) : at + 1;
    }
}

/* Text that is not Unicode is read as Windows-1252. Returns the first line that makes that guess
 * doubtful, or 0: one with a UTF-8 sequence, or with three non-ASCII bytes in a row, which suggests
 * another script. */
static long find_foreign_line(const unsigned char *bytes, size_t size)
{
    long line = 1;
    for (size_t i = 0; i + 2 < size; i++) {
        bool is_utf8 = (bytes[i] == 0xc2 || bytes[i] == 0xc3) && (bytes[i + 1] & 0xc0) == 0x80;
        bool is_high_run = bytes[i] >= 0x80 && bytes[i + 1] >= 0x80 && bytes[i + 2] >= 0x80;
        if (is_utf8 || is_high_run)
            return line;
        if (bytes[i] == '\n')
            line++;
    }
    return 0;
}

json_t *job_parse(const char *bytes, size_t size, struct error *err)
{
    struct text text;
    if (text_decode(bytes, size, &text, err) < 0)
        return NULL;
    long line = text.is_guessed ? find_foreign_line((const unsigned char *)bytes, size) : 0;
    if (line) {
        free(text.bytes);
        error_fill(err, ERROR_INVALID, "",
                   "The encoding of line %ld cannot be told. Save the file as UTF-8.", line);
        return NULL;
    }
    blank_extensions(text.bytes);
    json_error_t problem;
    json_t *document =
        json_loadb(text.bytes, text.size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &problem);
    if (text.size == strspn(text.bytes, " \t\n"))
        error_fill(err, ERROR_INVALID, "", "There is no JSON here: the text is empty.");
    else if (!document)
        error_fill(err, ERROR_INVALID, "", "Not valid JSON at line %d, column %d: %s. %s",
                   problem.line, problem.column, problem.text, remedy_for(&problem));
    free(text.bytes);
    if (!is_too_deep(document, 1))
        return document;
    error_fill(err, ERROR_INVALID, "", "The JSON is nested more than %d deep.", MAX_NESTING);
    json_decref(document);
    return NULL;
}

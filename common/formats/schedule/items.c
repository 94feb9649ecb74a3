/* From tokens to records, and from their items to values. */
#include "formats/schedule/items.h"

#include "base/memory.h"
#include "text/name_list.h"
#include "text/number.h"
#include "text/words.h"

#include <math.h>
#include <stdarg.h>
#include <strings.h>

size_t token_split_repeat(struct token *token)
{
    if (token->kind != TOKEN_WORD)
        return 1;
    int64_t count = 1;
    const char *star = token->text;
    if (number_is_digit(*token->text))
        star = number_read_integer(token->text, &count);
    else if (token->length > 1)
        return 1; /* The name of a well list starts with a star. */
    if (!star || *star != '*')
        return 1;

    token->length -= (int)(star + 1 - token->text);
    token->text = star + 1;
    return (size_t)count;
}

static bool is_padding(char c)
{
    return c == ' ' || c == '\t' || c == '\'' || c == '"';
}

static struct token trim(struct token token)
{
    while (token.length > 0 && is_padding(token.text[token.length - 1]))
        token.length--;
    while (token.length > 0 && is_padding(*token.text)) {
        token.text++;
        token.length--;
    }
    return token;
}

/* A record while it grows. */
struct draft {
    char *text;
    size_t *offsets; /* Of each item in the text. An empty one is defaulted. */
    size_t size, count, text_capacity, offset_capacity;
};

static void draft_add(struct draft *draft, struct token value, size_t repeats)
{
    size_t length = (size_t)value.length;
    draft->text = memory_reserve(draft->text, &draft->text_capacity, draft->size + length + 1, 1);
    memcpy(draft->text + draft->size, value.text, length);
    draft->text[draft->size + length] = '\0';

    draft->offsets = memory_reserve(draft->offsets, &draft->offset_capacity,
                                    draft->count + repeats + 1, sizeof *draft->offsets);
    for (size_t i = 0; i < repeats; i++)
        draft->offsets[draft->count++] = draft->size;
    draft->size += length + 1;
}

static void draft_finish(struct draft *draft, struct deck_record *record)
{
    record->count = (int)draft->count;
    record->items = memory_new(draft->count * sizeof *record->items + draft->size, 1);
    char *text = (char *)(record->items + draft->count);
    if (draft->size)
        memcpy(text, draft->text, draft->size);
    for (size_t i = 0; i < draft->count; i++)
        record->items[i] = text[draft->offsets[i]] ? text + draft->offsets[i] : NULL;
    free(draft->text);
    free(draft->offsets);
}

void deck_record_refuse_size(struct lexer *lexer)
{
    lexer_fail(lexer, ERROR_TOO_LARGE,
               "The wells, dates and fluid tables have more than %d items, which is the limit.",
               LIMIT_SCHEDULE_ITEMS);
}

bool token_is_keyword(const struct lexer *lexer, struct token token, const char *keywords)
{
    char word[WORD_SIZE];
    return token.kind == TOKEN_WORD && token.starts_line && lexer_line_is_done(lexer) &&
           words_hold(keywords, token_word(token, word));
}

void deck_record_read(struct deck_record *record, struct lexer *lexer, struct token first,
                      const char *keywords, size_t *budget)
{
    struct draft draft = {0};
    for (struct token token = first; token.kind != TOKEN_SLASH; token = lexer_next(lexer)) {
        if (token.kind == TOKEN_END || token_is_keyword(lexer, token, keywords)) {
            lexer_fail(lexer, ERROR_INVALID,
                       "The record of %s that starts on line %ld has no slash at its end.",
                       record->keyword, record->line);
            break;
        }
        size_t repeats = token_split_repeat(&token);
        if (repeats > *budget) {
            deck_record_refuse_size(lexer);
            break;
        }
        *budget -= repeats;
        draft_add(&draft, trim(token), repeats);
    }
    draft_finish(&draft, record);
}

void items_fail(struct items *items, const char *format, ...)
{
    if (items->has_failed)
        return;
    char message[sizeof items->err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const struct deck_record *record = items->record;
    error_fill(items->err, ERROR_INVALID, "", "Line %ld%s%.200s, %s: %s", record->line,
               record->file ? " of " : "", record->file ? record->file : "", record->keyword,
               message);
    items->has_failed = true;
}

const char *item_text(const struct items *items, int item)
{
    const struct deck_record *record = items->record;
    return !items->has_failed && item <= record->count ? record->items[item - 1] : NULL;
}

double item_number(struct items *items, int item, double fallback)
{
    const char *text = item_text(items, item);
    if (!text)
        return fallback;
    double value;
    const char *end = number_read(text, &value);
    if (end && !*end)
        return value;
    items_fail(items, "Item %d is \"%.40s\", but must be a number, or 1* for its default.", item,
               text);
    return fallback;
}

double item_positive(struct items *items, int item, double fallback)
{
    double value = item_number(items, item, fallback);
    if (!item_text(items, item) || value > 0)
        return value;
    items_fail(items, "Item %d is %g, but must be above 0.", item, value);
    return fallback;
}

int item_whole(struct items *items, int item, int fallback)
{
    double value = item_number(items, item, fallback);
    if (value == floor(value) && fabs(value) <= 1e9)
        return (int)value;
    items_fail(items, "Item %d is %g, but must be a whole number.", item, value);
    return fallback;
}

int item_choice(struct items *items, int item, const char *const choices[], int fallback)
{
    const char *text = item_text(items, item);
    if (!text && fallback >= 0)
        return fallback;

    int found = 0, matches = 0;
    for (int c = 0; text && choices[c]; c++) {
        if (strcasecmp(text, choices[c]) == 0)
            return c;
        if (strncasecmp(text, choices[c], strlen(text)) == 0) {
            found = c;
            matches++;
        }
    }
    if (matches == 1)
        return found;

    struct name_list known = {0};
    for (int c = 0; choices[c]; c++)
        name_list_add(&known, choices[c]);
    items_fail(items, "Item %d is \"%.40s\", but must be one of %s.", item, text ? text : "1*",
               known.text);
    return 0;
}

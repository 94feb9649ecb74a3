/* The records of a deck's keywords, kept as text, and reading their items. */
#pragma once

#include "formats/grdecl/lexer.h"

/* docs/decks.md states these. */
enum {
    LIMIT_SCHEDULE_ITEMS = 20000000 / LIMIT_SCALE,  /* In all the records that are kept. */
    LIMIT_SCHEDULE_WORK = 1000000000 / LIMIT_SCALE, /* Visits to wells and connections. */
    LIMIT_WELLS = 10000,
};

/* The items up to one slash, with repeats such as 3*1.5 written out. */
struct deck_record {
    char keyword[WORD_SIZE]; /* Empty for data that belongs to no keyword. */
    int number;       /* Among its keyword's records, from 0; -1 stands for the keyword itself. */
    const char *file; /* The include that holds it; NULL for the deck. */
    long line;
    bool is_unapplied; /* The keyword may change the flow, and is only named in a warning. */
    int count;
    const char **items; /* NULL where defaulted. One block holds these and their text. */
};

/* Reads the items from `first` up to the slash. `budget` is how many more items the deck may have.
 * A line that holds only one of the words in `keywords` shows that a slash is missing. */
void deck_record_read(struct deck_record *record, struct lexer *lexer, struct token first,
                      const char *keywords, size_t *budget);

/* Fails because the deck is past LIMIT_SCHEDULE_ITEMS. */
void deck_record_refuse_size(struct lexer *lexer);

/* Whether the token, which was just read, is one of the keywords and is alone on its line. */
bool token_is_keyword(const struct lexer *lexer, struct token token, const char *keywords);

/* Splits "N*value" or "N*": returns N, or 1 if there is none, and leaves the value in the token. */
size_t token_split_repeat(struct token *token);

/* Interprets records. The first failure fills the error and sticks, and later items are then their
 * fallbacks. Items count from 1, as in the simulators' manuals. */
struct items {
    const struct deck_record *record;
    struct error *err;
    bool has_failed;
};

/* The message follows the record's file, line and keyword. */
void items_fail(struct items *items, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* NULL if it is defaulted. */
const char *item_text(const struct items *items, int item);

double item_number(struct items *items, int item, double fallback);

/* Fails unless the number is above 0. */
double item_positive(struct items *items, int item, double fallback);

int item_whole(struct items *items, int item, int fallback);

/* The position of the item among `choices`, which end with NULL. Any case will do, and so will the
 * start of just one of them. A negative fallback means that the item must be given. */
int item_choice(struct items *items, int item, const char *const choices[], int fallback);

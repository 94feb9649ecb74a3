/* From typeset text to ASCII. */
#include "job/typography.h"

#include "base/memory.h"

#include <stdbool.h>
#include <string.h>

/* A replacement that starts with "^" is a superscript; a run of them shares one "^". */
static const struct spelling {
    const char *typeset, *plain;
} spellings[] = {
    {"\t", " "},     {"\n", " "},    {"\r", " "},    {"\u00a0", " "}, {"\u2009", " "},
    {"\u202f", " "}, {"\u200b", ""}, {"\ufeff", ""}, {"−", "-"},      {"–", "-"},
    {"·", "*"},      {"⋅", "*"},     {"×", "*"},     {"**", "^"},     {"\u00b5", "u"},
    {"\u03bc", "u"}, {"°", "deg"},   {"º", "deg"},   {"π", "pi"},     {"≤", "<="},
    {"≥", ">="},     {"≠", "!="},    {"⁻", "^-"},    {"⁰", "^0"},     {"¹", "^1"},
    {"²", "^2"},     {"³", "^3"},    {"⁴", "^4"},    {"⁵", "^5"},     {"⁶", "^6"},
    {"⁷", "^7"},     {"⁸", "^8"},    {"⁹", "^9"},
};

static const struct spelling *spelling_at(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const char *typeset = spellings[i].typeset;
        if (*text == *typeset && strncmp(text, typeset, strlen(typeset)) == 0)
            return &spellings[i];
    }
    return NULL;
}

static bool is_superscript(const struct spelling *spelling)
{
    return spelling && spelling->plain[0] == '^' && spelling->plain[1] != '\0';
}

char *typography_plain(const char *text)
{
    char *plain = NEW(char, 2 * strlen(text) + 1);
    char *end = plain;
    bool follows_superscript = false;
    while (*text) {
        const struct spelling *found = spelling_at(text);
        if (found) {
            bool continues_power = follows_superscript && is_superscript(found);
            end = stpcpy(end, continues_power ? found->plain + 1 : found->plain);
            text += strlen(found->typeset);
        } else {
            *end++ = *text++;
        }
        follows_superscript = is_superscript(found);

        bool is_leading_space = end == plain + 1 && *plain == ' ';
        if (is_leading_space)
            end = plain;
    }

    while (end > plain && end[-1] == ' ')
        end--;
    *end = '\0';
    return plain;
}

/* Recognising a text's encoding, converting it with iconv, and making its line ends uniform. */
#include "text/decode.h"

#include "base/memory.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

enum { CTRL_Z = 0x1a };

/* Without a mark, a wide encoding shows in the zeros of its first characters, which are ASCII in
 * every format that we read. In `zeros`, "0" stands for a zero byte and "x" for any other. */
static const struct wide_encoding {
    const char *name, *mark, *zeros;
    size_t unit;
} wide_encodings[] = {
    {"UTF-32LE", "\xff\xfe\0\0", "x000", 4},
    {"UTF-32BE", "\0\0\xfe\xff", "000x", 4},
    {"UTF-16LE", "\xff\xfe", "x0x0", 2},
    {"UTF-16BE", "\xfe\xff", "0x0x", 2},
};

static const struct wide_encoding *find_wide_encoding(const char *bytes, size_t size)
{
    char zeros[5] = "";
    for (size_t i = 0; i < 4 && i < size; i++)
        zeros[i] = bytes[i] ? 'x' : '0';
    for (size_t i = 0; i < COUNT_OF(wide_encodings); i++) {
        const struct wide_encoding *wide = &wide_encodings[i];
        if ((size >= wide->unit && memcmp(bytes, wide->mark, wide->unit) == 0) ||
            strcmp(zeros, wide->zeros) == 0)
            return wide;
    }
    return NULL;
}

/* Returns false, with nothing to free, if the bytes are not in that encoding. */
static bool convert(const char *encoding, const char *bytes, size_t size, struct text *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t room = strcmp(encoding, "UTF-8") == 0 ? size : 3 * size;
    char *in = (char *)bytes, *start = memory_new(room + 1, 1), *out = start;
    bool converted = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    if (!converted) {
        free(start);
        return false;
    }
    text->bytes = start;
    text->size = (size_t)(out - start);
    return true;
}

/* Marks are dropped wherever they stand, since joining files leaves them in the middle. */
static void normalize_text(struct text *text)
{
    const char *in = text->bytes, *end = in + text->size;
    char *out = text->bytes;
    while (end > in && (end[-1] == '\0' || end[-1] == CTRL_Z))
        end--;
    while (in < end) {
        if (*in == '\r') {
            size_t run = strspn(in, "\r"); /* A text-mode copy of "\r\n" gives "\r\r\n". */
            in += in[run] == '\n' ? run + 1 : run;
            *out++ = '\n';
        } else if (*in == '\xef' && strncmp(in, "\xef\xbb\xbf", 3) == 0) {
            in += 3;
        } else {
            *out++ = *in++;
        }
    }
    *out = '\0';
    text->size = (size_t)(out - text->bytes);
}

int text_decode(const char *bytes, size_t size, struct text *text, struct error *err)
{
    *text = (struct text){0};
    const struct wide_encoding *wide = find_wide_encoding(bytes, size);
    if (wide && !convert(wide->name, bytes, size, text))
        return error_set(err, ERROR_INVALID, "",
                         "The file starts as %s text, but is damaged or cut short. Save it again "
                         "as UTF-8.",
                         wide->name);
    if (!wide && !convert("UTF-8", bytes, size, text)) {
        text->is_guessed = true;
        if (!convert("WINDOWS-1252", bytes, size, text) && !convert("LATIN1", bytes, size, text))
            return error_set(err, ERROR_INVALID, "", "The file is not UTF-8. Save it as UTF-8.");
    }
    normalize_text(text);
    size_t length = strlen(text->bytes);
    if (length == text->size)
        return 0;
    error_fill(err, ERROR_INVALID, "",
               "The file is not text: line %ld holds a zero byte. Save it as plain text in UTF-8.",
               text_line_of(text->bytes, text->bytes + length));
    free(text->bytes);
    *text = (struct text){0};
    return -1;
}

bool text_is_plain(const char *bytes, size_t size)
{
    uint64_t high = 0, word;
    size_t i = 0;
    for (; i + sizeof word <= size; i += sizeof word) {
        memcpy(&word, bytes + i, sizeof word);
        high |= word;
    }
    for (; i < size; i++)
        high |= (unsigned char)bytes[i];
    return !(high & 0x8080808080808080) && !memchr(bytes, '\r', size) &&
           !memchr(bytes, '\0', size) && !memchr(bytes, CTRL_Z, size);
}

long text_line_of(const char *text, const char *place)
{
    long line = 1;
    for (; text < place; text++)
        line += *text == '\n';
    return line;
}

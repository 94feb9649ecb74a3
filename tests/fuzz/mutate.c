/* A driver for the fuzz targets that needs no libFuzzer, and does the same on every run:
 *
 *     fuzz_NAME SEED COUNT FILE...
 *
 * gives the target each file, and then COUNT damaged copies of it. */
#include "base/file.h"
#include "base/memory.h"
#include "formats/index.h"
#include "properties.h"

#include <string.h>

enum { MAX_EDITS = 4, LONGEST_INSERT = 64, LARGEST_SEED = 1 << 20 };

static size_t draw(uint64_t *state, size_t below)
{
    return below ? index_hash(++*state) % below : 0;
}

static size_t insert(char *bytes, size_t size, size_t at, const char *added, size_t length)
{
    char copy[LONGEST_INSERT];
    memcpy(copy, added, length);
    memmove(bytes + at + length, bytes + at, size - at);
    memcpy(bytes + at, copy, length);
    return size + length;
}

/* Returns the new size. */
static size_t damage(char *bytes, size_t size, uint64_t *state)
{
    static const char *const words[] = {
        "-1", "0",  "1e308", "1e-320", "4294967296",           "nan", "*", "/",
        "\n", "\"", ",",     " ",      "99999999999999999999", "\xff"};
    size_t at = draw(state, size), other = draw(state, size);
    size_t length = draw(state, LONGEST_INSERT);
    const char *word = words[draw(state, COUNT_OF(words))];
    switch (draw(state, 8)) {
    case 0:
        return at;
    case 1:
        length = length < size - at ? length : size - at;
        memmove(bytes + at, bytes + at + length, size - at - length);
        return size - length;
    case 2:
        return insert(bytes, size, at, bytes + other,
                      length < size - other ? length : size - other);
    case 3:
    case 4:
        return insert(bytes, size, at, word, strlen(word));
    case 5:
        bytes[at] = (char)draw(state, 256);
        return size;
    default:
        bytes[at] = (char)('0' + draw(state, 10));
        return size;
    }
}

static void try_copies(const char *seed, size_t seed_size, long count, uint64_t state)
{
    char *bytes = NEW(char, seed_size + (size_t)MAX_EDITS * LONGEST_INSERT);
    for (long copy = 0; copy <= count; copy++) {
        size_t size = seed_size;
        memcpy(bytes, seed, size);
        for (size_t edits = copy ? 1 + draw(&state, MAX_EDITS) : 0; edits; edits--)
            size = damage(bytes, size, &state);
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, size);
    }
    free(bytes);
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        fprintf(stderr, "Usage: %s SEED COUNT FILE...\n", argv[0]);
        return 2;
    }
    for (int i = 3; i < argc; i++) {
        struct error err;
        size_t size;
        char *seed = file_read(argv[i], LARGEST_SEED, &size, &err);
        fprintf(stderr, "%s\n", seed ? argv[i] : err.message);
        if (!seed)
            return 1;
        try_copies(seed, size, strtol(argv[2], NULL, 10), index_hash(strtoull(argv[1], NULL, 10)));
        free(seed);
    }
    return 0;
}

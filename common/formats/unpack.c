/* zlib, liblzma and liblz4, within the limit on unpacked size. */
#include "formats/unpack.h"

#include "base/memory.h"
#include "formats/limits.h"

#define ZLIB_CONST
#include <limits.h>
#include <lz4.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>

enum { XZ_MEMORY = 256 << 20, CHUNK = 1 << 16, FIRST_ROOM = (64 << 20) / LIMIT_SCALE };

/* Few grids pack to less than one part in this many; those that do are unpacked twice. */
enum { LIKELY_RATIO = 100 };

/* Output that does not fit the room is only counted. */
struct sink {
    char *bytes;
    size_t size, room, limit;
};

static bool pour(struct sink *sink, const unsigned char *chunk, size_t size)
{
    sink->size += size;
    if (sink->size <= sink->room)
        memcpy(sink->bytes + sink->size - size, chunk, size);
    return sink->size <= sink->limit;
}

static bool inflate_all(const char *bytes, size_t size, struct sink *sink)
{
    z_stream stream = {.next_in = (const Bytef *)bytes, .avail_in = (uInt)size};
    int status = inflateInit2(&stream, MAX_WBITS + 32); /* Either a zlib or a gzip header. */
    while (status == Z_OK) {
        unsigned char chunk[CHUNK];
        stream.next_out = chunk;
        stream.avail_out = CHUNK;
        status = inflate(&stream, Z_NO_FLUSH);
        if (!pour(sink, chunk, CHUNK - stream.avail_out))
            status = Z_BUF_ERROR;
        if (status == Z_STREAM_END && stream.avail_in && *stream.next_in == 0x1f)
            status = inflateReset(&stream); /* Another gzip member follows. */
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

static bool decode_xz(const char *bytes, size_t size, struct sink *sink)
{
    lzma_stream stream = {.next_in = (const uint8_t *)bytes, .avail_in = size};
    lzma_ret status = lzma_stream_decoder(&stream, XZ_MEMORY, LZMA_CONCATENATED);
    while (status == LZMA_OK) {
        unsigned char chunk[CHUNK];
        stream.next_out = chunk;
        stream.avail_out = CHUNK;
        status = lzma_code(&stream, LZMA_FINISH);
        if (!pour(sink, chunk, CHUNK - stream.avail_out))
            status = LZMA_BUF_ERROR;
    }
    lzma_end(&stream);
    return status == LZMA_STREAM_END;
}

static bool unpack(enum packing packing, const char *bytes, size_t size, struct sink *sink)
{
    return size <= INT_MAX && (packing == PACKING_XZ ? decode_xz : inflate_all)(bytes, size, sink);
}

enum packing unpack_recognise(const char *bytes, size_t size)
{
    if (size > 3 && memcmp(bytes, "\x1f\x8b\x08", 3) == 0)
        return PACKING_ZLIB;
    return size > 6 && memcmp(bytes, "\3757zXZ", 6) == 0 ? PACKING_XZ : PACKING_NONE;
}

/* A large file is first only counted, so that one past the limit is refused in little memory. */
char *unpack_file(const char *bytes, size_t size, size_t *unpacked_size, struct error *err)
{
    enum packing packing = unpack_recognise(bytes, size);
    size_t room = size < FIRST_ROOM / LIKELY_RATIO ? size * LIKELY_RATIO : FIRST_ROOM;
    struct sink sink = {.bytes = NEW(char, room + 1), .room = room, .limit = LIMIT_UNPACKED_BYTES};
    if (!unpack(packing, bytes, size, &sink)) {
        if (sink.size > sink.limit)
            error_fill(err, ERROR_TOO_LARGE, "",
                       "The file unpacks to more than %zu MiB, which is the limit. Unpack it "
                       "yourself.",
                       sink.limit >> 20);
        else
            error_fill(err, ERROR_INVALID, "", "The compressed file is damaged or cut short.");
        free(sink.bytes);
        return NULL;
    }
    *unpacked_size = sink.size;
    if (sink.size <= sink.room)
        return memory_resize(sink.bytes, sink.size + 1, 1);
    free(sink.bytes);
    sink = (struct sink){NEW(char, sink.size + 1), 0, sink.size, sink.size};
    unpack(packing, bytes, size, &sink);
    return sink.bytes;
}

bool unpack_block(enum packing packing, const char *bytes, size_t size, char *out, size_t out_size)
{
    if (packing == PACKING_LZ4)
        return size <= INT_MAX && out_size <= INT_MAX &&
               LZ4_decompress_safe(bytes, out, (int)size, (int)out_size) == (int)out_size;
    struct sink sink = {out, 0, out_size, out_size};
    return unpack(packing, bytes, size, &sink) && sink.size == out_size;
}

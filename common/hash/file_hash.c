/* Hashes a file a block at a time, with libsodium. */
#include "hash/file_hash.h"

#include <fcntl.h>
#include <sodium.h>
#include <sys/stat.h>
#include <unistd.h>

static int hash_open_file(int descriptor, const char *path, char hash[FILE_HASH_SIZE],
                          struct error *err)
{
    struct stat status;
    if (fstat(descriptor, &status) < 0 || !S_ISREG(status.st_mode))
        return error_set(err, ERROR_INVALID, "", "%s is not a file. Give the path of a file.",
                         path);

    unsigned char block[1 << 16], digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    ssize_t count;
    while ((count = read(descriptor, block, sizeof block)) > 0)
        crypto_hash_sha256_update(&state, block, count);
    if (count < 0)
        return error_system(err, "Cannot read %s", path);

    crypto_hash_sha256_final(&state, digest);
    sodium_bin2hex(hash, FILE_HASH_SIZE, digest, sizeof digest);
    return 0;
}

int file_hash(const char *path, char hash[FILE_HASH_SIZE], struct error *err)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* A FIFO must not block. */
    if (descriptor < 0)
        return error_system(err, "Cannot open %s", path);
    int status = hash_open_file(descriptor, path, hash, err);
    close(descriptor);
    return status;
}

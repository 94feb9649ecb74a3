/* Allocation that does not return on failure. */
#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

static void *require(void *block)
{
    if (!block) {
        fputs("Out of memory.\n", stderr);
        _Exit(EXIT_OUT_OF_MEMORY);
    }
    return block;
}

/* Asks for transparent huge pages: the page faults on a large array can cost more than the
 * arithmetic done on it. */
static void *prefer_huge_pages(char *block, size_t bytes)
{
    enum { HUGE_PAGE = 2 << 20 };
    size_t skip = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= skip + HUGE_PAGE)
        madvise(block + skip, (bytes - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return block;
}

void *memory_new(size_t count, size_t size)
{
    return prefer_huge_pages(require(calloc(count ? count : 1, size)), count * size);
}

void *memory_resize(void *block, size_t count, size_t size)
{
    return require(reallocarray(block, count ? count : 1, size));
}

void *memory_reserve(void *block, size_t *capacity, size_t needed, size_t size)
{
    if (block && needed <= *capacity)
        return block;
    size_t doubled = 2 * *capacity;
    *capacity = needed > doubled ? needed : doubled;
    return memory_resize(block, *capacity, size);
}

void *memory_copy(const void *block, size_t count, size_t size)
{
    void *copy = memory_resize(NULL, count, size);
    return count ? memcpy(copy, block, count * size) : copy;
}

char *memory_copy_text(const char *text)
{
    return require(strdup(text));
}

char *memory_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return require(length < 0 ? NULL : text);
}

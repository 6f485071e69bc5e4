/* Stand-ins for memcpy() and its kin, whose accesses the compiler cannot instrument. */
#include <stdlib.h>

#include "explore/runtime/hook.h"

static void *copy(void *to, const void *from, size_t size)
{
    if (!size)
        return to;
    rbx_plain_read(from, size);
    rbx_plain_write(to, size);
    return memmove(to, from, size);
}

static void *fill(void *to, int byte, size_t size)
{
    if (!size)
        return to;
    rbx_plain_write(to, size);
    return memset(to, byte, size);
}

/* Reads up to the end of the text, or `most` bytes. Returns its length. */
static size_t read_text(const char *text, size_t most)
{
    size_t length = strnlen(text, most);
    rbx_plain_read(text, length < most ? length + 1 : length);
    return length;
}

/* Reads as far as the first difference, and no further. */
static int compare(const unsigned char *left, const unsigned char *right, size_t most, bool as_text)
{
    size_t same = 0;
    while (same < most && left[same] == right[same] && (left[same] || !as_text))
        same++;
    rbx_plain_read(left, same < most ? same + 1 : same);
    rbx_plain_read(right, same < most ? same + 1 : same);
    return same < most ? left[same] - right[same] : 0;
}

static char *append(char *to, const char *from, size_t most)
{
    char *end = to + read_text(to, PTRDIFF_MAX);
    size_t length = strnlen(from, most);
    copy(end, from, length);
    rbx_settle();
    fill(end + length, 0, 1);
    return to;
}

#define STANDIN(type, name, parameters, result)                                                    \
    type standin_##name parameters                                                                 \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return result;                                                                             \
    }

/* clang-format off */
STANDIN(void *, memmove, (void *to, const void *from, size_t size), copy(to, from, size))
STANDIN(void *, mempcpy, (void *to, const void *from, size_t size), (char *)copy(to, from, size) + size)
STANDIN(void *, bcopy, (const void *from, void *to, size_t size), copy(to, from, size))
STANDIN(void *, memset, (void *to, int byte, size_t size), fill(to, byte, size))
STANDIN(void *, bzero, (void *to, size_t size), fill(to, 0, size))
STANDIN(int, memcmp, (const void *a, const void *b, size_t size), compare(a, b, size, false))
STANDIN(int, strncmp, (const void *a, const void *b, size_t size), compare(a, b, size, true))
STANDIN(int, strcmp, (const void *a, const void *b), compare(a, b, PTRDIFF_MAX, true))
STANDIN(size_t, strlen, (const char *text), read_text(text, PTRDIFF_MAX))
STANDIN(size_t, strnlen, (const char *text, size_t most), read_text(text, most))
STANDIN(char *, strcpy, (char *to, const char *from), copy(to, from, strlen(from) + 1))
STANDIN(char *, strcat, (char *to, const char *from), append(to, from, PTRDIFF_MAX))
STANDIN(char *, strncat, (char *to, const char *from, size_t most), append(to, from, most))
/* clang-format on */

char *standin_stpcpy(char *to, const char *from)
{
    RBX_HOOK;
    size_t length = strlen(from);
    return (char *)copy(to, from, length + 1) + length;
}

char *standin_strncpy(char *to, const char *from, size_t size)
{
    RBX_HOOK;
    size_t length = read_text(from, size);
    return memcpy(fill(to, 0, size), from, length);
}

void *standin_memchr(const void *bytes, int byte, size_t size)
{
    RBX_HOOK;
    char *found = memchr(bytes, byte, size);
    rbx_plain_read(bytes, found ? (size_t)(found - (const char *)bytes) + 1 : size);
    return found;
}

char *standin_strchr(const char *text, int byte)
{
    RBX_HOOK;
    rbx_plain_read(text, (size_t)(strchrnul(text, byte) - text) + 1);
    return strchr(text, byte);
}

/* The library's would call the tested code with memory of its own in hand, which a schedule that
 * ends there would lose. This is a Shell sort, in place. */
void standin_qsort(char *items, size_t count, size_t size, int (*order)(const void *, const void *))
{
    RBX_HOOK;
    if (count < 2)
        return;
    rbx_plain_write(items, count * size);
    for (size_t gap = count / 3 + 1;; gap = gap / 3 + 1) {
        for (size_t next = gap; next < count; next++) {
            for (size_t at = next;
                 at >= gap && order(items + (at - gap) * size, items + at * size) > 0; at -= gap) {
                for (char *byte = items + at * size; byte < items + (at + 1) * size; byte++) {
                    char other = *(byte - gap * size);
                    *(byte - gap * size) = *byte;
                    *byte = other;
                }
            }
        }
        if (gap == 1)
            return;
    }
}

void *standin_memcpy(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *__tsan_memcpy(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *__tsan_memmove(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *__tsan_memset(void *to, int byte, size_t size) SAME_AS(standin_memset);
void *standin_explicit_bzero(void *to, size_t size) SAME_AS(standin_bzero);
int standin_bcmp(const void *a, const void *b, size_t size) SAME_AS(standin_memcmp);

/* Reads the small files of /proc and /sys. It allocates nothing, so it is safe after a crash. */
#ifndef RB_PROGRAM_SMALL_FILE_H
#define RB_PROGRAM_SMALL_FILE_H

#include <fcntl.h>
#include <stddef.h>
#include <unistd.h>

/* Leaves `text` empty if the file cannot be read. */
static inline char *rb_read_small_file(const char *path, char *text, size_t size)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = file < 0 ? 0 : read(file, text, size - 1);
    if (file >= 0)
        close(file);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

#endif

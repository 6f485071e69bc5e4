#include "explore/runtime/files.h"

#include <fcntl.h>
#include <stdio_ext.h>
#include <unistd.h>

#include "explore/runtime/hook.h"
#include "explore/runtime/locks.h"
#include "sync/fail.h"

enum { KEPT_BYTES = 4096, MOST_OPEN = 64 };

static FILE *sink, *real_stdout, *real_stderr;
static char output[KEPT_BYTES]; /* a ring */
static size_t output_size;

/* A schedule may end at any point, so what it left open is closed for it. */
static struct opened {
    FILE *stream;
    int descriptor;
} opened[MOST_OPEN];

static size_t open_count;

static ssize_t keep(void *unused, const char *bytes, size_t size)
{
    (void)unused;
    for (size_t i = 0; rbx_tracing && i < size; i++)
        output[output_size++ % KEPT_BYTES] = bytes[i];
    return (ssize_t)size;
}

void rbx_files_begin(void)
{
    if (!sink) {
        sink = fopencookie(NULL, "w", (cookie_io_functions_t){.write = keep});
        if (!sink)
            rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot open a stream");
        setvbuf(sink, NULL, _IONBF, 0);
        __fsetlocking(sink, FSETLOCKING_BYCALLER); /* or a crash inside printf() would keep it */
        real_stdout = stdout;
        real_stderr = stderr;
    }
    output_size = 0;
    stdout = stderr = sink;
}

void rbx_files_end(void)
{
    stdout = real_stdout;
    stderr = real_stderr;
    for (; open_count; open_count--)
        opened[open_count - 1].stream ? fclose(opened[open_count - 1].stream)
                                      : close(opened[open_count - 1].descriptor);
}

void rbx_print_output(FILE *out)
{
    size_t first = output_size > KEPT_BYTES ? output_size - KEPT_BYTES : 0;
    if (output_size)
        fprintf(out, "%s it printed:\n", first ? "The end of what" : "What");
    for (size_t i = first; i < output_size; i++) {
        unsigned char byte = (unsigned char)output[i % KEPT_BYTES];
        if (i == first || output[(i - 1) % KEPT_BYTES] == '\n')
            fputs("  | ", out);
        fputc(byte == '\n' || byte == '\t' || (byte >= ' ' && byte != 0x7f) ? byte : '?', out);
        if (i + 1 == output_size && byte != '\n')
            fputc('\n', out);
    }
}

static void remember(struct opened file)
{
    opened[open_count++] = file;
    rbx_result.gap = "it uses a file, whose contents the search does not follow";
    rbx_effect();
    if (open_count == MOST_OPEN)
        rbx_unsupported("has %d files open at once", MOST_OPEN);
}

static void forget(const FILE *stream, int descriptor)
{
    for (size_t i = open_count; i-- > 0;)
        if ((stream && opened[i].stream == stream) || opened[i].descriptor == descriptor)
            opened[i] = opened[--open_count];
}

FILE *standin_fopen(const char *path, const char *mode)
{
    RBX_HOOK;
    FILE *stream = fopen(path, mode);
    if (stream)
        remember((struct opened){stream, fileno(stream)});
    return stream;
}

int standin_fclose(FILE *stream)
{
    if (stream == sink || stream == stdin)
        return 0;
    forget(stream, fileno(stream));
    return fclose(stream);
}

int standin_open(const char *path, int flags, mode_t mode)
{
    RBX_HOOK;
    int descriptor = open(path, flags, mode);
    if (descriptor >= 0)
        remember((struct opened){NULL, descriptor});
    return descriptor;
}

int standin_close(int descriptor)
{
    forget(NULL, descriptor);
    return descriptor <= STDERR_FILENO ? 0 : close(descriptor);
}

ssize_t standin_write(int descriptor, const char *bytes, size_t size)
{
    RBX_HOOK;
    rbx_plain_read(bytes, size);
    if (descriptor == STDOUT_FILENO || descriptor == STDERR_FILENO)
        return keep(NULL, bytes, size);
    return write(descriptor, bytes, size);
}

int standin_fileno(FILE *stream)
{
    return stream == sink ? STDOUT_FILENO : fileno(stream);
}

/* A buffer of the tested code's would not outlast the schedule. */
int standin_setvbuf(void)
{
    return 0;
}

/* One lock serves for all streams. */
static pthread_mutex_t stream_lock RBX_PER_SCHEDULE = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

void standin_flockfile(void)
{
    RBX_HOOK;
    rbx_mutex_lock(&stream_lock, RB_FOREVER);
}

void standin_funlockfile(void)
{
    RBX_HOOK;
    rbx_mutex_unlock(&stream_lock);
}

FILE *standin_fopen64(const char *path, const char *mode) SAME_AS(standin_fopen);
int standin_open64(const char *path, int flags, mode_t mode) SAME_AS(standin_open);
int standin_setbuf(void) SAME_AS(standin_setvbuf);
int standin_setlinebuf(void) SAME_AS(standin_setvbuf);
int standin_alarm(void) SAME_AS(standin_setvbuf);

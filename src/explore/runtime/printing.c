/* Stand-ins for the calls that print, which read the tested code's text and may write to it. */
#include <printf.h>
#include <stdarg.h>
#include <stdio.h>

#include "explore/runtime/hook.h"

enum { MOST_ARGUMENTS = 32 };

/* Only the first byte of each, as a precision may stop the reading before the end. */
static void read_strings(const char *format, va_list original)
{
    int types[MOST_ARGUMENTS];
    if (!strchr(format, 's') || strstr(format, ".*") || strstr(format, ".0") || strchr(format, '$'))
        return;
    size_t count = parse_printf_format(format, MOST_ARGUMENTS, types);
    va_list arguments;
    va_copy(arguments, original);
    for (size_t i = 0; i < count && i < MOST_ARGUMENTS; i++) {
        if (types[i] == (PA_DOUBLE | PA_FLAG_LONG_DOUBLE))
            break;
        if (types[i] == PA_DOUBLE) {
            (void)va_arg(arguments, double);
            continue;
        }
        const char *text = va_arg(arguments, const char *); /* or a number, in the same place */
        if (types[i] == PA_STRING && text)
            rbx_plain_read(text, 1);
    }
    va_end(arguments);
}

static int print_to_text(char *to, size_t size, const char *format, va_list arguments)
{
    read_strings(format, arguments);
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length < 0 || size == 0)
        return length;
    size = (size_t)length < size ? (size_t)length + 1 : size;
    rbx_plain_write(to, size);
    return vsnprintf(to, size, format, arguments);
}

static int print_to_stream(FILE *stream, const char *format, va_list arguments)
{
    read_strings(format, arguments);
    return vfprintf(stream, format, arguments);
}

#define PRINTER(name, parameters, call)                                                            \
    int standin_##name parameters                                                                  \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int length = call;                                                                         \
        va_end(arguments);                                                                         \
        return length;                                                                             \
    }

/* clang-format off */
PRINTER(snprintf, (char *to, size_t size, const char *format, ...), print_to_text(to, size, format, arguments))
PRINTER(sprintf, (char *to, const char *format, ...), print_to_text(to, PTRDIFF_MAX, format, arguments))
PRINTER(fprintf, (FILE *stream, const char *format, ...), print_to_stream(stream, format, arguments))
PRINTER(printf, (const char *format, ...), print_to_stream(stdout, format, arguments))
/* clang-format on */

int standin_fputs(const char *text, FILE *stream)
{
    RBX_HOOK;
    rbx_plain_read(text, strlen(text) + 1);
    return fputs(text, stream);
}

int standin_puts(const char *text)
{
    RBX_HOOK;
    rbx_plain_read(text, strlen(text) + 1);
    return puts(text);
}

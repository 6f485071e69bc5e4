#include "explore/page/markup.h"

#include <stdarg.h>
#include <string.h>

#include "program/escaping.h"

void rbx_markup(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%')
            fputc(*format, out);
        else if (*++format == 's')
            rb_write_markup_text(va_arg(arguments, const char *), out);
        else if (*format == 'd')
            fprintf(out, "%d", va_arg(arguments, int));
        else if (*format == 'u')
            fprintf(out, "%u", va_arg(arguments, unsigned));
        else if (*format++ == 'z')
            fprintf(out, "%zu", va_arg(arguments, size_t));
    }
    va_end(arguments);
}

void rbx_markup_sentence(FILE *out, const char *text)
{
    char copy[1024], *rest = copy, *opens, *closes;
    snprintf(copy, sizeof copy, "%s", text);
    for (char *arrow = copy; (arrow = strstr(arrow, " -> "));) {
        if (strlen(copy) + 2 > sizeof copy)
            break;
        memmove(arrow + 4, arrow + 3, strlen(arrow + 3) + 1);
        memcpy(arrow + 1, (char[]){'\xe2', '\x86', '\x92'},
               3); /* one character, which no line break splits */
    }
    while ((opens = strchr(rest, '`')) && (closes = strchr(opens + 1, '`'))) {
        *opens = *closes = '\0';
        rbx_markup(out, "%s<code>%s</code>", rest, opens + 1);
        rest = closes + 1;
    }
    rbx_markup(out, "%s", rest);
}

#include "explore/engine/finding.h"

#include <stdarg.h>
#include <stdio.h>

#include "explore/engine/fiber.h"

struct rbx_result rbx_result;

void rbx_found(enum rbx_finding finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(rbx_result.detail, sizeof rbx_result.detail, format, arguments);
    va_end(arguments);
    rbx_result.finding = finding;
    rbx_fibers_end();
}

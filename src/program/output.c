#include "program/output.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "sync/fail.h"

void rb_prepare_output(void)
{
    static char buffer[1 << 14];
    setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void rb_flush_output(void)
{
    if (fflush(stdout) || ferror(stdout))
        rb_fail(RB_EXIT_RESOURCE, "cannot write the results: %s", strerror(errno));
}

/* -x cache: plays a list of accesses, such as "0rA,1wA", on the model of finite caches. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "experiments/memory-order/caches.h"
#include "experiments/memory-order/experiments.h"

/* An access is a core's digit, r or w, and a line's letter. A comma follows all but the last. */
enum { CORE, VERB, LINE, LENGTH };

static const char *letter_of(unsigned line)
{
    static char name[2];
    name[0] = (char)('A' + line);
    return name;
}

unsigned cores_in_script(const char *script)
{
    unsigned cores = 1;
    for (const char *access = script;; access += LENGTH + 1) {
        size_t length = strcspn(access, ",");
        unsigned core = (unsigned)(access[CORE] - '0');
        if (length != LENGTH || core >= MAX_CORES || !strchr("rwRW", access[VERB]) ||
            !isalpha((unsigned char)access[LINE]))
            rb_fail(RB_EXIT_USAGE,
                    "--accesses '%.*s': expected a core from 0 to %d, then r or w, then a letter "
                    "that names a line, as in 0rA,1wA",
                    (int)length, access, MAX_CORES - 1);
        cores = core < cores ? cores : core + 1;
        if (!access[LENGTH])
            return cores;
    }
}

void play_script(struct rb_experiment *experiment, const char *script, struct cache_setup setup)
{
    struct caches *caches = caches_create(setup.cores, setup.capacity, letter_of);
    FILE *out = caches->trace = rb_experiment_out(experiment);
    caches->trace_hits = true;
    introduce_caches(experiment, setup);
    fputs("Each row starts with the state of its line in each cache, after the access.\n\n", out);
    for (size_t at = 0, length = strlen(script); at < length; at += LENGTH + 1) {
        const char *access = script + at;
        caches_access(caches, (unsigned)(access[CORE] - '0'),
                      (unsigned)(toupper(access[LINE]) - 'A'), tolower(access[VERB]) == 'w');
    }
    fputc('\n', out);
    for (enum event event = 0; event < EVENTS; event++)
        rb_put_count(&experiment->record, event_names[event].field, event_names[event].heading,
                     caches->counts[event]);
    free(caches);
}

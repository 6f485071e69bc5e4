/* ledger-show: prints a ledger by process and device. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "program/record.h"
#include "seqlock-accounting/ledger/ledger.h"
#include "sync/fail.h"

static void insist(const char *path, enum ledger_status status)
{
    if (status != LEDGER_OK)
        rb_fail(RB_EXIT_USAGE, "%s: %s", path,
                status == LEDGER_SYSTEM_ERROR ? strerror(errno) : ledger_explain(status));
}

static void print_reading(const char *who, unsigned device, struct ledger_reading reading)
{
    printf("%-22s %6u", who, device);
    for (int category = 0; category < LEDGER_CATEGORIES; category++)
        printf(" %13" PRIu64, reading.bytes[category]);
    printf(" %13" PRIu64 "%s\n", reading.total, reading.best_effort ? "  best effort" : "");
}

static void show(const char *path, struct ledger *ledger)
{
    printf("%4s %10s %-6s %6s %13s %13s %13s %13s\n", "slot", "pid", "state", "device", "context",
           "module", "data", "total bytes");
    struct ledger_reading reading;
    for (unsigned slot = 0; slot < LEDGER_SLOTS; slot++) {
        struct ledger_owner owner;
        insist(path, ledger_owner(ledger, slot, &owner));
        char who[64];
        snprintf(who, sizeof who, "%4u %10" PRId64 " %s", slot, owner.pid,
                 owner.alive ? "alive" : "dead");
        bool is_empty = owner.in_use;
        for (unsigned device = 0; owner.in_use && device < LEDGER_DEVICES; device++) {
            insist(path, ledger_read(ledger, slot, device, &reading));
            is_empty &= reading.total == 0;
            if (reading.total)
                print_reading(who, device, reading);
        }
        if (is_empty)
            printf("%-22s %6s\n", who, "-");
    }
    for (unsigned device = 0; device < LEDGER_DEVICES; device++) {
        insist(path, ledger_sum(ledger, device, &reading));
        if (reading.total)
            print_reading("all", device, reading);
    }
    rb_flush_output();
}

int main(int argc, char **argv)
{
    const char *path = NULL;
    uint64_t every_ms = 0;
    bool recover = false;
    /* clang-format off */
    const struct rb_option flags[] = {
        {0, {"watch"}, "MS", "Print it again at this interval, until interrupted.",
         .number = &every_ms, .min = 1, .max = INT32_MAX},
        {0, {"recover"}, NULL, "First clear the slots of dead processes.", .on = &recover},
    };
    /* clang-format on */
    struct rb_options options = {.summary = "Shows a ledger's bytes by process and device.",
                                 .operand_name = "FILE",
                                 .operand = &path};
    rb_prepare_output();
    rb_options_add(&options, flags, RB_LENGTH(flags));
    rb_options_parse(&options, argc, argv);

    /* Read-only first, so that a mistyped name is never created. */
    struct ledger *ledger;
    insist(path, ledger_open(path, &(struct ledger_options){.read_only = true}, &ledger));
    if (recover) {
        unsigned count;
        ledger_close(ledger);
        insist(path, ledger_open(path, NULL, &ledger));
        insist(path, ledger_recover(ledger, &count));
        rb_warn("recovered %u slot(s)", count);
    }
    show(path, ledger);
    struct timespec interval = {(time_t)(every_ms / 1000), (long)(every_ms % 1000 * 1000000)};
    while (every_ms && nanosleep(&interval, NULL) == 0) {
        putchar('\n');
        show(path, ledger);
    }
    ledger_close(ledger);
    return RB_EXIT_OK;
}

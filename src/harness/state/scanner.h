/* How a worker mixes scans into its operations. A scanner belongs to one thread. It is kept out of
 * the chooser, which the plain loops hold in registers. */
#ifndef RB_HARNESS_STATE_SCANNER_H
#define RB_HARNESS_STATE_SCANNER_H

#include "harness/state/chooser.h"
#include "harness/state/config.h"

struct rb_scanner {
    uint32_t pct;
    uint32_t length;
    uint32_t last_low; /* the greatest key at which a scan can start */
    uint64_t owed;     /* in hundredths */
};

static inline struct rb_scanner rb_new_scanner(const struct rb_config *config)
{
    uint64_t length = config->scan_length < config->range ? config->scan_length : config->range;
    return (struct rb_scanner){.pct = (uint32_t)config->scan_pct,
                               .length = (uint32_t)length,
                               .last_low = (uint32_t)(config->range - length + 1)};
}

/* A worker scans whenever it is behind its share. Counting effective updates, that goes first, as
 * failed updates may leave no turn for a read. Counting attempts, it waits for the coin to give a
 * read. */
RB_INLINE bool rb_scan_is_due(struct rb_scanner *scanner, struct rb_chooser *chooser)
{
    scanner->owed += scanner->pct;
    if (scanner->owed < 100 || (!chooser->effective && rb_next_toss_is_update(chooser)))
        return false;
    scanner->owed -= 100;
    rb_update_is_due(chooser); /* This turn counts towards the updates' share too. */
    return true;
}

/* The scan that starts at `low`, or as near to it as the range allows. */
RB_INLINE struct rb_operation rb_scan_from(const struct rb_scanner *scanner, rb_key low)
{
    low = low < scanner->last_low ? low : scanner->last_low;
    return (struct rb_operation){.verb = RB_READ, .key = low, .value = low + scanner->length - 1};
}

RB_INLINE struct rb_operation rb_choose_scan(const struct rb_scanner *scanner,
                                             struct rb_chooser *chooser)
{
    return rb_scan_from(scanner,
                        rb_key_from(rb_choose_bits(chooser), scanner->last_low, chooser->zipf));
}

#endif

/* Concurrency Kit's sequence lock, over the same accounts. Its readers retry without limit. */
#include <ck_sequence.h>

#include "seqlock-accounting/table.h"

static inline ck_sequence_t *sequence_of(struct account *account)
{
    return (ck_sequence_t *)account->plain.unused;
}

static inline void kit_write(struct account *account, unsigned device,
                             enum ledger_category category, uint64_t change)
{
    ck_sequence_write_begin(sequence_of(account));
    usage_change(&account->plain.devices[device], category, change);
    ck_sequence_write_end(sequence_of(account));
}

static inline struct ledger_reading kit_read(struct account *account, unsigned device)
{
    struct ledger_reading reading = {0};
    for (;; reading.retries++) {
        unsigned version = ck_sequence_read_begin(sequence_of(account));
        usage_copy(&account->plain.devices[device], &reading);
        if (!ck_sequence_read_retry(sequence_of(account), version))
            return reading;
    }
}

TABLE_OPERATIONS(kit)

const struct rb_structure rb_this_structure = {
    .name = "ck-sequence",
    .kind = RB_ACCOUNTS,
    .works_across_processes = true,
    .algorithms = {{.name = "seqlock", .summary = "ck_sequence", TABLE_VARIANT(kit, table_create)}},
};

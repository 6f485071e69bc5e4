/* In place of the ledger's file: memory in place of the mapping, and one process, which is alive.
 * The ledger's tests cover the real file, with real deaths. */
#include "seqlock-accounting/ledger/internal.h"

#include <string.h>

#include "explore/scenarios/scenario.h"

static struct ledger_region region;

enum ledger_status ledger_file_open(struct ledger *ledger, const char *path)
{
    (void)path;
    ledger->region = memset(&region, 0, offsetof(struct ledger_region, slots[RBX_MAX_THREADS]));
    return LEDGER_OK;
}

enum ledger_status ledger_file_claim(struct ledger *ledger, unsigned slot)
{
    (void)ledger, (void)slot;
    return LEDGER_OK;
}

void ledger_file_unclaim(struct ledger *ledger, unsigned slot)
{
    (void)ledger, (void)slot;
}

void ledger_file_close(struct ledger *ledger)
{
    (void)ledger;
}

enum ledger_status ledger_file_is_claimed(struct ledger *ledger, unsigned slot, bool *claimed)
{
    *claimed = ledger_has_slot(ledger, slot);
    return LEDGER_OK;
}

/* Uses the ledger as a GPU process would: reserve 1 GiB against a limit of 3 GiB, work, release.
 * Start as many as you like on one file; each also checks that the limit holds.
 *
 *     cc ledger_client.c $(pkg-config --cflags --libs rbledger) -o client
 *     ./client /dev/shm/gpus.ledger 1000
 */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "ledger.h"

#define GIB (UINT64_C(1) << 30)
#define LIMIT (3 * GIB)
#define DEVICE 0

static void insist(enum ledger_status status)
{
    if (status == LEDGER_OK)
        return;
    if (status == LEDGER_SYSTEM_ERROR)
        perror("ledger");
    else
        fprintf(stderr, "ledger: %s\n", ledger_explain(status));
    exit(1);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: %s FILE RESERVATIONS\n", argv[0]);
        return 2;
    }
    struct ledger *ledger;
    struct ledger_writer *writer;
    insist(ledger_open(argv[1], &(struct ledger_options){.wait_ms = 60000}, &ledger));
    insist(ledger_attach(ledger, LEDGER_THIS_THREAD, &writer));

    long granted = 0, refused = 0;
    while (granted < strtol(argv[2], NULL, 10)) {
        enum ledger_status status = ledger_reserve(writer, DEVICE, LEDGER_DATA, GIB, LIMIT);
        usleep(200); /* The work, or a wait for room. */
        if (status == LEDGER_OVER_LIMIT) {
            refused++;
            continue;
        }
        insist(status);
        granted++;
        struct ledger_reading sum;
        insist(ledger_sum_between_reservations(writer, DEVICE, &sum));
        insist(sum.total <= LIMIT ? LEDGER_OK : LEDGER_OVER_LIMIT);
        insist(ledger_remove(writer, DEVICE, LEDGER_DATA, GIB));
    }
    printf("granted %ld, refused %ld\n", granted, refused);
    ledger_close(ledger);
    return 0;
}

/* The file descriptors behind a ledger, and what becomes of them at a fork().
 *
 * A slot is claimed by a lock on one byte of the file. Linux has two kinds, which exclude each
 * other. One belongs to an open file, and lasts until the last descriptor or mapping of that open
 * file has gone. We use it wherever the process can open the file once more, for its claims alone.
 *
 * A child that was forked after privileges were dropped cannot. It uses the other kind, which
 * belongs to the process and needs only the descriptor that it inherited. The kernel drops those
 * locks when the process closes any descriptor of the file, so there we put off closing ours. */
#ifndef RB_LEDGER_DESCRIPTORS_H
#define RB_LEDGER_DESCRIPTORS_H

#include <sys/stat.h>

#include "seqlock-accounting/ledger/internal.h"

struct ledger_descriptors {
    int mapped;
    int claims; /* -1 if the file could not be opened again */
    bool writable;
    struct stat about;
    char link[48];         /* to `mapped`, in /proc */
    struct ledger *ledger; /* NULL if these only wait to be closed */
    struct ledger_descriptors *next;
};

/* One mutex for the process, under which no thread forks and the holder cannot be cancelled. */
void ledger_lock_process(void);
void ledger_unlock_process(void);

/* Both need that mutex. The first sets ledger->descriptors, or errno. The second keeps errno. */
bool ledger_open_descriptors(struct ledger *ledger, const char *path);
void ledger_close_descriptors(struct ledger *ledger);

#endif

/* The ledger's file, and the kernel locks on it that show who is alive. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "seqlock-accounting/ledger/internal.h"

struct header {
    char magic[8];
    uint32_t version;
};

static pthread_mutex_t registry_mutex = PTHREAD_MUTEX_INITIALIZER;
static struct ledger *open_ledgers;

static void lock_registry(void)
{
    pthread_mutex_lock(&registry_mutex);
}

static void unlock_registry(void)
{
    pthread_mutex_unlock(&registry_mutex);
}

/* A child that kept the claims would write its parent's slots, and keep them alive after it. */
static void forget_claims_in_child(void)
{
    for (struct ledger *ledger = open_ledgers; ledger; ledger = ledger->next_open) {
        if (ledger->claims_file >= 0)
            close(ledger->claims_file);
        ledger->claims_file = -1;
        pthread_mutex_init(&ledger->claims_mutex, NULL);
        for (unsigned slot = 0; slot < LEDGER_SLOTS; slot++)
            if (ledger->writers[slot].slot)
                ledger->writers[slot] = (struct ledger_writer){.ledger = ledger};
    }
    unlock_registry();
}

static void watch_for_forks(void)
{
    pthread_atfork(lock_registry, unlock_registry, forget_claims_in_child);
}

/* The file is made whole under another name and then linked into place, so nobody ever sees half
 * of one. Of several creators one wins, and the rest use its file. */
static bool create(const char *path)
{
    char draft[PATH_MAX];
    unsigned long long tag;
    if (getrandom(&tag, sizeof tag, 0) < 0)
        return false;
    if (snprintf(draft, sizeof draft, "%s.%llx", path, tag) >= (int)sizeof draft) {
        errno = ENAMETOOLONG;
        return false;
    }
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    struct header header = {LEDGER_MAGIC, LEDGER_VERSION};
    /* With the blocks allocated now, a full disk is an error here and not SIGBUS later. */
    int error = posix_fallocate(file, 0, sizeof(struct ledger_region));
    if (!error && (write(file, &header, sizeof header) < 0 || link(draft, path)) && errno != EEXIST)
        error = errno;
    close(file);
    unlink(draft);
    errno = error;
    return !error;
}

static enum ledger_status validate(int file)
{
    struct stat about;
    struct header header = {0};
    if (fstat(file, &about))
        return LEDGER_SYSTEM_ERROR;
    if (!S_ISREG(about.st_mode))
        return LEDGER_FOREIGN_FILE;
    ssize_t length = pread(file, &header, sizeof header, 0);
    if (length < 0)
        return LEDGER_SYSTEM_ERROR;
    size_t compared = (size_t)length < sizeof header.magic ? (size_t)length : sizeof header.magic;
    if (memcmp(header.magic, LEDGER_MAGIC, compared) != 0)
        return LEDGER_FOREIGN_FILE;
    if (header.version > LEDGER_VERSION)
        return LEDGER_NEWER_FILE;
    if ((size_t)about.st_size < sizeof(struct ledger_region))
        return LEDGER_TRUNCATED_FILE;
    bool whole = header.version == LEDGER_VERSION && about.st_size == sizeof(struct ledger_region);
    return whole ? LEDGER_OK : LEDGER_FOREIGN_FILE;
}

enum ledger_status ledger_file_open(struct ledger *ledger, const char *path)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_for_forks);

    bool writable = !ledger->options.read_only;
    int flags = (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;
    ledger->claims_file = -1;
    ledger->file = open(path, flags);
    if (ledger->file < 0 && errno == ENOENT && writable && create(path))
        ledger->file = open(path, flags);
    if (ledger->file < 0)
        return LEDGER_SYSTEM_ERROR;

    enum ledger_status status = validate(ledger->file);
    if (status == LEDGER_OK)
        ledger->region = mmap(NULL, sizeof *ledger->region, PROT_READ | (writable ? PROT_WRITE : 0),
                              MAP_SHARED, ledger->file, 0);
    if (status != LEDGER_OK || ledger->region == MAP_FAILED) {
        close(ledger->file);
        return status == LEDGER_OK ? LEDGER_SYSTEM_ERROR : status;
    }
    lock_registry();
    ledger->next_open = open_ledgers;
    open_ledgers = ledger;
    unlock_registry();
    return LEDGER_OK;
}

void ledger_file_close(struct ledger *ledger)
{
    lock_registry();
    struct ledger **link = &open_ledgers;
    while (*link != ledger)
        link = &(*link)->next_open;
    *link = ledger->next_open;
    if (ledger->claims_file >= 0)
        close(ledger->claims_file);
    unlock_registry();
    munmap(ledger->region, sizeof *ledger->region);
    close(ledger->file);
}

static struct flock byte_of(unsigned slot, short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = slot, .l_len = 1};
}

/* These locks belong to an open file, which a mapping would keep open in a forked child. So they
 * are taken through a second one that is never mapped. */
enum ledger_status ledger_file_claim(struct ledger *ledger, unsigned slot)
{
    if (ledger->claims_file < 0) {
        char path[64];
        snprintf(path, sizeof path, "/proc/thread-self/fd/%d", ledger->file);
        lock_registry();
        ledger->claims_file = open(path, O_RDWR | O_CLOEXEC);
        unlock_registry();
        if (ledger->claims_file < 0)
            return LEDGER_SYSTEM_ERROR;
    }
    struct flock lock = byte_of(slot, F_WRLCK);
    if (fcntl(ledger->claims_file, F_OFD_SETLK, &lock) == 0)
        return LEDGER_OK;
    return errno == EAGAIN || errno == EACCES ? LEDGER_BUSY : LEDGER_SYSTEM_ERROR;
}

void ledger_file_unclaim(struct ledger *ledger, unsigned slot)
{
    struct flock lock = byte_of(slot, F_UNLCK);
    fcntl(ledger->claims_file, F_OFD_SETLK, &lock);
}

enum ledger_status ledger_file_is_claimed(struct ledger *ledger, unsigned slot, bool *claimed)
{
    struct flock lock = byte_of(slot, F_RDLCK);
    if (fcntl(ledger->file, F_OFD_GETLK, &lock))
        return LEDGER_SYSTEM_ERROR;
    *claimed = lock.l_type != F_UNLCK;
    return LEDGER_OK;
}

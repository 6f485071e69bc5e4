/* The ledger's file, and the kernel locks on it that show who is alive. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <unistd.h>

#include "seqlock-accounting/ledger/descriptors.h"

struct header {
    char magic[8];
    uint32_t version;
};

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
    struct header header = {.version = LEDGER_VERSION};
    memcpy(header.magic, LEDGER_MAGIC, sizeof header.magic);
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

static enum ledger_status map(struct ledger *ledger)
{
    int protection = ledger->options.read_only ? PROT_READ : PROT_READ | PROT_WRITE;
    ledger->region =
        mmap(NULL, sizeof *ledger->region, protection, MAP_SHARED, ledger->descriptors->mapped, 0);
    return ledger->region == MAP_FAILED ? LEDGER_SYSTEM_ERROR : LEDGER_OK;
}

static enum ledger_status open_and_map(struct ledger *ledger, const char *path)
{
    bool is_open = ledger_open_descriptors(ledger, path);
    if (!is_open && errno == ENOENT && !ledger->options.read_only && create(path))
        is_open = ledger_open_descriptors(ledger, path);
    if (!is_open)
        return LEDGER_SYSTEM_ERROR;
    enum ledger_status status = validate(ledger->descriptors->mapped);
    if (status == LEDGER_OK)
        status = map(ledger);
    if (status != LEDGER_OK)
        ledger_close_descriptors(ledger);
    return status;
}

enum ledger_status ledger_file_open(struct ledger *ledger, const char *path)
{
    ledger_lock_process();
    enum ledger_status status = open_and_map(ledger, path);
    ledger_unlock_process();
    return status;
}

void ledger_file_close(struct ledger *ledger)
{
    munmap(ledger->region, sizeof *ledger->region);
    ledger_lock_process();
    ledger_close_descriptors(ledger);
    ledger_unlock_process();
}

static struct flock byte_of(unsigned slot, short type)
{
    return (struct flock){.l_type = type, .l_whence = SEEK_SET, .l_start = slot, .l_len = 1};
}

/* descriptors.h explains the two kinds of lock. */
static enum ledger_status set_lock(const struct ledger_descriptors *own, struct flock lock)
{
    int failed = own->claims >= 0 ? fcntl(own->claims, F_OFD_SETLK, &lock)
                                  : fcntl(own->mapped, F_SETLK, &lock);
    if (!failed)
        return LEDGER_OK;
    return errno == EAGAIN || errno == EACCES ? LEDGER_BUSY : LEDGER_SYSTEM_ERROR;
}

enum ledger_status ledger_file_claim(struct ledger *ledger, unsigned slot)
{
    if (ledger->descriptors->claims >= 0)
        return set_lock(ledger->descriptors, byte_of(slot, F_WRLCK));

    /* A process is granted a lock that it has already, perhaps through another `struct ledger`. */
    bool claimed;
    ledger_lock_process();
    enum ledger_status status = ledger_file_is_claimed(ledger, slot, &claimed);
    if (status == LEDGER_OK)
        status = claimed ? LEDGER_BUSY : set_lock(ledger->descriptors, byte_of(slot, F_WRLCK));
    ledger_unlock_process();
    return status;
}

void ledger_file_unclaim(struct ledger *ledger, unsigned slot)
{
    set_lock(ledger->descriptors, byte_of(slot, F_UNLCK));
}

/* The open file that we ask through holds no lock, so we see our own as well. */
enum ledger_status ledger_file_is_claimed(struct ledger *ledger, unsigned slot, bool *claimed)
{
    struct flock lock = byte_of(slot, F_RDLCK);
    if (fcntl(ledger->descriptors->mapped, F_OFD_GETLK, &lock))
        return LEDGER_SYSTEM_ERROR;
    *claimed = lock.l_type != F_UNLCK;
    return LEDGER_OK;
}

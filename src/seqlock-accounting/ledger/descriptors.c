#include "seqlock-accounting/ledger/descriptors.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t process_mutex = PTHREAD_MUTEX_INITIALIZER;
static int holders_cancel_state;
static struct ledger_descriptors *all_descriptors;

static void lock(void)
{
    pthread_mutex_lock(&process_mutex);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &holders_cancel_state);
}

void ledger_unlock_process(void)
{
    int state = holders_cancel_state;
    pthread_mutex_unlock(&process_mutex);
    pthread_setcancelstate(state, &state);
}

static void open_claims(struct ledger_descriptors *own)
{
    own->claims = own->writable ? open(own->link, O_RDWR | O_CLOEXEC) : -1;
}

/* The child may still have pointers to these, so they must never stand for writers of its own. */
static void disown_writers(struct ledger *ledger)
{
    pthread_mutex_init(&ledger->claims_mutex, NULL);
    for (unsigned slot = 0; slot < LEDGER_SLOTS; slot++) {
        struct ledger_writer *writer = ledger->writers[slot];
        if (!writer)
            continue;
        *writer = (struct ledger_writer){
            .ledger = ledger, .number = slot, .next_inherited = ledger->inherited};
        ledger->inherited = writer;
        ledger->writers[slot] = NULL;
    }
}

/* A child that kept the claims would write its parent's slots, and keep them alive after it. It
 * opens the file for its own at once, while it has the rights that its parent had. */
static void start_afresh_in_child(void)
{
    int error = errno;
    for (struct ledger_descriptors *own = all_descriptors; own; own = own->next) {
        if (own->claims >= 0)
            close(own->claims);
        open_claims(own);
        if (own->ledger)
            disown_writers(own->ledger);
    }
    errno = error;
    ledger_unlock_process();
}

static void watch_for_forks(void)
{
    pthread_atfork(lock, ledger_unlock_process, start_afresh_in_child);
}

void ledger_lock_process(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_for_forks);
    lock();
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* So that opening and closing a ledger again and again does not pile descriptors up. */
static struct ledger_descriptors *find_unused(const char *path, bool writable)
{
    struct stat about;
    for (struct ledger_descriptors *own = all_descriptors; own; own = own->next)
        if (!own->ledger && own->writable == writable && stat(path, &about) == 0 &&
            is_same_file(&own->about, &about))
            return own;
    return NULL;
}

static struct ledger_descriptors *open_new(const char *path, bool writable)
{
    struct ledger_descriptors *own = calloc(1, sizeof *own);
    if (!own)
        return NULL;
    own->mapped = open(path, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (own->mapped < 0 || fstat(own->mapped, &own->about)) {
        int error = errno;
        if (own->mapped >= 0)
            close(own->mapped);
        free(own);
        errno = error;
        return NULL;
    }
    own->writable = writable && S_ISREG(own->about.st_mode);
    snprintf(own->link, sizeof own->link, "/proc/thread-self/fd/%d", own->mapped);
    open_claims(own);
    own->next = all_descriptors;
    all_descriptors = own;
    return own;
}

bool ledger_open_descriptors(struct ledger *ledger, const char *path)
{
    bool writable = !ledger->options.read_only;
    struct ledger_descriptors *unused = find_unused(path, writable);
    struct ledger_descriptors *own = unused ? unused : open_new(path, writable);
    if (!own)
        return false;
    own->ledger = ledger;
    ledger->descriptors = own;
    /* To be short of descriptors is no reason to settle for the other kind of lock. */
    if (!unused && own->writable && own->claims < 0 && (errno == EMFILE || errno == ENFILE)) {
        ledger_close_descriptors(ledger);
        return false;
    }
    return true;
}

static bool closing_might_drop_claims(const struct ledger_descriptors *unused)
{
    for (const struct ledger_descriptors *own = all_descriptors; own; own = own->next)
        if (own->ledger && own->writable && own->claims < 0 &&
            is_same_file(&own->about, &unused->about))
            return true;
    return false;
}

void ledger_close_descriptors(struct ledger *ledger)
{
    int error = errno;
    ledger->descriptors->ledger = NULL;
    for (struct ledger_descriptors **link = &all_descriptors; *link;) {
        struct ledger_descriptors *own = *link;
        if (own->ledger || closing_might_drop_claims(own)) {
            link = &own->next;
            continue;
        }
        *link = own->next;
        if (own->claims >= 0)
            close(own->claims);
        close(own->mapped);
        free(own);
    }
    errno = error;
}

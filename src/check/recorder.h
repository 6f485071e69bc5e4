/* Records a running structure's history, and checks it in rounds so that memory stays bounded.
 *
 * Each thread records into a log of its own. When a log is full, all the threads meet; the last to
 * arrive walks the structure, and checks the round against the contents before and after it. They
 * also meet once before the first round. */
#ifndef RB_CHECK_RECORDER_H
#define RB_CHECK_RECORDER_H

#include "check/jostle.h"
#include "check/linearizability.h"

struct rb_recorder;

struct rb_log {
    RB_OWN_LINE struct rb_event *events;
    size_t count, capacity;
    _Atomic uint64_t *clock;
    unsigned thread;
    unsigned until_jostle; /* operations; 0 for never */
    const struct rb_company *company;
    int64_t room_for_scans; /* in keys; the round is to end once it is negative */
};

struct rb_check_result {
    enum rb_answer answer;
    int64_t operations;  /* in the rounds that were decided */
    int64_t overlapping; /* of those, the ones during which another thread called or returned */
};

struct rb_recording {
    enum rb_kind kind;
    const struct rb_algorithm *algorithm;
    void *instance;
    unsigned threads;
    size_t most_at_start;  /* a first walk that meets more elements is taken for a cycle */
    uint64_t budget;       /* for each round */
    atomic_bool *checking; /* set while the checker runs, which may be long but is never endless */
    bool jostle;           /* see jostle.h, which must have been prepared */
};

struct rb_recorder *rb_recorder_create(struct rb_recording what);

/* Once the threads have finished. */
struct rb_check_result rb_recorder_destroy(struct rb_recorder *recorder);

struct rb_log *rb_recorder_log(struct rb_recorder *recorder, unsigned thread);

/* Every thread calls it between rounds. Returns true if there is to be another: some thread has
 * more to do, and nothing is wrong so far. A violation is explained on stderr. */
bool rb_recorder_meet(struct rb_recorder *recorder, bool has_more);

/* An operation whose return has the earlier tick happened before: the release fence of one tick
 * pairs with the acquire fence of every later one. ThreadSanitizer ignores fences, so it sees no
 * such order, which would hide the structure's races from it. On x86 the fences are free. */
static inline uint64_t rb_log_tick(struct rb_log *log)
{
    atomic_thread_fence(memory_order_release);
    uint64_t tick = atomic_fetch_add_explicit(log->clock, 1, memory_order_relaxed);
    atomic_thread_fence(memory_order_acquire);
    return tick;
}

/* The tick for an operation's call. */
static inline uint64_t rb_log_call(struct rb_log *log)
{
    uint64_t tick = rb_log_tick(log);
    if (log->until_jostle && --log->until_jostle == 0)
        log->until_jostle = rb_jostle(log->company, log->thread);
    return tick;
}

static inline void rb_log_add(struct rb_log *log, uint64_t call, struct rb_operation op)
{
    log->events[log->count++] = (struct rb_event){op, call, rb_log_tick(log), log->thread, NULL};
}

/* The log takes over the scan's keys. */
void rb_log_add_scan(struct rb_log *log, uint64_t call, struct rb_operation op,
                     struct rb_scan scan);

#endif

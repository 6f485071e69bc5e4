#include "check/recorder.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "sync/fail.h"
#include "sync/os.h"

/* Operations in a round, over all threads. The other kinds need a search, so theirs are short. */
#define SET_ROUND (1 << 16)
#define SEQUENCE_ROUND 256

/* The lookups that a round's scans may stand for. */
#define SCANNED_KEYS_A_ROUND (1 << 22)

/* Waking a sleeper takes longer than a short round, and threads that never overlap test nothing.
 * Jostled threads overlap anyway, and on a busy machine each yield would cost them a time slice. */
#define YIELDS_BEFORE_SLEEP 2000

struct rb_recorder {
    RB_OWN_LINE _Atomic uint64_t clock;

    RB_OWN_LINE _Atomic uint32_t round;
    _Atomic uint32_t arrived;
    _Atomic uint32_t sleepers;
    atomic_bool someone_has_more;
    bool go_on; /* written before `round` moves on */

    struct rb_recording what;
    struct rb_company company;
    struct rb_history history;
    struct rb_contents contents[2];
    struct rb_check_result result;
    struct rb_log logs[];
};

struct rb_recorder *rb_recorder_create(struct rb_recording what)
{
    size_t each = (what.kind == RB_SET ? SET_ROUND : SEQUENCE_ROUND) / what.threads + 2;
    struct rb_recorder *recorder =
        rb_zalloc(sizeof *recorder + what.threads * sizeof(struct rb_log));
    recorder->what = what;
    recorder->company = (struct rb_company){&recorder->clock, &recorder->arrived, what.threads};
    recorder->history.kind = what.kind;
    recorder->history.events = rb_malloc(what.threads * each * sizeof(struct rb_event));
    for (unsigned i = 0; i < what.threads; i++)
        recorder->logs[i] = (struct rb_log){.events = recorder->history.events + i * each,
                                            .capacity = each,
                                            .clock = &recorder->clock,
                                            .thread = i,
                                            .until_jostle = what.jostle,
                                            .company = &recorder->company};
    return recorder;
}

struct rb_check_result rb_recorder_destroy(struct rb_recorder *recorder)
{
    struct rb_check_result result = recorder->result;
    free(recorder->contents[0].elements);
    free(recorder->contents[1].elements);
    free(recorder->history.events);
    free(recorder);
    return result;
}

struct rb_log *rb_recorder_log(struct rb_recorder *recorder, unsigned thread)
{
    return &recorder->logs[thread];
}

/* A key is looked up only if it is in the set, or if the round has an operation on it. */
void rb_log_add_scan(struct rb_log *log, uint64_t call, struct rb_operation op, struct rb_scan scan)
{
    rb_log_add(log, call, op);
    struct rb_scan *kept = rb_malloc(sizeof *kept);
    *kept = scan;
    log->events[log->count - 1].scan = kept;
    size_t width = scan.high - scan.low + 1, most = scan.count + SET_ROUND;
    log->room_for_scans -= (int64_t)(width < most ? width : most);
}

static void free_scans(const struct rb_history *history)
{
    for (size_t i = 0; i < history->count; i++) {
        if (history->events[i].scan)
            free(history->events[i].scan->keys);
        free(history->events[i].scan);
    }
}

static void gather_events(struct rb_recorder *recorder)
{
    struct rb_history *history = &recorder->history;
    history->count = 0;
    for (struct rb_log *log = recorder->logs; log < recorder->logs + recorder->what.threads;
         log++) {
        memmove(history->events + history->count, log->events, log->count * sizeof *log->events);
        history->count += log->count;
        log->count = 0;
        log->room_for_scans = SCANNED_KEYS_A_ROUND / recorder->what.threads;
    }
}

static void check_round(struct rb_recorder *recorder, uint32_t round)
{
    struct rb_history *history = &recorder->history;
    gather_events(recorder);
    history->before = &recorder->contents[round % 2];
    history->after = &recorder->contents[(round + 1) % 2];
    size_t limit = round ? history->before->size + history->count : recorder->what.most_at_start;
    const char *defect =
        rb_read_contents(recorder->what.algorithm, recorder->what.instance, limit, history->after);

    enum rb_answer answer = defect ? RB_NOT_LINEARIZABLE : RB_LINEARIZABLE;
    atomic_store(recorder->what.checking, true);
    if (defect)
        rb_warn("between rounds, %s", defect);
    else if (round > 0)
        answer = rb_check_history(history, recorder->what.budget, stderr);
    atomic_store(recorder->what.checking, false);
    if (answer > recorder->result.answer)
        recorder->result.answer = answer;
    for (size_t i = 0; i < history->count && answer != RB_UNDECIDED; i++) {
        recorder->result.operations++;
        recorder->result.overlapping += history->events[i].ret != history->events[i].call + 1;
    }
    free_scans(history);
}

bool rb_recorder_meet(struct rb_recorder *recorder, bool has_more)
{
    uint32_t round = atomic_load(&recorder->round);
    if (has_more)
        atomic_store(&recorder->someone_has_more, true);
    if (atomic_fetch_add(&recorder->arrived, 1) + 1 == recorder->what.threads) {
        check_round(recorder, round);
        recorder->go_on = atomic_exchange(&recorder->someone_has_more, false) &&
                          recorder->result.answer != RB_NOT_LINEARIZABLE;
        atomic_store(&recorder->arrived, 0);
        atomic_store(&recorder->round, round + 1);
        if (atomic_load(&recorder->sleepers))
            rb_futex_wake_all(&recorder->round);
    }
    for (unsigned waits = 0; atomic_load(&recorder->round) == round;
         waits += recorder->what.threads) {
        if (waits < YIELDS_BEFORE_SLEEP && !recorder->what.jostle) {
            sched_yield();
            continue;
        }
        atomic_fetch_add(&recorder->sleepers, 1);
        rb_futex_wait(&recorder->round, round, RB_FOREVER);
        atomic_fetch_sub(&recorder->sleepers, 1);
    }
    return recorder->go_on;
}

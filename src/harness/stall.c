#include "harness/stall.h"

#include <unistd.h>

#include "harness/workloads/workload.h"

/* Returns false if the run stops first. */
static bool sleep_during_run(struct rb_run *run, uint64_t ms)
{
    uint64_t deadline = rb_now_ns() + ms * RB_NS_PER_MS;
    for (uint32_t phase; (phase = atomic_load(&run->phase)) < RB_STOP;) {
        uint64_t now = rb_now_ns();
        if (now >= deadline)
            return true;
        rb_futex_wait(&run->phase, phase, deadline - now);
    }
    return false;
}

static void set_state(struct rb_stall *stall, uint32_t state)
{
    atomic_store(&stall->state, state);
    rb_futex_wake_all(&stall->state);
}

static void fall_asleep(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct rb_run *run = RB_CONTAINER(probe, struct rb_run, stall.probe);
    if (point != RB_AFTER_LOAD || atomic_load(&run->stall.state) != RB_STALL_WAITING)
        return;
    atomic_store(&run->stall.held, node);
    set_state(&run->stall, RB_STALL_ASLEEP);
    sleep_during_run(run, run->config.stall_ms);
    atomic_store(&run->stall.held, NULL);
    set_state(&run->stall, RB_STALL_OVER);
}

static bool notice_free(struct rb_watch *watch, void *node)
{
    struct rb_stall *stall = RB_CONTAINER(watch, struct rb_stall, watch);
    if (node == atomic_load(&stall->held))
        atomic_store(&stall->struck, true);
    return false;
}

static void read_once(struct rb_run *run, struct rb_thread *self)
{
    const struct rb_algorithm *algorithm = &rb_probed_structure.algorithms[run->config.algorithm];
    struct rb_operation op = {.verb = RB_READ, .key = run->sample_key};
    if (run->config.scan_pct) {
        struct rb_scanner scanner = rb_new_scanner(&run->config);
        op = rb_scan_from(&scanner, run->sample_key);
        rb_apply_scan(algorithm, self, run->instance, &op, &run->stall.scan);
        return;
    }
    if (run->workload->reads_by_key && !run->workload->reads_by_key(&rb_probed_structure))
        op.key = 0;
    rb_apply(rb_probed_structure.kind, algorithm, self, run->instance, &op);
}

static void read_slowly(void *argument)
{
    struct rb_run *run = argument;
    atomic_store(&run->stall.tid, gettid());
    if (sleep_during_run(run, run->config.stall_at_ms)) {
        struct rb_thread *self = rb_attach(run->domain);
        self->probe = &run->stall.probe;
        read_once(run, self);
        self->probe = NULL;
        rb_detach(self);
    }
    set_state(&run->stall, RB_STALL_OVER);
}

struct rb_watch *rb_stall_prepare(struct rb_run *run)
{
    run->stall.probe.reached = fall_asleep;
    run->stall.watch.intercept = notice_free;
    return run->config.stall_ms ? &run->stall.watch : NULL;
}

void rb_stall_start(struct rb_run *run)
{
    if (!run->config.stall_ms)
        return;
    run->stall.thread = rb_spawn(read_slowly, run);
    if (!run->config.stall_at_ms)
        rb_await(&run->stall.state, RB_STALL_ASLEEP);
}

void rb_stall_finish(struct rb_run *run)
{
    if (run->config.stall_ms)
        pthread_join(run->stall.thread, NULL);
}

#include "harness/audit.h"

#include <inttypes.h>

#include "harness/workloads/workload.h"

struct walk {
    struct rb_run *run;
    int64_t size;
    int64_t limit;
    uint64_t checksum;
    rb_key previous;
};

void rb_audit_history(struct rb_run *run)
{
    if (!run->config.check)
        return;
    run->check = rb_recorder_destroy(run->recorder);
    if (run->check.answer == RB_NOT_LINEARIZABLE)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "the history is not linearizable");
    if (run->check.answer == RB_UNDECIDED)
        rb_warn("warning: part of the history was left unchecked, which is not a pass; raise "
                "--check-budget, or use fewer threads");
    if (run->check.answer == RB_LINEARIZABLE && run->worker_count > 1 && !run->check.overlapping)
        rb_warn("warning: no two operations overlapped, so --check tested no concurrency; run for "
                "longer, or on a machine that is less busy");
}

static bool visit(void *context, rb_key key, uint64_t value)
{
    struct walk *walk = context;
    struct rb_run *run = walk->run;
    const struct rb_workload *workload = run->workload;
    if (key == 0 || key > run->config.range)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "key %" PRIu32 " is outside the range", key);
    const char *defect =
        workload->inspect ? workload->inspect(run, walk->previous, key, value) : NULL;
    if (defect)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "after key %" PRIu32 ", key %" PRIu32 " %s",
                 walk->previous, key, defect);
    if (++walk->size > walk->limit)
        RB_JUDGE(&run->verdict, RB_CORRUPT,
                 "the walk met more elements than were ever added: there is a cycle");
    walk->checksum += rb_fingerprint(key, value);
    walk->previous = key;
    rb_counter_add(&run->chores, 1);
    return walk->size <= walk->limit;
}

void rb_audit_contents(struct rb_run *run)
{
    bool excused = run->workload->may_be_wrong && run->workload->may_be_wrong(run->algorithm);
    if (rb_wrong_results(run) && !excused)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "%" PRId64 " %s", rb_wrong_results(run),
                 run->workload->wrong_result);
    struct walk walk = {
        .run = run,
        .limit = (int64_t)run->config.initial + rb_run_tally(run).attempts[RB_ADD],
    };
    rb_allow_time_for(run, run->config.initial);
    const char *defect = run->algorithm->walk(run->instance, visit, &walk);
    if (defect)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "%s", defect);
    run->final_size = defect || walk.size > walk.limit ? RB_NO_COUNT : walk.size;
    if (walk.size != rb_expected_size(run))
        RB_JUDGE(&run->verdict, RB_CORRUPT, "the size is %" PRId64 " but should be %" PRId64,
                 walk.size, rb_expected_size(run));

    uint64_t expected = run->checksum;
    for (unsigned i = 0; i < run->worker_count; i++)
        expected += run->workers[i].checksum;
    if (walk.checksum != expected)
        RB_JUDGE(&run->verdict, RB_CORRUPT,
                 "the checksum differs: what is left is not what was added less what was removed");
}

void rb_audit_memory(struct rb_run *run)
{
    struct rb_totals totals = rb_domain_totals(run->domain);
    int64_t unexplained = totals.allocated - totals.freed;
    if (run->program->scheme->count)
        return;
    if (run->program->scheme->leaks)
        unexplained -= totals.garbage;
    if (unexplained > 0)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "%" PRId64 " nodes were lost and never freed",
                 unexplained);
    if (unexplained < 0)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "%" PRId64 " nodes were retired or freed twice",
                 -unexplained);
}

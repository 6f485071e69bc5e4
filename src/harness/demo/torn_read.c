/* A writer changes an account between a reader's look at its categories and at its total. Thread 1
 * is the reader, and thread 2 owns the account. */
#include <inttypes.h>

#include "harness/demo/stage.h"

enum { ACCOUNT = 0, BYTES = 100 };

static bool has_paused, writer_waits;
static struct {
    bool was_read;
    uint64_t value;
} seen[RB_TOTAL + 1];

static void change(struct rb_stage *stage, struct rb_thread *self, enum rb_verb verb)
{
    rb_stage_apply(stage, self,
                   (struct rb_operation){.verb = verb, .key = BYTES, .value = ACCOUNT});
}

static void allocate(struct rb_stage *stage, struct rb_thread *self)
{
    if (stage->algorithm->accounts.open)
        stage->algorithm->accounts.open(stage->instance, ACCOUNT);
    change(stage, self, RB_ADD);
}

static void release(struct rb_stage *stage, struct rb_thread *self)
{
    const struct rb_lesson *lesson = stage->algorithm->lesson;
    writer_waits = lesson->keeps_writers_out && lesson->keeps_writers_out(stage->instance);
    if (writer_waits) {
        rb_narrate(stage,
                   "The writer wants to remove the %d bytes, and must wait: the reader "
                   "holds the lock.",
                   BYTES);
        return;
    }
    change(stage, self, RB_REMOVE);
    rb_narrate(stage, "The writer removes the %d bytes from their category, then from the total.%s",
               BYTES,
               seen[RB_SEQUENCE].was_read         ? " It raises the sequence before and after."
               : seen[RB_VERSION_NUMBER].was_read ? " It does so in the other copy."
                                                  : "");
}

static void tell_of_attempt(struct rb_stage *stage, const struct rb_read_step *read)
{
    const char *name = read->figure == RB_SEQUENCE ? "sequence" : "version";
    if (seen[read->figure].was_read)
        rb_narrate(stage,
                   "The reader finds that the %s has gone from %" PRIu64 " to %" PRIu64
                   ". It throws away what it read, and starts again.",
                   name, seen[read->figure].value, read->value);
    else
        rb_narrate(stage, "The reader reads the %s: %" PRIu64 ".%s", name, read->value,
                   read->figure == RB_SEQUENCE ? " It is even, so no write is under way."
                                               : " That says which of the two copies to read.");
}

static void follow_reader(struct rb_probe *probe, enum rb_probe_point point, void *step)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    const struct rb_read_step *read = step;
    if (point != RB_LESSON_STEP)
        return;
    if (read->figure == RB_CATEGORIES)
        rb_narrate(stage, "The reader reads the categories, which add up to %" PRIu64 ".%s",
                   read->value, has_paused ? "" : " It is paused before it reads the total.");
    else if (read->figure == RB_TOTAL)
        rb_narrate(stage, "The reader reads the total: %" PRIu64 ".", read->value);
    else
        tell_of_attempt(stage, read);
    seen[read->figure].was_read = true;
    seen[read->figure].value = read->value;
    if (read->figure == RB_CATEGORIES && !has_paused) {
        has_paused = true;
        rb_on_thread_2(stage, release);
    }
}

static void play(struct rb_stage *stage, struct rb_thread *self)
{
    rb_on_thread_2(stage, allocate);
    rb_narrate(stage,
               "An account holds %d bytes, under the variant '%s'. Its total should always equal "
               "the sum of its categories.",
               BYTES, stage->algorithm->name);
    rb_stage_probe(stage, self, follow_reader);
    stage->algorithm->lesson->probe_reads(self);
    struct rb_operation sum =
        rb_stage_apply(stage, self, (struct rb_operation){.verb = RB_READ, .key = BYTES});
    stage->algorithm->lesson->probe_reads(NULL);

    uint64_t categories = seen[RB_CATEGORIES].value, total = seen[RB_TOTAL].value;
    bool is_torn = sum.value != RB_SUM_CONSISTENT;
    rb_narrate(stage, "The reader returns categories of %" PRIu64 " and a total of %" PRIu64 ". %s",
               categories, total,
               is_torn ? "That is torn: each load was atomic, but the loads together were not."
                       : "They agree.");
    if (is_torn)
        RB_JUDGE(&stage->verdict, RB_CORRUPT,
                 "a read was torn: the categories add up to %" PRIu64 ", but the total is %" PRIu64,
                 categories, total);
    if (writer_waits)
        rb_on_thread_2(stage, release);
}

static bool runs_on(const struct rb_lesson *lesson)
{
    return lesson->probe_reads;
}

static bool strikes(const struct rb_algorithm *algorithm)
{
    return algorithm->accounts.may_tear;
}

const struct rb_demo rb_torn_read_demo = {
    .choice = {"torn-read", NULL, "a write comes between two loads of one read"},
    .sizing = {.range = BYTES, .producers = 1},
    .play = play,
    .runs_on = runs_on,
    .strikes = strikes,
};

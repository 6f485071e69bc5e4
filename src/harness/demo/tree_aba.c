/* The root of LTQueue's tree names producer 2, then 1, then 2 again, under a paused swap.
 *
 * Thread 1 is producer 1. Thread 2 plays producers 2 and 3 and the consumer, one after another.
 * Producer n enqueues the nth element. */
#include "harness/demo/stage.h"

enum { PRODUCERS = 3 };

static enum { NOT_YET, ONCE, TWICE } paused;
static rb_key root;

static void enqueue(struct rb_stage *stage, struct rb_thread *self, enum element element)
{
    rb_stage_apply(stage, self,
                   (struct rb_operation){.verb = RB_ADD, .key = 1 + element, .value = element});
}

/* Returns ELEMENTS if the queue says that it is empty. */
static enum element dequeue(struct rb_stage *stage, struct rb_thread *self)
{
    struct rb_operation op = rb_stage_apply(stage, self, (struct rb_operation){.verb = RB_REMOVE});
    return op.ok ? (enum element)op.value : ELEMENTS;
}

static void enqueue_b(struct rb_stage *stage, struct rb_thread *self)
{
    self->probe = &stage->probe;
    enqueue(stage, self, B);
    rb_narrate(stage, "Producer 2 enqueues B. The root now names producer %u.", root);
}

static void change_root_and_back(struct rb_stage *stage, struct rb_thread *self)
{
    self->probe = &stage->probe;
    enqueue(stage, self, C);
    rb_narrate(stage,
               "Producer 3 enqueues C, and on its way up the tree finds that A is the oldest. "
               "The root now names producer %u.",
               root);
    enum element taken = dequeue(stage, self);
    rb_narrate(stage, "The consumer dequeues %c. The root names producer %u again.",
               rb_letter(taken), root);
}

static void follow_root(struct rb_probe *probe, enum rb_probe_point point, void *step)
{
    const struct rb_tree_swap *swap = step;
    (void)probe;
    if (point == RB_LESSON_STEP && swap->is_root && swap->state == RB_SWAP_SUCCEEDED)
        root = swap->desired;
}

static void pause_for(struct rb_stage *stage, rb_demo_task *task)
{
    struct rb_probe own = stage->probe;
    paused++;
    stage->probe.reached = follow_root;
    rb_on_thread_2(stage, task);
    stage->probe = own;
}

static void follow_producer_1(struct rb_probe *probe, enum rb_probe_point point, void *step)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    const struct rb_tree_swap *swap = step;
    if (point != RB_LESSON_STEP)
        return;
    follow_root(probe, point, step);
    if (paused == NOT_YET) {
        rb_narrate(stage, "Producer 1 has put A in its own queue. It is paused before it tells the "
                          "tree.");
        pause_for(stage, enqueue_b);
    } else if (swap->is_root && paused == ONCE) {
        rb_narrate(stage,
                   "Producer 1 resumes. It reads that the root names producer %u, and finds that A "
                   "is older than B. It is paused before its compare-and-swap.",
                   swap->expected);
        pause_for(stage, change_root_and_back);
        rb_narrate(stage, "Producer 1 resumes, and tries to swap the root from producer %u to %u.",
                   swap->expected, swap->desired);
    } else if (swap->is_root && swap->state == RB_SWAP_FAILED) {
        rb_narrate(stage, "The swap fails: the root names the same producer, but its version tag "
                          "has moved on. Producer 1 looks again.");
    } else if (swap->is_root && swap->state == RB_SWAP_SUCCEEDED) {
        rb_narrate(stage, "The swap succeeds. The root now names producer %u%s.", root,
                   root == 1 ? ", whose queue is empty: nothing showed that it had changed and "
                               "changed back"
                             : "");
    }
}

static void dequeue_b(struct rb_stage *stage, struct rb_thread *self)
{
    enum element taken = dequeue(stage, self);
    if (taken == ELEMENTS) {
        rb_narrate(stage, "B and C are queued, but the consumer is told that the queue is empty.");
        RB_JUDGE(&stage->verdict, RB_CORRUPT, "a dequeue found nothing, with B and C queued");
        return;
    }
    rb_narrate(stage, "B and C are queued, and the consumer dequeues %c.", rb_letter(taken));
    if (taken != B)
        RB_JUDGE(&stage->verdict, RB_CORRUPT, "a dequeue gave %c, not B", rb_letter(taken));
}

static void play(struct rb_stage *stage, struct rb_thread *self)
{
    rb_narrate(stage,
               "The %s is empty, under the variant '%s'. The root of its tree is to name the "
               "producer with the oldest item.",
               rb_probed_structure.name, stage->algorithm->name);
    rb_stage_probe(stage, self, follow_producer_1);
    enqueue(stage, self, A);
    rb_on_thread_2(stage, dequeue_b);
}

static bool runs_on(const struct rb_lesson *lesson)
{
    return lesson->probes_tree;
}

static bool strikes(const struct rb_algorithm *algorithm)
{
    return algorithm->unsafe;
}

const struct rb_demo rb_tree_aba_demo = {
    .choice = {"aba", NULL, "the tree's root changes and changes back under a paused swap"},
    .explorer_flags = "",
    .sizing = {.range = PRODUCERS, .producers = PRODUCERS},
    .play = play,
    .runs_on = runs_on,
    .strikes = strikes,
};

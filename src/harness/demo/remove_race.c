/* Two neighbours are removed from the middle of a stack at once, each by one compare-and-swap. */
#include <string.h>

#include "harness/demo/stage.h"

static bool has_paused, thread_2_waits;
static void *blocks[ELEMENTS];

/* A node that comes back is freed while it is linked, and again at teardown. So that the stack can
 * be walked to show it, no block is really freed until the end. */
static bool keep_block(struct rb_watch *watch, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(watch, struct rb_stage, watch);
    enum element element = rb_stage_element_at(stage, node);
    if (element == ELEMENTS)
        return false;
    stage->frees_undone += stage->freed[element];
    stage->freed[element] = true;
    return true;
}

static void free_blocks(struct rb_stage *stage)
{
    for (enum element element = A; element < ELEMENTS; element++)
        if (stage->freed[element])
            free(blocks[element]);
}

static bool append_letter(void *context, rb_key key, uint64_t value)
{
    char *letters = context;
    (void)value;
    sprintf(letters + strlen(letters), "%s%c", *letters ? ", " : "", rb_letter(key - 1));
    return strlen(letters) < strlen("A, B, C, D");
}

/* What a walk from the top meets, such as "A, D". It lasts until the next call. */
static const char *contents(struct rb_stage *stage)
{
    static char letters[sizeof "A, B, C, D"];
    letters[0] = '\0';
    stage->algorithm->walk(stage->instance, append_letter, letters);
    return letters;
}

static bool remove_element(struct rb_stage *stage, struct rb_thread *self, enum element element)
{
    return stage->algorithm->lesson->remove(self, stage->instance, 1 + element);
}

static void remove_c(struct rb_stage *stage, struct rb_thread *self)
{
    const struct rb_lesson *lesson = stage->algorithm->lesson;
    bool has_waited = thread_2_waits;
    thread_2_waits = lesson->keeps_writers_out && lesson->keeps_writers_out(stage->instance);
    if (thread_2_waits) {
        rb_narrate(stage, "Thread 2 wants to remove C, and must wait: thread 1 holds the lock.");
        return;
    }
    bool removed = remove_element(stage, self, C);
    rb_narrate(stage, "Thread 2 %s C: it swaps %s.next from C to D, and %s. The stack is %s.",
               has_waited ? "gets the lock, and removes" : "removes", has_waited ? "A" : "B",
               removed ? "succeeds" : "fails", contents(stage));
}

static void pause_before_swap(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    if (has_paused || point != RB_BEFORE_CAS || node != stage->nodes[B])
        return;
    has_paused = true;
    rb_narrate(stage, "Thread 1 has read A.next = B and B.next = C. It is paused before its "
                      "compare-and-swap.");
    rb_on_thread_2(stage, remove_c);
    rb_narrate(stage, "Thread 1 resumes, and tries to swap A.next from B to C.");
}

static void play(struct rb_stage *stage, struct rb_thread *self)
{
    rb_stage_fill(stage, self, ELEMENTS);
    for (enum element element = A; element < ELEMENTS; element++)
        blocks[element] = (char *)stage->nodes[element] - self->header_size;
    rb_stage_probe(stage, self, pause_before_swap);
    rb_narrate(stage, "Thread 1 starts to remove B, which is not on top.");
    bool removed = remove_element(stage, self, B);
    rb_narrate(stage, "The swap %s.", removed ? "succeeds, as A.next is still B" : "fails");
    if (thread_2_waits)
        rb_on_thread_2(stage, remove_c);

    const char *left = contents(stage);
    rb_narrate(stage, "B and C are both removed, so the stack should be A, D. A walk finds %s.",
               left);
    if (strcmp(left, "A, D") == 0)
        return;
    rb_narrate(stage, "C has come back. Thread 2 changed B.next, but thread 1's swap looked only "
                      "at A.next, so no scheme can help.");
    rb_narrate(stage, "The cure is a lock, as under -x spinlock, or a second swap that first marks "
                      "B.next, as in lockfree-list.");
    RB_JUDGE(&stage->verdict, RB_CORRUPT, "C was removed and came back: the stack is %s", left);
}

static bool runs_on(const struct rb_lesson *lesson)
{
    return lesson->remove;
}

static bool strikes(const struct rb_algorithm *algorithm)
{
    return !algorithm->lesson->keeps_writers_out;
}

const struct rb_demo rb_remove_race_demo = {
    .choice = {"remove-race", NULL, "two neighbours are removed at once, and one comes back"},
    .sizing = {.initial = ELEMENTS, .range = ELEMENTS},
    .play = play,
    .runs_on = runs_on,
    .strikes = strikes,
    .intercept = keep_block,
    .clean_up = free_blocks,
};

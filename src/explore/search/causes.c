#include "explore/search/causes.h"

#include "explore/search/script.h"

enum {
    BUDGET_STEPS = 10000000,
    MOST_PREEMPTIONS = 16, /* that are looked at, from the last */
    LONGEST_DELAY = 150,
};

static struct {
    const struct rbx_trial *failure;
    int64_t budget;
} inquiry;

static enum rbx_finding follow_script(void)
{
    struct rbx_result result = rbx_try_with(&rbx_follower, inquiry.failure->schedule);
    inquiry.budget -= result.timer_stopped_it ? BUDGET_STEPS : 100 + (int64_t)result.work;
    return result.finding;
}

/* Another finding may only have come first, unless the schedule went on past it. */
static bool is_a_pass(enum rbx_finding finding)
{
    return finding != inquiry.failure->result.finding &&
           (finding == RBX_NOTHING || finding == RBX_LEAK ||
            (finding == RBX_DATA_RACE && inquiry.failure->schedule.tolerate_races));
}

static void find_windows(struct rbx_causes *causes)
{
    unsigned tried = 0;
    for (size_t n = rbx_script.turn_count; n-- > 0 && tried < MOST_PREEMPTIONS;) {
        struct rbx_turn *turn = &rbx_script.turns[n];
        if (!turn->was_preempted || causes->window_count == RBX_MOST_WINDOWS)
            continue;
        tried++;
        uint64_t opens = turn->until;
        rbx_script.watched = turn;
        while (inquiry.budget > 0 && turn->until++ < opens + LONGEST_DELAY) {
            bool passes = is_a_pass(follow_script());
            if (passes && rbx_script.watched_site)
                causes->windows[causes->window_count++] = (struct rbx_window){
                    turn->fiber, opens, turn->until - 1, rbx_script.watched_site};
            if (passes || !rbx_script.watched_site)
                break;
        }
        turn->until = opens;
    }
    rbx_script.watched = NULL;
}

/* One that is harmless stays out, so that of two which can stand in for each other, one is kept. */
static void find_harmless(struct rbx_causes *causes)
{
    for (size_t n = 0; n < rbx_script.choice_count && inquiry.budget > 0; n++) {
        struct rbx_scripted_choice *choice = &rbx_script.choices[n];
        if (choice->question == RBX_WHICH_RULE || choice->question == RBX_WHICH_WAITER ||
            causes->harmless_count == RBX_MOST_HARMLESS)
            continue;
        unsigned option = choice->option;
        choice->option = 0;
        if (follow_script() != inquiry.failure->result.finding) {
            choice->option = option;
            continue;
        }
        causes->harmless[causes->harmless_count].fiber = choice->fiber;
        causes->harmless[causes->harmless_count++].step = choice->step;
    }
}

void rbx_find_causes(const struct rbx_trial *failure, struct rbx_causes *causes)
{
    enum rbx_finding finding = failure->result.finding;
    *causes = (struct rbx_causes){0};
    inquiry = (__typeof__(inquiry)){failure, BUDGET_STEPS};
    if (finding == RBX_NOTHING || finding == RBX_UNSUPPORTED || finding == RBX_LIVELOCK ||
        failure->schedule.path || failure->result.timer_stopped_it ||
        failure->result.work > BUDGET_STEPS / 10)
        return;
    if (rbx_try_with(&rbx_recorder, failure->schedule).finding != finding || !rbx_script_finish() ||
        follow_script() != finding)
        return;
    if (finding != RBX_DATA_RACE && finding != RBX_DEADLOCK)
        find_windows(causes);
    inquiry.budget += BUDGET_STEPS / 2;
    find_harmless(causes);
}

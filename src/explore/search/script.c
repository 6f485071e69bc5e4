#include "explore/search/script.h"

#include "explore/engine/scheduler.h"
#include "explore/search/sampler.h"

enum {
    SLACK = 200,    /* steps by which a turn that ended by itself may now be longer */
    FREE_TURN = 100 /* steps of a turn that is not in the script */
};

struct rbx_script rbx_script;

static struct {
    size_t first; /* all turns before it are over */
    unsigned free_steps;
} progress;

static void begin_recording(void)
{
    rbx_script.turns[0] = (struct rbx_turn){0};
    rbx_script.turn_count = 1;
    rbx_script.choice_count = 0;
    rbx_sampler.begin();
}

static void end_turn(bool is_preempted)
{
    struct rbx_turn *turn = &rbx_script.turns[rbx_script.turn_count - 1];
    turn->until = rbx_steps_of[turn->fiber];
    turn->was_preempted = is_preempted;
}

static unsigned record_pick(const struct rbx_fibers *runnable)
{
    unsigned next = rbx_sampler.pick(runnable);
    if (next != rbx_self() && rbx_script.turn_count < RBX_SCRIPT_LENGTH) {
        end_turn(rbx_has(runnable, rbx_self()));
        rbx_script.turns[rbx_script.turn_count++] = (struct rbx_turn){.fiber = next};
    }
    return next;
}

static unsigned record_choice(enum rbx_question question, unsigned options)
{
    unsigned option = rbx_sampler.choose(question, options);
    if (option && rbx_script.choice_count < RBX_SCRIPT_LENGTH)
        rbx_script.choices[rbx_script.choice_count++] = (struct rbx_scripted_choice){
            rbx_self(), option, rbx_steps_of[rbx_self()], question, false};
    return option;
}

static void sampler_spawned(unsigned fiber)
{
    rbx_sampler.spawned(fiber);
}

static bool sampler_arrive(struct rbx_step step)
{
    return rbx_sampler.arrive(step);
}

static void sampler_begin_part(unsigned part)
{
    rbx_sampler.begin_part(part);
}

static void sampler_stall_after(unsigned steps)
{
    rbx_sampler.stall_after(steps);
}

static void do_nothing(void)
{
}

const struct rbx_strategy rbx_recorder = {.begin = begin_recording,
                                          .spawned = sampler_spawned,
                                          .arrive = sampler_arrive,
                                          .pick = record_pick,
                                          .choose = record_choice,
                                          .refused = do_nothing,
                                          .begin_part = sampler_begin_part,
                                          .stall_after = sampler_stall_after};

bool rbx_script_finish(void)
{
    end_turn(false);
    return rbx_script.turn_count < RBX_SCRIPT_LENGTH && rbx_script.choice_count < RBX_SCRIPT_LENGTH;
}

static void begin_following(void)
{
    progress = (__typeof__(progress)){0};
    rbx_script.watched_site = 0;
    for (size_t n = 0; n < rbx_script.turn_count; n++)
        rbx_script.turns[n].is_over = false;
    for (size_t n = 0; n < rbx_script.choice_count; n++)
        rbx_script.choices[n].is_used = false;
}

static bool arrive(struct rbx_step step)
{
    const struct rbx_turn *watched = rbx_script.watched;
    if (watched && watched->fiber == rbx_self() && rbx_steps_of[rbx_self()] + 1 == watched->until)
        rbx_script.watched_site = rbx_site_of(rbx_self());
    progress.free_steps += step.action == RBX_YIELDS ? FREE_TURN : 1;
    return true;
}

static unsigned pick_freely(const struct rbx_fibers *runnable)
{
    if (rbx_has(runnable, rbx_self()) && progress.free_steps < FREE_TURN)
        return rbx_self();
    progress.free_steps = 0;
    unsigned later = rbx_next(runnable, rbx_self() + 1);
    return later < RBX_MAX_FIBERS ? later : rbx_next(runnable, 0);
}

/* A turn whose fiber now has to wait is not lost: it goes on as soon as it can. */
static unsigned pick(const struct rbx_fibers *runnable)
{
    for (size_t n = progress.first; n < rbx_script.turn_count; n++) {
        struct rbx_turn *turn = &rbx_script.turns[n];
        bool can_run = rbx_has(runnable, turn->fiber);
        uint64_t slack = can_run && !turn->was_preempted ? SLACK : 0;
        turn->is_over |= rbx_steps_of[turn->fiber] >= turn->until + slack;
        progress.first += turn->is_over && n == progress.first;
        if (can_run && !turn->is_over)
            return turn->fiber;
    }
    return pick_freely(runnable);
}

static unsigned choose(enum rbx_question question, unsigned options)
{
    for (size_t n = 0; n < rbx_script.choice_count; n++) {
        struct rbx_scripted_choice *choice = &rbx_script.choices[n];
        if (choice->fiber != rbx_self() || choice->step != rbx_steps_of[rbx_self()] ||
            choice->question != question || choice->is_used)
            continue;
        choice->is_used = true;
        return choice->option < options ? choice->option : 0;
    }
    return 0;
}

static void ignore(unsigned number)
{
    (void)number;
}

const struct rbx_strategy rbx_follower = {.begin = begin_following,
                                          .spawned = ignore,
                                          .arrive = arrive,
                                          .pick = pick,
                                          .choose = choose,
                                          .refused = do_nothing,
                                          .stall_after = ignore};

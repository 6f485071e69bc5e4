#include "explore/story/windows.h"

#include "explore/source/source.h"
#include "explore/story/citing.h"

#define NONE RBX_NO_ENTRY

/* From the least clear to the clearest. */
enum shape {
    UNCLEAR,
    OVERTAKEN, /* another thread got to something first */
    HALF_DONE, /* another thread saw one store of an update, and not the next */
    OUTDATED,  /* what the thread had read was changed before it acted on that */
    NOT_YET,   /* the failure came before the thread's next store */
};

/* Places in the trace. */
struct reading {
    enum shape shape;
    size_t opens;
    size_t before; /* the preempted thread's step that matters, before the window */
    size_t rival;  /* another thread's, in the window */
    size_t late;   /* the preempted thread's, which should have come before that */
};

static size_t entry_of_step(unsigned fiber, uint64_t step, bool is_preemption)
{
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->fiber == fiber && entry->own_step == step &&
            (entry->deed == RBX_PREEMPTION) == is_preemption)
            return n;
    }
    return NONE;
}

/* The last access by another fiber, from `first` on, whose order with entry `n` matters. One by the
 * fiber that fails comes first. */
static size_t rival_of(size_t n, size_t first)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    size_t last = NONE;
    for (size_t at = n; at-- > first;) {
        const struct rbx_entry *other = rbx_trace_entry(at);
        bool changes = rbx_is_write(entry) || rbx_is_write(other) || other->deed == RBX_LOCK_DEED;
        if (other->fiber == entry->fiber || !changes || !rbx_overlap(entry, other))
            continue;
        if (other->fiber == rbx_story.last_fiber)
            return at;
        last = last == NONE ? at : last;
    }
    return last;
}

/* The fiber's last read before `end`, of something that another has changed by then. */
static size_t outdated_read(size_t end, size_t opens)
{
    for (size_t n = rbx_previous_own(end); n != NONE; n = rbx_previous_own(n)) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (n < opens && entry->deed == RBX_READ_DEED && rbx_is_data(entry) &&
            rbx_overwriter(n, end) != NONE && rbx_overwriter(n, end) > opens)
            return n;
    }
    return NONE;
}

static size_t last_access_before(size_t n)
{
    do
        n = rbx_previous_own(n);
    while (n != NONE && (!rbx_is_data(rbx_trace_entry(n)) || rbx_trace_entry(n)->is_own));
    return n;
}

static bool is_lock(const struct rbx_entry *entry)
{
    return entry->deed == RBX_LOCK_DEED || rbx_spot_of(entry->site).in_lock;
}

/* An operation's steps belong together. A program's do only if they are on the same data. */
static bool is_acted_on(size_t look, size_t late)
{
    if (is_lock(rbx_trace_entry(late)))
        while (late != NONE &&
               (!rbx_is_write(rbx_trace_entry(late)) || rbx_trace_entry(late)->is_own))
            late = rbx_next_own(late);
    const struct rbx_entry *read = rbx_trace_entry(look),
                           *act = late == NONE ? NULL : rbx_trace_entry(late);
    return rbx_story.has_operations ||
           (act && (rbx_overlap(read, act) || (read->block && act->block)));
}

static struct reading read_window(struct rbx_window window)
{
    size_t opens = entry_of_step(window.fiber, window.opens, true);
    size_t late = entry_of_step(window.fiber, window.closes, false), rival = NONE;
    struct reading unclear = {.shape = UNCLEAR, .opens = opens};
    if (opens == NONE || !rbx_is_in_operation(opens))
        return unclear;
    if (late == NONE && window.closes >= rbx_steps_of[window.fiber] && !rbx_story.has_operations)
        return (struct reading){.shape = NOT_YET, .opens = opens};
    while (late != NONE && rbx_trace_entry(late)->own_step == window.closes &&
           (rival = rival_of(late, opens)) == NONE)
        late = rbx_next_own(late);
    if (rival == NONE || rbx_trace_entry(late)->in_scheme)
        return unclear;
    size_t look = outdated_read(late, opens), before = last_access_before(opens);
    bool is_half_done = before != NONE && rbx_is_write(rbx_trace_entry(before)) &&
                        rbx_is_write(rbx_trace_entry(late)) && !is_lock(rbx_trace_entry(late)) &&
                        !rbx_is_write(rbx_trace_entry(rival));
    if (look != NONE && !is_half_done && is_acted_on(look, late))
        return (struct reading){OUTDATED, opens, look, rbx_overwriter(look, late), late};
    if (is_lock(rbx_trace_entry(late)))
        return unclear;
    return (struct reading){is_half_done ? HALF_DONE : OVERTAKEN, opens,
                            is_half_done ? before : NONE, rival, late};
}

/* What the fiber goes on to change, and the last thing that it looks at first. */
static void explain_act(size_t from)
{
    size_t check = NONE;
    for (size_t n = from; n != NONE; n = rbx_next_own(n)) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (!rbx_is_data(entry) || entry->is_own)
            continue;
        if (!rbx_is_write(entry)) {
            check = n;
        } else if (rbx_is_shared(n) && entry->weight != RBX_ROUTINE) {
            rbx_cite(check, "", ", and goes on");
            rbx_cite(n, "then ", "");
            return;
        }
    }
}

static void tell(struct reading reading)
{
    const struct rbx_entry *late = rbx_trace_entry(reading.late);
    rbx_cite(reading.before, "", "");
    rbx_cite(reading.rival, "", ", during the other's operation");
    if (is_lock(late) && reading.shape == OUTDATED && rbx_story.has_operations)
        rbx_note(late->site, "only then gets this lock");
    else if (!is_lock(late))
        rbx_cite(reading.late, "then ", "");
    if (reading.shape == OUTDATED && (!rbx_is_write(late) || is_lock(late)))
        explain_act(reading.late);
}

void rbx_explain_windows(const struct rbx_causes *causes)
{
    struct reading best = {.shape = UNCLEAR};
    rbx_site next = 0;
    for (unsigned i = 0; i < causes->window_count; i++) {
        struct reading reading = read_window(causes->windows[i]);
        if (reading.shape > best.shape) {
            best = reading;
            next = causes->windows[i].site;
        }
    }
    if (best.shape != UNCLEAR)
        rbx_need(best.opens);
    if (best.shape == NOT_YET && rbx_line_of(next).file)
        rbx_note(next, "has not yet run this line; if it had, the schedule would pass");
    else if (best.shape != NOT_YET && best.shape != UNCLEAR)
        tell(best);
}

void rbx_need_preemptions(const struct rbx_causes *causes)
{
    for (unsigned i = causes->window_count; i-- > 0;) {
        size_t opens = entry_of_step(causes->windows[i].fiber, causes->windows[i].opens, true);
        size_t last = opens;
        while (last != NONE && !rbx_trace_entry(last)->is_needed)
            last = rbx_previous_own(last);
        if (last != NONE && rbx_trace_entry(last)->deed != RBX_PREEMPTION &&
            rbx_is_in_operation(opens))
            rbx_need(opens);
    }
}

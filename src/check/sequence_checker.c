/* Linearizability of a stack or a queue, by depth-first search.
 *
 * At each step, any operation that was called before all the remaining ones returned may go next.
 * Three things keep the search small. A read that fits is taken at once, as it changes nothing. A
 * state that has failed is not tried again. And since values are unique, we know when each one
 * leaves, and never add it in a place from which it could not leave in time. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "check/sequence_checker.h"
#include "sync/fail.h"
#include "sync/random.h"

enum { RECENT = 5, ELEMENTS_SHOWN = 8 };

/* When a value is removed. Those that remain leave one after another, after the end of time. In a
 * queue, a read of the front tells as much about a value's place. So there `call` is the latest,
 * and `ret` the earliest, of all the operations that met the value at the front. */
struct departure {
    uint64_t value, call, ret;
};

struct slot {
    struct rb_element element;
    uint64_t deadline; /* in a stack: this or something below it must be popped by then */
};

struct search {
    const struct rb_history *history;
    bool prune;
    uint64_t budget;

    size_t *next; /* the events not yet placed, by time of call; the head is next[count] */
    struct departure *departures, *leaves; /* all by value; and for each event that is an add */
    size_t departure_count;

    struct slot *slots; /* the model: slots[low..high), with the oldest at `low` */
    size_t low, high;

    uint64_t *failed; /* a hash set of states */
    size_t failed_count, failed_capacity;

    /* The furthest that any order got, for the explanation. */
    size_t *path, depth, best_depth;
    const struct rb_event *shown[RB_MAX_SHOWN], *culprit;
    size_t shown_count, model_size;
    struct rb_element model[ELEMENTS_SHOWN];
};

/* The nth element that would come out. */
static struct rb_element nth(const struct search *search, size_t n)
{
    return search->slots[search->history->kind == RB_STACK ? search->high - 1 - n : search->low + n]
        .element;
}

static bool is_same(struct rb_element a, struct rb_element b)
{
    return a.key == b.key && a.value == b.value;
}

static int by_value(const void *left, const void *right)
{
    const struct departure *a = left, *b = right;
    return (a->value > b->value) - (a->value < b->value);
}

static struct departure *find_departure(const struct search *search, uint64_t value)
{
    return bsearch(&(struct departure){.value = value}, search->departures, search->departure_count,
                   sizeof(struct departure), by_value);
}

/* A value that never leaves is a violation, which the search will run into. */
static struct departure departure_of(const struct search *search, uint64_t value)
{
    const struct departure *found = find_departure(search, value);
    return found ? *found : (struct departure){value, 0, UINT64_MAX};
}

static void add_to_model(struct search *search, struct rb_element element, uint64_t leaves_by)
{
    uint64_t below = search->high ? search->slots[search->high - 1].deadline : UINT64_MAX;
    search->slots[search->high++] = (struct slot){element, leaves_by < below ? leaves_by : below};
}

static bool could_leave_in_time(const struct search *search, size_t add)
{
    const struct rb_history *history = search->history;
    uint64_t earliest = search->leaves[add].call;
    if (history->kind == RB_STACK)
        return !search->high || earliest < search->slots[search->high - 1].deadline;
    for (size_t i = search->next[history->count]; i < history->count; i = search->next[i])
        if (i != add && history->events[i].op.verb == RB_ADD && search->leaves[i].ret < earliest)
            return false;
    return true;
}

static bool fits(const struct search *search, size_t index)
{
    struct rb_operation op = search->history->events[index].op;
    if (op.verb == RB_ADD)
        return op.ok && (!search->prune || could_leave_in_time(search, index));
    size_t size = search->high - search->low, n = 0;
    while (op.verb == RB_READ && op.key && n < size && nth(search, n).key != op.key)
        n++;
    if (n == size || !op.ok)
        return n == size && !op.ok;
    return nth(search, n).value == op.value && (op.verb == RB_READ || nth(search, n).key == op.key);
}

static bool changes_nothing(struct rb_operation op)
{
    return op.verb == RB_READ || !op.ok;
}

static bool ends_right(const struct search *search)
{
    const struct rb_contents *after = search->history->after;
    bool same = search->high - search->low == after->size;
    for (size_t n = 0; same && n < after->size; n++)
        same = is_same(nth(search, n), after->elements[n]);
    return same;
}

static uint64_t *find_state(const struct search *search, uint64_t state)
{
    size_t at = state & (search->failed_capacity - 1);
    while (search->failed[at] && search->failed[at] != state)
        at = (at + 1) & (search->failed_capacity - 1);
    return &search->failed[at];
}

static void remember_failure(struct search *search, uint64_t state)
{
    *find_state(search, state) = state;
    if (2 * ++search->failed_count < search->failed_capacity)
        return;
    uint64_t *old = search->failed;
    search->failed_capacity *= 2;
    search->failed = rb_zalloc(search->failed_capacity * sizeof *old);
    for (size_t i = 0; i < search->failed_capacity / 2; i++)
        *find_state(search, old[i]) = old[i];
    free(old);
}

static void note_dead_end(struct search *search)
{
    const struct rb_history *history = search->history;
    if (search->depth < search->best_depth)
        return;
    search->best_depth = search->depth + 1;
    search->shown_count = 0;
    search->culprit = NULL;
    for (size_t i = search->depth > RECENT ? search->depth - RECENT : 0; i < search->depth; i++)
        search->shown[search->shown_count++] = &history->events[search->path[i]];
    for (size_t i = search->next[history->count];
         i < history->count && search->shown_count < RB_MAX_SHOWN; i = search->next[i]) {
        const struct rb_event *event = &history->events[i];
        if (search->culprit && event->call > search->culprit->ret)
            break;
        if (!search->culprit || event->ret < search->culprit->ret)
            search->culprit = event;
        search->shown[search->shown_count++] = event;
    }
    search->model_size = search->high - search->low;
    for (size_t n = 0; n < search->model_size && n < ELEMENTS_SHOWN; n++)
        search->model[n] = nth(search, n);
}

static enum rb_answer place_rest(struct search *search, uint64_t state);

/* Places the event that *link names, searches on, and takes it back. */
static enum rb_answer try_next(struct search *search, size_t *link, uint64_t state)
{
    size_t index = *link, low = search->low, high = search->high;
    struct rb_operation op = search->history->events[index].op;
    struct slot overwritten = search->slots[high];
    *link = search->next[index];
    search->path[search->depth++] = index;

    /* A state is named by which events are placed, and by where each present value lies. */
    state += rb_mix(~(uint64_t)index);
    if (op.verb == RB_ADD) {
        add_to_model(search, (struct rb_element){op.key, op.value}, search->leaves[index].ret);
        state += rb_mix(rb_mix(op.value) + high + 1);
    } else if (!changes_nothing(op)) {
        size_t from = search->history->kind == RB_STACK ? --search->high : search->low++;
        state -= rb_mix(rb_mix(op.value) + from + 1);
    }
    enum rb_answer answer = place_rest(search, state);

    search->depth--;
    search->low = low;
    search->high = high;
    search->slots[high] = overwritten;
    *link = index;
    return answer;
}

static enum rb_answer place_rest(struct search *search, uint64_t state)
{
    const struct rb_history *history = search->history;
    if (search->depth == history->count && ends_right(search))
        return RB_LINEARIZABLE;
    if (*find_state(search, state | 1))
        return RB_NOT_LINEARIZABLE;
    if (search->budget-- == 0)
        return RB_UNDECIDED;

    /* First look for a read that fits. Only if there is none, try each update. */
    enum rb_answer answer = RB_NOT_LINEARIZABLE;
    for (int pass = 0, settled = 0; pass < 2 && !settled; pass++) {
        uint64_t first_return = UINT64_MAX;
        for (size_t *link = &search->next[history->count];
             !settled && *link < history->count && history->events[*link].call < first_return;
             link = &search->next[*link]) {
            const struct rb_event *event = &history->events[*link];
            first_return = event->ret < first_return ? event->ret : first_return;
            if (changes_nothing(event->op) == (pass == 0) && fits(search, *link)) {
                answer = try_next(search, link, state);
                settled = pass == 0 || answer != RB_NOT_LINEARIZABLE;
            }
        }
    }
    if (answer == RB_NOT_LINEARIZABLE) {
        note_dead_end(search);
        remember_failure(search, state | 1);
    }
    return answer;
}

/* With several consumers, dequeues that overlap leave the order of their values open. A wrong guess
 * at it would show only at a read of the front, a whole queue's length later. */
static void narrow_departures(struct search *search)
{
    const struct rb_history *history = search->history;
    for (const struct rb_event *e = history->events; e < history->events + history->count; e++) {
        bool saw_front = e->op.verb == RB_READ && e->op.ok && !e->op.key;
        struct departure *departure = saw_front ? find_departure(search, e->op.value) : NULL;
        if (departure && e->call > departure->call)
            departure->call = e->call;
        if (departure && e->ret < departure->ret)
            departure->ret = e->ret;
    }
}

static void list_departures(struct search *search)
{
    const struct rb_history *history = search->history;
    struct departure *end = search->departures;
    for (const struct rb_event *e = history->events; e < history->events + history->count; e++)
        if (e->op.verb == RB_REMOVE && e->op.ok)
            *end++ = (struct departure){e->op.value, e->call, e->ret};
    for (uint64_t n = 0, time = RB_END_OF_TIME; n < history->after->size; n++, time += 2)
        *end++ = (struct departure){history->after->elements[n].value, time, time + 1};
    search->departure_count = (size_t)(end - search->departures);
    qsort(search->departures, search->departure_count, sizeof *end, by_value);
    if (history->kind == RB_QUEUE)
        narrow_departures(search);
    for (size_t i = 0; i < history->count; i++)
        if (history->events[i].op.verb == RB_ADD)
            search->leaves[i] = departure_of(search, history->events[i].op.value);
}

static enum rb_answer run_search(struct search *search)
{
    const struct rb_history *history = search->history;
    const struct rb_contents *before = history->before;
    size_t count = history->count;
    search->next = rb_malloc((count + 1) * sizeof *search->next);
    search->path = rb_malloc(count * sizeof *search->path);
    search->leaves = rb_malloc(count * sizeof *search->leaves);
    search->departures = rb_malloc((count + history->after->size) * sizeof *search->departures);
    search->slots = rb_zalloc((count + before->size + 1) * sizeof *search->slots);
    search->failed_capacity = 16;
    search->failed = rb_zalloc(search->failed_capacity * sizeof *search->failed);

    for (size_t i = 0; i <= count; i++)
        search->next[i] = i < count ? i + 1 : 0;
    list_departures(search);
    for (size_t n = 0; n < before->size; n++) {
        struct rb_element element =
            before->elements[history->kind == RB_STACK ? before->size - 1 - n : n];
        add_to_model(search, element, departure_of(search, element.value).ret);
    }
    enum rb_answer answer = place_rest(search, 0);

    free(search->next);
    free(search->path);
    free(search->leaves);
    free(search->departures);
    free(search->slots);
    free(search->failed);
    return answer;
}

static void print_elements(FILE *out, const struct rb_element *elements, size_t size)
{
    for (size_t n = 0; n < size && n < ELEMENTS_SHOWN; n++) {
        fputs(n ? ", " : " ", out);
        rb_print_value(out, elements[n].value);
        fprintf(out, " (key %" PRIu32 ")", elements[n].key);
    }
    fputs(size > ELEMENTS_SHOWN ? ", ...\n" : size ? "\n" : " nothing\n", out);
}

static void explain(const struct search *search, FILE *out)
{
    const struct rb_history *history = search->history;
    fputs("No order of the operations fits. This is where the best one stops.\n", out);
    rb_print_events(out, history, search->shown, search->shown_count, search->culprit);
    fprintf(out, "At that point, from the %s would be",
            history->kind == RB_STACK ? "top, the stack" : "front, the queue");
    print_elements(out, search->model, search->model_size);
    if (!search->culprit) {
        fputs("But a walk afterwards found", out);
        print_elements(out, history->after->elements, history->after->size);
    }
}

static int by_call(const void *left, const void *right)
{
    const struct rb_event *a = left, *b = right;
    return (a->call > b->call) - (a->call < b->call);
}

enum rb_answer rb_check_sequence(const struct rb_history *history, uint64_t budget, FILE *out)
{
    qsort(history->events, history->count, sizeof *history->events, by_call);
    struct search pruned = {.history = history, .prune = true, .budget = budget};
    enum rb_answer answer = run_search(&pruned);
    if (answer == RB_NOT_LINEARIZABLE && out) {
        /* Pruning stops at an add that is doomed. A reader would rather see the doom itself. */
        struct search plain = {.history = history, .budget = budget};
        explain(run_search(&plain) == RB_NOT_LINEARIZABLE ? &plain : &pruned, out);
    }
    return answer;
}

"""Seeded random programs in which threads wait in loops, written as one C file.

One thread of each program makes a few accesses and then lets the others go on. Until then they go
round loops, most of which store something. Each execution reports what the threads read.
"""

import random

import waiting_programs

# Programs from this seed on have the bodies of waiting_programs.py.
FIRST_WAITING = 100_000

PRELUDE = """
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

void rbx_outcome_value(unsigned index, int64_t value);
void rbx_outcome(unsigned count);

/* A loop that counts its turns never repeats a state, so no search can set it aside. An execution
 * that needs more than MOST_TURNS has no outcome. */
#ifdef MOST_TURNS
#define WHILE(test) for (int turns = 0; test; (void)(++turns > MOST_TURNS && (exit(0), 0)))
#else
#define WHILE(test) while (test)
#endif

#define LOCKED(statement) pthread_mutex_lock(&s->lock); statement; pthread_mutex_unlock(&s->lock)
#define SPIN_LOCKED(statement) WHILE(!swaps(&s->held, 0, 1)); statement; s->held = 0
#define SEE(value) r = 4 * r + (value)

struct shared {
    atomic_int x, y, go, held;
    int plain, ready;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_barrier_t gate;
};

static int swaps(atomic_int *place, int old, int new)
{
    return atomic_compare_exchange_strong(place, &old, new);
}

static int is_ready(struct shared *s)
{
    LOCKED(int ready = s->ready);
    return ready;
}
"""

# How a thread waits, with its loop's body in braces, and what ends the wait.
WAITS = [
    ("WHILE(!atomic_load_explicit(&s->go, {load})) {{ {body} }}",
     "atomic_store_explicit(&s->go, 1, {store});"),
    ("WHILE(!swaps(&s->go, 1, 1)) {{ {body} }}", "s->go = 1;"),
    ("WHILE(swaps(&s->go, 0, 0)) {{ {body} }}", "atomic_exchange(&s->go, 1);"),
    ("{{ int go = 0; WHILE(!go) {{ {body} go = s->go; }} }}", "s->go = 1;"),
    ("WHILE(!is_ready(s)) {{ {body} }}", "LOCKED(s->ready = 1);"),
    ("LOCKED(WHILE(!s->ready) {{ {body} pthread_cond_wait(&s->changed, &s->lock); }});",
     "LOCKED(s->ready = 1); pthread_cond_broadcast(&s->changed);"),
]

# For each kind of variable: what a loop may do to it; what a loop may do only to its own stack,
# as elsewhere there would be no end to the executions; and what the other thread may do.
ATOMIC = ([
    "atomic_store_explicit(&s->x, 1, {store});",
    "atomic_store_explicit(&s->x, 1, {store}); r = atomic_load_explicit(&s->y, {load});",
    "atomic_store_explicit(&s->y, 1, {store}); atomic_store_explicit(&s->x, 1, {store});",
    "atomic_store_explicit(&s->y, 1, {store}); r = atomic_load_explicit(&s->x, {load});",
    "atomic_store_explicit(&s->y, atomic_load_explicit(&s->x, {load}), {store});",
    "atomic_exchange(&s->x, 1);",
    "r = atomic_exchange(&s->x, 1);",
    "swaps(&s->x, 0, 1);",
    "r |= 1 << atomic_load_explicit(&s->x, {load});",
    "if (s->x != 1) s->y = 1;",
    "",
], [
    "atomic_store_explicit(&s->x, 0, {store}); atomic_store_explicit(&s->x, 1, {store});",
    "s->x = 1; r = s->y; s->x = 0;",
    "s->x += 1; s->x -= 1;",
], [
    "SEE(atomic_load_explicit(&s->x, {load}));",
    "SEE(s->x); SEE(s->x);",
    "atomic_store_explicit(&s->x, {value}, {store}); SEE(atomic_load_explicit(&s->x, {load}));",
    "atomic_store_explicit(&s->x, {value}, {store}); SEE(atomic_load_explicit(&s->y, {load}));",
    "SEE(atomic_exchange(&s->x, {value}));",
    "SEE(atomic_exchange(&s->x, 0));",
    "SEE(swaps(&s->x, 1, {value}));",
    "SEE(atomic_exchange(&s->y, 0));",
])
LOCKED = ([
    "LOCKED(s->plain = 1);",
    "LOCKED(r = s->plain; s->plain = 1);",
    "LOCKED(r |= 1 << s->plain);",
], [
    "LOCKED(s->plain = 0); LOCKED(s->plain = 1);",
], [
    "LOCKED(SEE(s->plain));",
    "LOCKED(SEE(s->plain); s->plain = {value});",
])
SPIN_LOCKED = ([], *([piece.replace("LOCKED", "SPIN_LOCKED") for piece in pieces]
                     for pieces in (LOCKED[0], LOCKED[2])))


def thread_bodies(rng, is_on_stack):
    def fill(piece, **more):
        load, store = rng.choice([("relaxed", "relaxed"), ("acquire", "release"),
                                  ("seq_cst", "seq_cst")])
        return piece.format(load=f"memory_order_{load}", store=f"memory_order_{store}",
                            value=rng.choice([0, 0, 1, 2]), **more)

    waiters = rng.choice([1, 1, 1, 1, 2])
    place = rng.choice([0, waiters, waiters])
    waits_on_own_stack = is_on_stack and place == waiters == 1
    wait, end = rng.choice(WAITS)
    kinds = [ATOMIC] * 4 + [LOCKED] + [SPIN_LOCKED] * waits_on_own_stack
    anywhere, on_own_stack, outside = ATOMIC if "cond_wait" in wait else rng.choice(kinds)
    body = rng.choice(anywhere + on_own_stack * 3 * waits_on_own_stack)
    bodies = [fill(wait, body=fill(body)) for _ in range(waiters)]
    accesses = [fill(rng.choice(outside)) for _ in range(rng.choice([2, 3]) if waiters == 1 else 1)]
    accesses.insert(len(accesses) - rng.choice([0, 0, 0, 1]), fill(end))
    bodies.insert(place, "\n    ".join(accesses))
    return bodies


def looping_program(seed):
    """The main thread runs the first body. The variables are static, or on its stack."""
    rng = random.Random(seed)
    is_on_stack = rng.random() < 0.5
    is_waiting = seed >= FIRST_WAITING
    bodies, meeting = (waiting_programs.thread_bodies(rng) if is_waiting
                       else (thread_bodies(rng, is_on_stack), 0))
    others = range(1, len(bodies))
    functions = [f"static void *thread{seed}_{n}(void *argument)\n{{\n"
                 f"    struct shared *s = argument;\n    int r = 0;\n    {body}\n"
                 f"    rbx_outcome_value({n}, r);\n    return NULL;\n}}"
                 for n, body in enumerate(bodies)]
    lines = [f"{'' if is_on_stack else 'static '}struct shared s = "
             f"{{.x = {rng.choice([0, 1, 1])}, .plain = {rng.choice([0, 1])}}};",
             f"pthread_barrier_init(&s.gate, NULL, {meeting});" * bool(meeting),
             f"pthread_t threads[{len(bodies)}];",
             *(f"pthread_create(&threads[{n}], NULL, thread{seed}_{n}, &s);" for n in others),
             f"thread{seed}_0(&s);",
             *(f"pthread_join(threads[{n}], NULL);" for n in others),
             f"rbx_outcome_value({len(bodies)}, 100 * s.x + 10 * s.y + s.plain);",
             f"rbx_outcome({len(bodies) + 1});"]
    main = f"static void program{seed}(void)\n{{\n    " + "\n    ".join(lines) + "\n}"
    return "\n".join([*functions, main, ""])


def as_one_file(seeds):
    """PROGRAM in the environment is the seed of the one to run."""
    cases = "".join(f"    case {seed}: program{seed}(); return 0;\n" for seed in seeds)
    main = f'int main(void)\n{{\n    switch (atoi(getenv("PROGRAM"))) {{\n{cases}    }}\n'
    return "\n".join([PRELUDE, waiting_programs.PRELUDE, *map(looping_program, seeds),
                      main + "    return 1;\n}\n"])

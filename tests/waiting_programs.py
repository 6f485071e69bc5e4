"""Seeded random programs whose waits read many values, which may or may not matter afterwards.

They have the prelude of looping_programs.py, and each execution reports what the threads read.
"""

PRELUDE = """
static __attribute__((noinline)) int peek(atomic_int *place)
{
    return *place;
}

static __attribute__((noinline)) void keep(int *place, int value)
{
    *place = value;
}

static __attribute__((noinline)) int second(const int *pair)
{
    return pair[1];
}
"""

# Each waits for x to come to 3.
WAITS = [
    "WHILE({read} < 3) {{}}",
    "int seen; WHILE((seen = {read}) < 3) {{}} r = seen;",
    "int seen; WHILE((seen = {read}) < 3) r = seen + 1;",
    "int seen = 0, last = 0; WHILE((last = seen, seen = {read}) < 3) {{}} r = last;",
    "int seen; WHILE((seen = {read}) < 3) keep(&r, seen + 1);",
    "int seen, pair[2] = {{0}}; WHILE((seen = {read}) < 3) pair[1] = seen + 1; r = second(pair);",
    "int seen, by[3] = {{0}}; WHILE((seen = {read}) < 3) by[seen] = 1; r = by[1] + 2 * by[2];",
    "int seen; struct {{ int a, b; }} both = {{0}}; int *p = &both.a;"
    "WHILE((seen = {read}) < 3) both.b = seen; r = second(p);",
    "int seen; WHILE((seen = {read}) < 3) atomic_exchange(&s->y, seen);",
    "int seen; WHILE((seen = {read}) < 3) swaps(&s->y, seen, 7);",
    "int seen; WHILE((seen = s->y, {read}) < 3) {{}} r = seen;",
    "int seen; WHILE((seen = {read}) < 3) switch (seen) {{ case 1: r = 5; break; case 2: r = 6; }}",
]
READS = ["s->x", "peek(&s->x)", "atomic_load_explicit(&s->x, memory_order_relaxed)",
         "atomic_load_explicit(&s->x, memory_order_acquire)"]
WRITERS = ["s->x = 1; s->x = 2; s->x = 3;", "s->x = 1; s->y = 1; s->x = 3; SEE(s->y);",
           "s->x = 2; SEE(s->y); s->x = 3;"]

# A retry may succeed with what it read long ago, once y has come back to that.
RETRY = ("int old, next; WHILE((old = s->y, next = s->go, !swaps(&s->y, old, 5))) {}"
         "r = 10 * old + next;")
MEDDLERS = ["s->go = 1; s->y = 1;", "s->y = 0;", "s->y = 1; s->go = 1;", "SEE(s->y); s->y = 0;",
            "s->go = 2; swaps(&s->y, 1, 0);"]

PHASES = ["SEE(s->x); {meet} s->x = {n};", "s->x = {n}; {meet} SEE(s->x);",
          "r = pthread_barrier_wait(&s->gate) != 0; s->y = {n};", "s->y += {n}; {meet}"]


def thread_bodies(rng):
    """Also returns how many threads the barrier waits for."""
    kind = rng.random()
    if kind < 0.6:
        bodies = [rng.choice(WAITS).format(read=rng.choice(READS)), rng.choice(WRITERS)]
    elif kind < 0.8:
        bodies = [RETRY, *rng.sample(MEDDLERS, 2)]
    else:
        count, wanted = rng.choice([(3, 3), (2, 2), (4, 2)])
        phases = PHASES[2:3] + ["{meet} SEE(s->x);"] if count > wanted else PHASES
        bodies = [rng.choice(phases).format(meet="pthread_barrier_wait(&s->gate);", n=n + 1)
                  for n in range(count)]
        return bodies, wanted
    rng.shuffle(bodies)
    return bodies, 0

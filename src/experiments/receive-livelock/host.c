#include "experiments/receive-livelock/host.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

#include "sync/os.h"
#include "sync/random.h"

#define IRQ SIGUSR1

enum { DEVICE, CPU };

/* One thread, or its signal handler, adds; one takes. A packet is the time at which it arrived. */
struct ring {
    uint64_t size, *packets;
    RB_OWN_LINE _Atomic uint64_t added;
    RB_OWN_LINE _Atomic uint64_t taken;
};

/* Static, because a signal handler is given nothing. */
static struct {
    struct rb_experiment *experiment;
    struct settings settings;
    double turns_per_us;
    pthread_t cpu;
    struct ring ring, queue;
    RB_OWN_LINE atomic_bool interrupts_on;
    RB_OWN_LINE atomic_bool stop;
    _Atomic uint64_t cpu_is_ready, device_has_stopped;
    rb_counter dropped_at_queue, interrupts;
    struct outcome outcome;
} host;

static uint64_t ring_count(struct ring *ring)
{
    return atomic_load(&ring->added) - atomic_load(&ring->taken);
}

static bool ring_add(struct ring *ring, uint64_t packet)
{
    if (ring_count(ring) == ring->size)
        return false;
    ring->packets[atomic_load(&ring->added) % ring->size] = packet;
    atomic_fetch_add(&ring->added, 1);
    return true;
}

static uint64_t ring_take(struct ring *ring)
{
    uint64_t packet = ring->packets[atomic_load(&ring->taken) % ring->size];
    atomic_fetch_add(&ring->taken, 1);
    return packet;
}

/* Work is a count of instructions, not a wait on the clock: time spent preempted must not count. */
static void turn_over(uint64_t turns)
{
    for (uint64_t state = 1; turns > 0; turns--) {
        state = rb_mix(state);
        __asm__ volatile("" : "+r"(state));
    }
}

static void work(uint64_t us)
{
    turn_over((uint64_t)((double)us * host.turns_per_us));
}

static void calibrate(void)
{
    enum { TURNS = 100000 };
    for (int attempt = 0; attempt < 20; attempt++) {
        uint64_t began = rb_now_ns();
        turn_over(TURNS);
        host.turns_per_us =
            fmax(host.turns_per_us, TURNS * 1000.0 / (double)(rb_now_ns() - began + 1));
    }
}

static bool running(void)
{
    return !atomic_load(&host.stop);
}

/* A packet that finds the queue full is dropped after the work on it has been done. */
static void receive_step(void)
{
    work(host.settings.receive_us);
    if (!ring_add(&host.queue, ring_take(&host.ring)))
        rb_counter_add(&host.dropped_at_queue, 1);
}

static void consumer_step(void)
{
    work(host.settings.process_us);
    rb_histogram_add(&host.outcome.latency, rb_now_ns() - ring_take(&host.queue));
    host.outcome.delivered++;
}

/* The device turns interrupts off as it raises one. Returns false if a packet slipped in while they
 * were off, and so is still ours to handle. */
static bool turn_interrupts_on(void)
{
    atomic_store(&host.interrupts_on, true);
    return !ring_count(&host.ring) || !atomic_exchange(&host.interrupts_on, false);
}

/* Under overload the ring is never empty, so this never returns, and the consumer never runs. */
static void on_interrupt(int number)
{
    (void)number;
    rb_counter_add(&host.interrupts, running());
    if (host.settings.mode != INTERRUPT)
        return;
    do {
        while (running() && ring_count(&host.ring))
            receive_step();
    } while (running() && !turn_interrupts_on());
}

static void sleep_until_interrupt(void)
{
    sigset_t irq, before;
    sigemptyset(&irq);
    sigaddset(&irq, IRQ);
    pthread_sigmask(SIG_BLOCK, &irq, &before);
    if (running() && !ring_count(&host.queue) && atomic_load(&host.interrupts_on))
        sigsuspend(&before);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Takes only what the queue has room for, and finishes it all before taking more. So overload is
 * shed at the device, where it costs nothing. Returns false if there was nothing to take. */
static bool poll_once(uint64_t quota)
{
    uint64_t taken = 0;
    for (; taken < quota && taken < host.queue.size && ring_count(&host.ring) && running(); taken++)
        receive_step();
    while (ring_count(&host.queue) && running())
        consumer_step();
    return taken > 0;
}

static void serve(void)
{
    uint64_t poll_ns = host.settings.poll_us * 1000;
    struct timespec interval = {(time_t)(poll_ns / 1000000000), (long)(poll_ns % 1000000000)};
    if (host.settings.mode == INTERRUPT) {
        if (ring_count(&host.queue))
            consumer_step();
        else
            sleep_until_interrupt();
    } else if (host.settings.mode == POLLING) {
        if (!poll_once(1) && poll_ns)
            nanosleep(&interval, NULL);
    } else if (!poll_once(host.settings.quota) && turn_interrupts_on()) {
        sleep_until_interrupt();
    }
}

static uint64_t cpu_time_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static void run_cpu(void)
{
    calibrate();
    host.cpu = pthread_self();
    uint64_t began = cpu_time_ns();
    atomic_store(&host.cpu_is_ready, 1);
    while (running())
        serve();
    host.outcome.cpu_ns = cpu_time_ns() - began;
    rb_spin_until(&host.device_has_stopped, 1); /* It may still signal this thread. */
}

/* Packets arrive at random, as a Poisson process. */
static void run_device(void)
{
    struct rb_random random = rb_random_seeded(host.experiment->seed, 0);
    rb_spin_until(&host.cpu_is_ready, 1);
    uint64_t began = rb_now_ns(), length = host.settings.duration_ms * RB_NS_PER_MS;
    double next = 0;
    for (uint64_t now = 0; now < length; now = rb_now_ns() - began) {
        rb_counter_add(&host.experiment->threads[DEVICE].steps, 1);
        while (next <= (double)now) {
            host.outcome.offered++;
            host.outcome.dropped_at_device += !ring_add(&host.ring, began + (uint64_t)next);
            next -= log(1 - rb_random_unit(&random)) * 1e9 / (double)host.settings.rate;
        }
        if (ring_count(&host.ring) && atomic_load(&host.interrupts_on) &&
            atomic_exchange(&host.interrupts_on, false))
            pthread_kill(host.cpu, IRQ);
    }
    host.outcome.elapsed_ns = rb_now_ns() - began;
    atomic_store(&host.stop, true);
    pthread_kill(host.cpu, IRQ);
    atomic_store(&host.device_has_stopped, 1);
}

static void run_thread(void *unused, unsigned thread)
{
    (void)unused;
    (thread == DEVICE ? run_device : run_cpu)();
}

const struct outcome *run_host(struct rb_experiment *experiment, struct settings settings)
{
    host.experiment = experiment;
    host.settings = settings;
    host.ring.size = settings.ring_size;
    host.ring.packets = rb_malloc(settings.ring_size * sizeof(uint64_t));
    host.queue.size = settings.queue_size;
    host.queue.packets = rb_malloc(settings.queue_size * sizeof(uint64_t));
    atomic_store(&host.interrupts_on, settings.mode == INTERRUPT);
    sigaction(IRQ, &(struct sigaction){.sa_handler = on_interrupt}, NULL);

    rb_run_pair(experiment, (const char *[]){"device", "cpu"}, run_thread, NULL);
    host.outcome.dropped_at_queue = rb_counter_read(&host.dropped_at_queue);
    host.outcome.interrupts = rb_counter_read(&host.interrupts);
    host.outcome.in_flight = (int64_t)(ring_count(&host.ring) + ring_count(&host.queue));
    free(host.ring.packets);
    free(host.queue.packets);
    return &host.outcome;
}

/* The waiter tests its condition before it takes the lock, which leaves a gap. We hold it in that
 * gap while the waker signals, so the signal finds nobody waiting and is gone. */
#include "experiments/memory-order/experiments.h"

enum { WAITER, WAKER };
enum { CHECKED = 1, SIGNALLED };

struct scene {
    struct rb_experiment *experiment;
    pthread_mutex_t mutex;
    pthread_cond_t condition;
    atomic_bool ready;
    _Atomic uint64_t stage;
};

static void say(struct scene *scene, unsigned thread, const char *text)
{
    FILE *out = rb_experiment_out(scene->experiment);
    fprintf(out, "%s\n", text);
    fflush(out);
    rb_counter_add(&scene->experiment->threads[thread].steps, 1);
}

static void act(void *argument, unsigned thread)
{
    struct scene *scene = argument;
    if (thread == WAKER) {
        rb_spin_until(&scene->stage, CHECKED);
        pthread_mutex_lock(&scene->mutex);
        atomic_store(&scene->ready, true);
        pthread_cond_signal(&scene->condition);
        pthread_mutex_unlock(&scene->mutex);
        say(scene, WAKER, "2. The waker sets the flag, signals, and exits. Nobody is waiting yet.");
        atomic_store(&scene->stage, SIGNALLED);
    } else if (!atomic_load(&scene->ready)) {
        say(scene, WAITER, "1. The waiter finds the flag clear, without holding the lock.");
        atomic_store(&scene->stage, CHECKED);
        rb_spin_until(&scene->stage, SIGNALLED);
        say(scene, WAITER, "3. The waiter goes to sleep. It should have tested under the lock.");
        pthread_mutex_lock(&scene->mutex);
        pthread_cond_wait(&scene->condition, &scene->mutex);
        pthread_mutex_unlock(&scene->mutex);
    }
}

void lose_a_wakeup(struct rb_experiment *experiment)
{
    struct scene scene = {experiment, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, false,
                          0};
    rb_run_pair(experiment, (const char *[]){"waiter", "waker"}, act, &scene);
}

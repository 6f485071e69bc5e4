#include "harness/demo/stage.h"

#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

#include "program/task.h"

static void await(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0) /* interrupted by a signal */
        continue;
}

static void serve(void *argument)
{
    struct rb_stage *stage = argument;
    atomic_store(&stage->tids[1], gettid());
    for (await(&stage->task_given); stage->task; await(&stage->task_given)) {
        struct rb_thread *self = rb_attach(stage->domain);
        stage->task(stage, self);
        self->probe = NULL;
        rb_detach(self);
        sem_post(&stage->task_done);
    }
}

void rb_stage_open(struct rb_stage *stage)
{
    atomic_store(&stage->tids[0], gettid());
    sem_init(&stage->task_given, 0, 0);
    sem_init(&stage->task_done, 0, 0);
    stage->thread_2 = rb_spawn(serve, stage);
}

void rb_stage_close(struct rb_stage *stage)
{
    stage->task = NULL;
    sem_post(&stage->task_given);
    pthread_join(stage->thread_2, NULL);
}

void rb_on_thread_2(struct rb_stage *stage, rb_demo_task *task)
{
    stage->task = task;
    sem_post(&stage->task_given);
    await(&stage->task_done);
}

void rb_narrate(struct rb_stage *stage, const char *format, ...)
{
    FILE *out = stage->config->format == RB_TEXT ? stdout : stderr;
    rb_counter_add(&stage->steps, 1);
    fprintf(out, "%2" PRId64 ". ", rb_counter_read(&stage->steps));
    va_list arguments;
    va_start(arguments, format);
    vfprintf(out, format, arguments);
    va_end(arguments);
    fputc('\n', out);
    fflush(out); /* so that a report from Valgrind lands at the step that caused it */
}

void rb_stage_probe(struct rb_stage *stage, struct rb_thread *self,
                    void (*reached)(struct rb_probe *, enum rb_probe_point, void *))
{
    stage->probe.reached = reached;
    self->probe = &stage->probe;
}

struct rb_operation rb_stage_apply(struct rb_stage *stage, struct rb_thread *self,
                                   struct rb_operation op)
{
    rb_apply(rb_probed_structure.kind, stage->algorithm, self, stage->instance, &op);
    return op;
}

struct rb_operation rb_stage_perform(struct rb_stage *stage, struct rb_thread *self,
                                     enum rb_verb verb, enum element element)
{
    struct rb_operation op = {.verb = verb, .key = 1 + element};
    if (stage->workload->demo.operation)
        op = stage->workload->demo.operation(&rb_probed_structure, verb, element);
    return rb_stage_apply(stage, self, op);
}

void rb_stage_add(struct rb_stage *stage, struct rb_thread *self, enum element element, char *block)
{
    block = block ? block : rb_malloc(self->block_size);
    stage->nodes[element] = block + self->header_size;
    rb_stock_block(self, block);
    rb_stage_perform(stage, self, RB_ADD, element);
    rb_unstock(self);
}

void rb_stage_fill(struct rb_stage *stage, struct rb_thread *self, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        rb_stage_add(stage, self, stage->workload->demo.newest_first ? count - 1 - i : i, NULL);
    rb_narrate(stage, "The %s holds %.*s, under the scheme '%s'.", rb_probed_structure.name,
               (int)(3 * count - 2), "A, B, C, D", stage->program->scheme->name);
}

enum element rb_stage_element_at(const struct rb_stage *stage, const void *node)
{
    enum element element = A;
    while (element < ELEMENTS && !(node && node == stage->nodes[element]))
        element++;
    return element;
}

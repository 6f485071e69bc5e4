/* An operation as data, so that one piece of code can choose, run and record those of any kind of
 * structure. */
#ifndef RB_STRUCTURE_OPERATION_H
#define RB_STRUCTURE_OPERATION_H

#include "structure/structure.h"

enum rb_verb { RB_ADD, RB_REMOVE, RB_READ, RB_VERBS };

/* The harness makes each value from a thread's number, above this many bits of serial number. */
#define RB_SERIAL_BITS 48

/* `reclaimbench build --consumers N` defines it, to try a queue with that many consumers whether or
 * not it sets many_consumers. */
#ifndef RB_DEMANDED_CONSUMERS
#define RB_DEMANDED_CONSUMERS 1
#endif

struct rb_operation {
    enum rb_verb verb;
    bool ok; /* the result */
    rb_key key;
    uint64_t value; /* for accounts: which one, or the quality of a sum */
};

/* A read of a set that has a value is a scan, from the key up to that value. It has more than one
 * result, so rb_apply() is not for it. */
RB_INLINE bool rb_is_scan(enum rb_kind kind, struct rb_operation op)
{
    return kind == RB_SET && op.verb == RB_READ && op.value;
}

RB_INLINE void rb_apply(enum rb_kind kind, const struct rb_algorithm *algorithm,
                        struct rb_thread *self, void *instance, struct rb_operation *op)
{
    switch (kind) {
    case RB_SET:
        if (op->verb == RB_READ)
            op->ok = algorithm->set.contains(self, instance, op->key);
        else if (op->verb == RB_ADD)
            op->ok = algorithm->set.insert(self, instance, op->key);
        else
            op->ok = algorithm->set.remove(self, instance, op->key);
        break;
    case RB_STACK:
        op->ok = true;
        if (op->verb == RB_READ)
            op->ok = algorithm->stack.search(self, instance, op->key, &op->value);
        else if (op->verb == RB_ADD)
            algorithm->stack.push(self, instance, op->key, op->value);
        else
            op->ok = algorithm->stack.pop(self, instance, &op->key, &op->value);
        break;
    case RB_QUEUE:
        if (op->verb == RB_READ)
            op->ok = algorithm->queue.front(self, instance, op->key, &op->value);
        else if (op->verb == RB_ADD)
            op->ok = algorithm->queue.enqueue(self, instance, op->key, op->value);
        else
            op->ok = algorithm->queue.dequeue(self, instance, &op->key, &op->value);
        break;
    case RB_ACCOUNTS:
        op->ok = true;
        if (op->verb == RB_READ)
            op->value = algorithm->accounts.sum(self, instance, op->key);
        else
            op->ok = algorithm->accounts.change(self, instance, (unsigned)op->value, op->key,
                                                op->verb == RB_ADD);
        break;
    }
}

#endif

/* Sets, stacks and queues as a plain array: what the tests take to be the truth. */
#ifndef RB_TESTS_MODEL_H
#define RB_TESTS_MODEL_H

#include <string.h>

#include "check/history.h"

#ifndef MODEL_CAPACITY
#define MODEL_CAPACITY 16
#endif

/* The elements, in the order in which a walk meets them. */
struct model {
    size_t size;
    struct rb_element elements[MODEL_CAPACITY];
};

/* Decides the result, and returns the position that the operation acts on. */
static inline size_t model_locate(enum rb_kind kind, const struct model *model,
                                  struct rb_operation *op)
{
    size_t at = kind == RB_QUEUE && op->verb == RB_ADD ? model->size : 0;
    if (kind == RB_SET) {
        while (at < model->size && model->elements[at].key < op->key)
            at++;
        op->ok = (at < model->size && model->elements[at].key == op->key) != (op->verb == RB_ADD);
        return at;
    }
    while (op->verb == RB_READ && op->key && at < model->size && model->elements[at].key != op->key)
        at++;
    op->ok = op->verb == RB_ADD || at < model->size;
    return at;
}

static inline void model_apply(enum rb_kind kind, struct model *model, struct rb_operation *op)
{
    size_t at = model_locate(kind, model, op);
    struct rb_element *element = &model->elements[at];
    if (op->ok && op->verb == RB_ADD) {
        memmove(element + 1, element, (model->size++ - at) * sizeof *element);
        *element = (struct rb_element){op->key, op->value};
    } else if (op->ok) {
        op->value = element->value;
        if (op->verb == RB_REMOVE) {
            op->key = element->key;
            memmove(element, element + 1, (--model->size - at) * sizeof *element);
        }
    }
}

static inline bool model_equal(const struct model *a, const struct model *b)
{
    bool equal = a->size == b->size;
    for (size_t i = 0; equal && i < a->size; i++)
        equal = a->elements[i].key == b->elements[i].key &&
                a->elements[i].value == b->elements[i].value;
    return equal;
}

#endif

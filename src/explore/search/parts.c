#include "explore/search/parts.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "explore/search/choices.h"
#include "explore/search/workers.h"
#include "sync/random.h"

enum { SLOTS = 1 << 20, TEXT_BYTES = 64 << 20, NAP_US = 100 };

static struct parts {
    atomic_flag lock;
    atomic_bool is_stopped;
    atomic_uint busy, idle; /* workers */
    atomic_size_t count;
    size_t offered_count;
    uint64_t offered[SLOTS]; /* a hash table */
    struct part {
        uint32_t choices, text_ends;
    } stack[SLOTS / 2 + 1]; /* from 1 */
    char texts[TEXT_BYTES];
} * parts;

void rbx_parts_begin(void)
{
    parts = rbx_shared_memory(sizeof *parts);
    parts->busy = 1;
}

void rbx_parts_end(void)
{
    munmap(parts, sizeof *parts);
}

void rbx_stop_parts(void)
{
    parts->is_stopped = true;
}

bool rbx_are_parts_stopped(void)
{
    return parts->is_stopped;
}

static void lock(void)
{
    while (atomic_flag_test_and_set(&parts->lock))
        sched_yield();
}

static void offer(size_t count)
{
    char *text = rbx_choices_as_text("", count);
    size_t size = strlen(text) + 1;
    uint64_t key = rb_mix(count);
    for (size_t i = 0; i < size; i++)
        key = rb_mix(key + (unsigned char)text[i]);
    key |= UINT64_C(1) << 63;
    lock();
    size_t slot = key % SLOTS, start = parts->stack[parts->count].text_ends;
    while (parts->offered[slot] && parts->offered[slot] != key)
        slot = (slot + 1) % SLOTS;
    if (parts->offered_count == SLOTS / 2 || start + size > TEXT_BYTES) {
        rbx_stop_parts();
    } else if (!parts->offered[slot]) {
        parts->offered[slot] = key;
        parts->offered_count++;
        memcpy(parts->texts + start, text, size);
        parts->stack[++parts->count] = (struct part){(uint32_t)count, (uint32_t)(start + size)};
    }
    atomic_flag_clear(&parts->lock);
    free(text);
}

static void offer_what_is_not_ours(void)
{
    for (size_t at = 0; at < rbx_choices.floor; at++) {
        struct rbx_choice *choice = &rbx_choices.list[at];
        uint16_t taken = choice->taken;
        while (taken + 1 < choice->options) {
            choice->taken = --choice->options;
            offer(at + 1);
        }
        choice->taken = taken;
    }
}

void rbx_share_if_wanted(void)
{
    if (parts->idle <= parts->count)
        return;
    for (size_t at = 0; at < rbx_choices.at; at++) {
        if (rbx_choices.list[at].taken + 1 < rbx_choices.list[at].options) {
            rbx_choices.floor = at < rbx_choices.floor ? rbx_choices.floor : at + 1;
            offer_what_is_not_ours();
            return;
        }
    }
}

void rbx_finish_part(void)
{
    offer_what_is_not_ours();
    parts->busy--;
}

bool rbx_take_part(void)
{
    parts->idle++;
    for (; !parts->is_stopped; usleep(NAP_US)) {
        lock();
        size_t count = parts->count;
        bool is_over = !count && !parts->busy;
        if (count) {
            rbx_choices_load(parts->texts + parts->stack[count - 1].text_ends,
                             parts->stack[count].choices);
            parts->count--;
            parts->idle--;
            parts->busy++;
        }
        atomic_flag_clear(&parts->lock);
        if (count || is_over)
            return count;
    }
    return false;
}

/* What the process can find out about the machine it runs on. */
#ifndef RB_PROGRAM_HOST_H
#define RB_PROGRAM_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "program/demand.h"
#include "sync/cpus.h"

/* The least of free memory, the limits of the enclosing cgroups, and the process's own limits. */
uint64_t rb_available_memory(void);

/* Whose malloc() is being called: "jemalloc", "libc", or another library's name. */
const char *rb_allocator_name(void);

bool rb_under_valgrind(void);

/* Binds the calling thread to the nth CPU of its allowed set, counting round. */
void rb_pin_thread(unsigned n);
void rb_pin_thread_to(unsigned cpu);

/* These allocate nothing. */
int64_t rb_peak_rss_kb(void);
void rb_describe_thread(pid_t thread, char *text, size_t size);
void rb_add_demand(struct rb_demand *demand, pid_t thread);

#endif

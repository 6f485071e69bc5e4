/* How the rest of a program wakes its watchdog. Any thread or signal handler may raise an alarm;
 * the main thread alone waits for them. */
#ifndef RB_PROGRAM_ALARM_H
#define RB_PROGRAM_ALARM_H

#include <stdint.h>

enum rb_alarm { RB_ALARM_FINISHED = 1, RB_ALARM_CRASHED = 2, RB_ALARM_SIGNALLED = 4 };

void rb_raise_alarm(enum rb_alarm alarm);

/* Raises RB_ALARM_CRASHED, for a death by this signal. */
void rb_note_crash(int number);
int rb_crash_signal(void);

/* Returns, as bits, the alarms that were raised since the last call. Waits if there are none. */
uint32_t rb_await_alarms(uint64_t timeout_ns);

#endif

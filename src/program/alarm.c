#include "program/alarm.h"

#include "sync/os.h"

static _Atomic uint32_t alarms;
static _Atomic int crash_signal;

void rb_raise_alarm(enum rb_alarm alarm)
{
    atomic_fetch_or(&alarms, alarm);
    rb_futex_wake_one(&alarms);
}

void rb_note_crash(int number)
{
    atomic_store(&crash_signal, number);
    rb_raise_alarm(RB_ALARM_CRASHED);
}

int rb_crash_signal(void)
{
    return atomic_load(&crash_signal);
}

uint32_t rb_await_alarms(uint64_t timeout_ns)
{
    rb_futex_wait(&alarms, 0, timeout_ns);
    return atomic_exchange(&alarms, 0);
}

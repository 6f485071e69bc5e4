"""The CPU share of a program that does not measure its own, judged from outside."""

import os
import resource
import time
from pathlib import Path
from typing import NamedTuple, Optional

TICK_SECONDS = 1 / os.sysconf("SC_CLK_TCK")


class Reading(NamedTuple):
    """Seconds so far."""

    clock: float
    ours: float  # CPU time of this process, and of its children that have ended
    idle: Optional[float]  # of the CPUs that we may use


def _idle_seconds() -> Optional[float]:
    names = {f"cpu{number}" for number in os.sched_getaffinity(0)}
    try:
        lines = [line.split() for line in Path("/proc/stat").read_text().splitlines()]
    except OSError:
        return None
    ticks = sum(int(line[4]) + int(line[5]) for line in lines if line and line[0] in names)
    return ticks * TICK_SECONDS or None


def read() -> Reading:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return Reading(time.monotonic(), sum(each.ru_utime + each.ru_stime for each in usages),
                   _idle_seconds())


def cpu_share(before: Reading, after: Reading, threads: int, cores: int) -> Optional[float]:
    """The CPU time that other work left, over what that many threads could use. The kernel counts
    idle time in ticks, so a program that ran for less than two cannot be judged."""
    ours = after.ours - before.ours
    if before.idle is None or after.idle is None or ours < 2 * TICK_SECONDS:
        return None
    left = ours + after.idle - before.idle + TICK_SECONDS
    wanted = min(max(threads, 1), cores) * (after.clock - before.clock)
    return round(min(left / wanted, 1), 3)

"""A clock for a time limit, which stands still while a tree of processes waits for a CPU."""

import contextlib
import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Demand:
    cpu_seconds: float = 0  # so far, with that of the children that have ended
    waiting: int = 0  # threads that are runnable or stopped


def _stat(folder: str) -> list[bytes]:
    """The fields from the state on; none if the task has gone."""
    try:
        return Path(folder, "stat").read_bytes().rpartition(b")")[2].split()
    except OSError:
        return []


def demand_of(root: int) -> Demand:
    """Of a process and its descendants, which /proc shows also if they are in a sandbox."""
    children = defaultdict(list)
    stats = {int(name): _stat(f"/proc/{name}") for name in os.listdir("/proc") if name.isdigit()}
    for pid, fields in stats.items():
        if fields:
            children[int(fields[1])].append(pid)
    ticks = waiting = 0
    tree = [root]
    for pid in tree:
        tree += children.pop(pid, [])
        ticks += sum(map(int, stats.get(pid, [])[11:15]))
        with contextlib.suppress(OSError):
            waiting += sum(_stat(f"/proc/{pid}/task/{thread}")[:1] in ([b"R"], [b"T"], [b"t"])
                           for thread in os.listdir(f"/proc/{pid}/task"))
    return Demand(ticks / os.sysconf("SC_CLK_TCK"), waiting)


def usable_seconds(before: Demand, now: Demand, elapsed: float, cores: int) -> float:
    """How long what happened between two samples would have taken on an idle machine."""
    if not now.waiting:
        return elapsed
    return min(elapsed, max(0, now.cpu_seconds - before.cpu_seconds) / min(now.waiting, cores))

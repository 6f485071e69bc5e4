"""Runs a child under limits of time and output, and leaves nothing of it behind."""

import contextlib
import os
import selectors
import shutil
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional, Sequence

from . import patience
from .errors import ResourceError

MAX_OUTPUT = 4 << 20
MAX_PATIENCE = 10  # times the limit, by the wall clock
POLL_SECONDS = 0.5

_running: set[int] = set()


@dataclass(frozen=True)
class Finished:
    status: int  # negative for a signal
    stdout: str
    stderr: str
    timed_out: bool = False
    flooded: bool = False

    def how_it_ended(self) -> str:
        if self.timed_out:
            return "it was killed at the time limit"
        if self.flooded:
            return f"it was killed after {MAX_OUTPUT >> 20} MiB of output"
        if self.status < 0:
            return f"it died of signal {-self.status} ({signal.strsignal(-self.status)})"
        last_words = self.stderr.strip().splitlines()[-1:]
        return ": ".join([f"it exited with status {self.status}", *last_words])[:300]


def require(tool: str) -> str:
    path = shutil.which(tool)
    if not path:
        raise ResourceError(f"{tool} is not installed; `scripts/install-packages bench` adds it")
    return path


def _kill_group(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)


def kill_all() -> None:
    """Ends the children that other threads are waiting for."""
    for pid in list(_running):
        _kill_group(pid)


class _Limit:
    def __init__(self, pid: int, seconds: float, patient: bool) -> None:
        self._pid, self._left, self._patient = pid, seconds, patient
        self._sampled, self._demand = time.monotonic(), patience.Demand()
        self._deadline = self._sampled + seconds * (MAX_PATIENCE if patient else 1)

    def seconds_to_wait(self) -> float:
        return min(POLL_SECONDS, max(0, self._deadline - time.monotonic()))

    def is_reached(self) -> bool:
        now = time.monotonic()
        if self._patient and now - self._sampled >= POLL_SECONDS:
            demand = patience.demand_of(self._pid)
            self._left -= patience.usable_seconds(self._demand, demand, now - self._sampled,
                                                  len(os.sched_getaffinity(0)))
            self._sampled, self._demand = now, demand
        return self._left < 0 or now > self._deadline


def run(command: Sequence[str], seconds: float, cwd: Optional[Path] = None,
        patient: bool = False, watch: Optional[Callable[[str], None]] = None) -> Finished:
    """The child gets a process group of its own, so Ctrl-C cannot pass for a result.

    If `patient`, time in which it and its descendants wait for a CPU, or are stopped, is not
    counted, up to MAX_PATIENCE times `seconds` in all. `watch` is given each line of its stdout
    as that comes.
    """
    with subprocess.Popen(command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, start_new_session=True) as child:
        assert child.stdout and child.stderr
        output = {child.stdout.fileno(): bytearray(), child.stderr.fileno(): bytearray()}
        pipes = selectors.PollSelector()  # select() cannot take a descriptor above 1,023.
        for pipe in output:
            pipes.register(pipe, selectors.EVENT_READ)
        timed_out = flooded = False
        limit = _Limit(child.pid, seconds, patient)
        _running.add(child.pid)
        try:
            while pipes.get_map() and not timed_out and not flooded:
                had_gone = child.poll() is not None  # If so, all that it wrote is there to read.
                ready = [key.fd for key, _ in pipes.select(limit.seconds_to_wait())]
                for pipe in ready:
                    chunk = os.read(pipe, 1 << 16)
                    if watch and pipe == child.stdout.fileno():
                        begun = output[pipe][output[pipe].rfind(b"\n") + 1:]
                        for line in (begun + chunk).split(b"\n")[:-1]:
                            watch(line.decode(errors="replace"))
                    output[pipe] += chunk
                    if not chunk:
                        pipes.unregister(pipe)
                if not ready and had_gone:
                    break  # It has gone, and a process that it started holds the pipes.
                flooded = sum(map(len, output.values())) > MAX_OUTPUT
                timed_out = limit.is_reached()
            while not timed_out and not flooded and child.poll() is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(limit.seconds_to_wait())
                timed_out = child.poll() is None and limit.is_reached()
        finally:
            _kill_group(child.pid)
            _running.discard(child.pid)
        stdout, stderr = (data.decode(errors="replace") for data in output.values())
        return Finished(child.wait(), stdout, stderr, timed_out, flooded)

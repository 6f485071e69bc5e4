"""Runs a child under limits of time and output, and leaves nothing of it behind."""

import contextlib
import os
import select
import shutil
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from .errors import ResourceError

MAX_OUTPUT = 4 << 20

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


def run(command: Sequence[str], seconds: float, cwd: Optional[Path] = None) -> Finished:
    """The child gets a process group of its own, so Ctrl-C cannot pass for a result."""
    deadline = time.monotonic() + seconds
    with subprocess.Popen(command, cwd=cwd, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, start_new_session=True) as child:
        assert child.stdout and child.stderr
        output = {child.stdout.fileno(): bytearray(), child.stderr.fileno(): bytearray()}
        pipes = list(output)
        timed_out = flooded = False
        _running.add(child.pid)
        try:
            while pipes and not timed_out and not flooded:
                ready = select.select(pipes, [], [], 0.5)[0]
                for pipe in ready:
                    chunk = os.read(pipe, 1 << 16)
                    output[pipe] += chunk
                    if not chunk:
                        pipes.remove(pipe)
                if not ready and child.poll() is not None:
                    break  # It has gone, and a process that it started holds the pipes.
                flooded = sum(map(len, output.values())) > MAX_OUTPUT
                timed_out = time.monotonic() > deadline
            if not timed_out and not flooded:
                child.wait(deadline - time.monotonic())
        except subprocess.TimeoutExpired:
            timed_out = True
        finally:
            _kill_group(child.pid)
            _running.discard(child.pid)
        stdout, stderr = (data.decode(errors="replace") for data in output.values())
        return Finished(child.wait(), stdout, stderr, timed_out, flooded)

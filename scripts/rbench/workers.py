"""Runs jobs that start child processes in several threads, and can stop them all."""

import contextlib
import queue
import threading
import time
from typing import Callable, Sequence, TypeVar, Union

from . import process

Job = TypeVar("Job")
Result = TypeVar("Result")

POLL_SECONDS = 0.05
STOP_SECONDS = 10


def _stop(threads: Sequence[threading.Thread]) -> None:
    """A job whose child is killed goes on to start its next, so once is not enough."""
    deadline = time.monotonic() + STOP_SECONDS
    while any(thread.is_alive() for thread in threads) and time.monotonic() < deadline:
        with contextlib.suppress(KeyboardInterrupt):
            process.kill_all()
            time.sleep(POLL_SECONDS)


def run_jobs(jobs: Sequence[Job], work: Callable[[Job], Result],
             accept: Callable[[Job, Result], None], width: int) -> None:
    """`accept` runs in the caller's thread. So after Ctrl-C it sees nothing of the killed jobs."""
    waiting: queue.SimpleQueue[Job] = queue.SimpleQueue()
    ended: queue.SimpleQueue[Union[tuple[Job, Result], BaseException]] = queue.SimpleQueue()
    stopping = threading.Event()
    for job in jobs:
        waiting.put(job)

    def serve() -> None:
        while not stopping.is_set():
            try:
                job = waiting.get_nowait()
            except queue.Empty:
                return
            try:
                ended.put((job, work(job)))
            except BaseException as error:
                stopping.set()
                ended.put(error)

    def next_to_end() -> tuple[Job, Result]:
        while True:
            # A signal that lands on another thread is handled only when this one wakes.
            with contextlib.suppress(queue.Empty):
                outcome = ended.get(timeout=POLL_SECONDS)
                if isinstance(outcome, BaseException):
                    raise outcome
                return outcome

    threads = [threading.Thread(target=serve, daemon=True) for _ in jobs[:width]]
    try:
        for thread in threads:
            thread.start()
        for _ in jobs:
            accept(*next_to_end())
    except BaseException:
        stopping.set()
        _stop(threads)
        raise
    for thread in threads:
        thread.join()

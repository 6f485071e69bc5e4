"""Progress on stderr: tqdm's bar on a terminal, and otherwise a line for each tenth of the work."""

import os
import sys
import time
from typing import Optional, Protocol

from .text import one_line

# tqdm puts ", " before a postfix, and cuts the line to the terminal's width.
BAR_FORMAT = "{desc} |{bar:20}| {n}/{total}, {remaining} left{postfix}"


class _Display(Protocol):
    def step(self, what: str) -> None: ...

    def close(self) -> None: ...


class _Lines:
    def __init__(self, label: str, total: int, done: int) -> None:
        self._label = label
        self._total = total
        self._done = self._done_before = done
        self._began = time.monotonic()

    def step(self, what: str) -> None:
        self._done += 1
        done, total = self._done, self._total
        steps = done - self._done_before
        ends_a_tenth = done * 10 // total > (done - 1) * 10 // total
        if steps == 1 or ends_a_tenth:
            seconds_a_step = (time.monotonic() - self._began) / steps
            minutes, seconds = divmod(round(seconds_a_step * (total - done)), 60)
            print(f"{self._label} {done}/{total}, {minutes}:{seconds:02} left  {what}",
                  file=sys.stderr, flush=True)

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self, label: str, total: int, done: int) -> None:
        """Raises ImportError if there is no tqdm."""
        from tqdm import tqdm

        # Its monitor is a thread that would wake during timed runs. With miniters=1 it has no job.
        tqdm.monitor_interval = 0
        # Runs differ in length, so the time left comes from the average of all: no smoothing.
        self._bar = tqdm(desc=label, total=total, initial=done, file=sys.stderr, miniters=1,
                         smoothing=0, dynamic_ncols=True, bar_format=BAR_FORMAT)

    def step(self, what: str) -> None:
        self._bar.set_postfix_str(what, refresh=False)
        self._bar.update()

    def close(self) -> None:
        self._bar.close()


def _has_room_for_a_bar() -> bool:
    """tqdm fits its line to the terminal, and a container's may give its size as 0."""
    return sys.stderr.isatty() and min(os.get_terminal_size(sys.stderr.fileno())) > 2


def _bar(label: str, total: int, done: int) -> Optional[_Bar]:
    if done >= total or not _has_room_for_a_bar():
        return None
    try:
        return _Bar(label, total, done)
    except ImportError:
        return None


class Progress:
    def __init__(self, label: str, total: int, done: int = 0) -> None:
        self._display: _Display = _bar(label, total, done) or _Lines(label, total, done)

    def step(self, what: str) -> None:
        """`what` may hold a user's text, so it loses any control characters."""
        self._display.step(one_line(what))

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._display.close()

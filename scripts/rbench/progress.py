"""A progress bar on stderr. In a log it is a line for each tenth of the work."""

import shutil
import sys
import time

BAR_WIDTH = 20


class Progress:
    def __init__(self, label: str, total: int, done: int = 0) -> None:
        self._label, self._total, self._done, self._first = label, total, done, done
        self._began = time.monotonic()
        self._live = sys.stderr.isatty()

    def step(self, what: str) -> None:
        self._done += 1
        done, total = self._done, self._total
        if not self._live and done > self._first + 1 and \
                done * 10 // total == (done - 1) * 10 // total:
            return
        left = round((time.monotonic() - self._began) / (done - self._first) * (total - done))
        bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, ".")
        line = f"{self._label} [{bar}] {done}/{total}, {left // 60}:{left % 60:02} left  {what}"
        if self._live:
            line = "\r\033[K" + line[:shutil.get_terminal_size().columns - 1]
        print(line, end="" if self._live else "\n", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._live and self._done > self._first:
            print(file=sys.stderr)

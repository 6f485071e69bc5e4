"""Reads what a schedule explorer printed: a pass, a failure, or neither."""

import re
from dataclasses import dataclass

from .. import process
from ..errors import ResourceError
from ..results.run import Outcome, Run
from .measure import record_of, without_record

_WARNING = re.compile(r"\S+ warning: (.*)")


@dataclass(frozen=True)
class Exploration:
    record: Run
    stderr: str
    obstacle: str = ""  # in a word, why it is undecided

    @property
    def is_failure(self) -> bool:
        return not self.obstacle and not self.record.is_ok

    @property
    def has_finding(self) -> bool:
        """Whether it failed on a schedule that it can show, and did not just die."""
        return self.is_failure and bool(self.record.text("finding"))

    @property
    def warnings(self) -> list[str]:
        return [found[1] for line in self.stderr.splitlines() if (found := _WARNING.match(line))]

    @property
    def story(self) -> str:
        """Its account of what went wrong. Warnings alone are none."""
        lines = [line for line in self.stderr.splitlines() if line and not _WARNING.match(line)]
        return self.stderr if lines and not self.record.is_ok else ""


def read_exploration(finished: process.Finished) -> Exploration:
    """The explorer finds a deadlock or a livelock by itself, so a limit that it meets is ours."""
    if finished.timed_out:
        return Exploration(without_record(finished), finished.stderr, "out of time")
    record = without_record(finished) if finished.flooded else record_of(finished)
    obstacle = ""
    if record.outcome is Outcome.UNSUPPORTED:
        obstacle = "unsupported"
    elif finished.status == ResourceError.status:
        obstacle = "out of memory" if record.outcome is Outcome.MEMORY_LIMIT else "out of resources"
    return Exploration(record, finished.stderr, obstacle)

"""How many runs there are, and what a reader should know before trusting them."""

import collections
from typing import Sequence

from ..results.cautions import cautions
from ..results.origins import Origin
from ..text import joined, one_line

MAX_SKIPPED = 5


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: Sequence[str], last: str = "and") -> str:
    return joined(f" {last} ", ", ".join(names[:-1]), *names[-1:])


def run_count(origin: Origin) -> str:
    if not origin.runs and not origin.missing:
        checks = [counted(len(runs), noun) for runs, noun in
                  ((origin.memchecks, "Valgrind run"), (origin.verdicts, "verdict")) if runs]
        return f"{listed(checks)}, and no timed runs."
    total = counted(origin.planned, "run")
    if origin.missing:
        total = f"{len(origin.runs):,} of {total}"
    outcomes = collections.Counter(run.outcome for run in origin.runs)
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
    return joined(": ", total, counts) + "."


def cautions_about(origin: Origin) -> list[str]:
    sentences = cautions(origin.runs)
    if origin.missing:
        sentences.insert(0, f"the sweep is unfinished, at {len(origin.runs):,} of "
                            f"{counted(origin.planned, 'run')}; if it was stopped, the same "
                            "command with the same --out resumes it")
    return sentences


def warnings(origin: Origin) -> list[str]:
    sentences = cautions_about(origin)
    if origin.skipped:
        names = [one_line(f"{name} ({reason})") for name, reason in origin.skipped[:MAX_SKIPPED]]
        if more := origin.skipped[MAX_SKIPPED:]:
            names.append(f"and {len(more):,} more, which the report lists at its end")
        sentences.append(f"skipped {counted(len(origin.skipped), 'file')}: {'; '.join(names)}")
    return [f"Warning: {sentence}." for sentence in sentences]

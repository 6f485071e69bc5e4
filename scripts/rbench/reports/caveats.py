"""How many runs there are, and what a reader should know before trusting them."""

import collections
from typing import Sequence

from ..charts.styles import in_order
from ..results.origins import Origin
from ..results.run import Run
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


def _unfinished(origin: Origin) -> str:
    if not origin.missing:
        return ""
    return (f"The sweep is unfinished, at {len(origin.runs):,} of {counted(origin.planned, 'run')}. "
            "If it was stopped, the same command with the same --out resumes it.")


def _disturbed(runs: Sequence[Run]) -> str:
    shares = [run.real("cpu_share") or 0 for run in runs if run.disturbed]
    if not shares:
        return ""
    return (f"{len(shares):,} of {counted(len(runs), 'run')} {'was' if len(shares) == 1 else 'were'}"
            f" disturbed by other work or a CPU quota, and got as little as {min(shares):.0%} of an "
            "idle machine's CPU time. No conclusion is drawn from a disturbed run.")


def _without_membarrier(runs: Sequence[Run]) -> str:
    without = [run for run in runs if run.truth("membarrier") is False]
    if not without:
        return ""
    schemes = listed(in_order(run.scheme or run.structure for run in without))
    return (f"membarrier was not in use in {counted(len(without), 'run')}, of {schemes}. A scheme "
            "that relies on it pays for a full fence instead, and can be several times slower.")


def warnings_about_runs(origin: Origin) -> list[str]:
    found = (_unfinished(origin), _disturbed(origin.runs), _without_membarrier(origin.runs))
    return [warning for warning in found if warning]


def warnings(origin: Origin) -> list[str]:
    found = warnings_about_runs(origin)
    if origin.skipped:
        names = [one_line(f"{name} ({reason})") for name, reason in origin.skipped[:MAX_SKIPPED]]
        if more := origin.skipped[MAX_SKIPPED:]:
            names.append(f"and {len(more):,} more, which the report lists at its end")
        found.append(f"Skipped {counted(len(origin.skipped), 'file')}: {'; '.join(names)}.")
    return found

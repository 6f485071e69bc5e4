"""Runs checks, which are not timed and so may share the machine, and saves a row for each."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Mapping, Sequence

from .. import machine, process
from ..errors import UsageError
from ..progress import Progress
from ..results.manifest import Manifest
from ..results.run import Run
from ..text import aligned
from .catalog import Binary
from .journal import Journal
from .plan import Case

# Starts the verdict on anything that the scheme is not known to do.
UNEXPECTED = "UNEXPECTED: "

# Each has a few files open, and a process may commonly have 1,024.
MOST_JOBS = 128


def blame(binary: Binary, fault: str) -> str:
    """The verdict on a fault that only an unsafe scheme may have."""
    return fault if binary.unsafe else UNEXPECTED + fault


def require_checkable(cases: Sequence[Case]) -> None:
    for case in cases:
        if not case.binary.is_checkable:
            raise UsageError(f"--structures {case.binary.structure!r}: this command is for "
                             "structures that run in one process; each of its runs checks itself")


def run(folder: Path, name: str, manifest: Manifest, cases: Sequence[Case],
        check: Callable[[Case], Run]) -> list[Run]:
    with Journal(folder, name, manifest) as journal, \
            ThreadPoolExecutor(min(machine.cores(), MOST_JOBS)) as pool, \
            Progress(name, len(cases), len(journal.done)) as progress:
        jobs = {number: pool.submit(check, case)
                for number, case in enumerate(cases) if number not in journal.done}
        try:
            for number, job in jobs.items():
                journal.add(number, cases[number].binary, job.result())
                progress.step(cases[number].label())
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            process.kill_all()
        return journal.runs


def has_surprise(runs: Sequence[Run]) -> bool:
    return any(each.verdict.startswith(UNEXPECTED) for each in runs)


def table(runs: Sequence[Run], headings: Mapping[str, str]) -> str:
    """`headings` has one for each column that is to be shown."""
    ordered = sorted(runs, key=lambda each: (each.structure, each.scheme))
    lines = [[each.text(column) for column in headings] for each in ordered]
    return aligned([list(headings.values()), *lines])

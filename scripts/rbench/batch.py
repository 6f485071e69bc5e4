"""Runs checks, which are not timed and so may share the machine, and saves a row for each."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence

from . import machine, process
from .errors import UsageError
from .journal import Journal
from .plan import Case
from .progress import Progress
from .tables import Row
from .text import aligned

# Starts the verdict on anything that the scheme is not known to do.
UNEXPECTED = "UNEXPECTED: "


def require_checkable(cases: Sequence[Case]) -> None:
    for case in cases:
        if not case.binary.is_checkable:
            raise UsageError(f"--structures {case.binary.structure!r}: this command is for "
                             "structures that run in one process; each of its runs checks itself")


def run(folder: Path, name: str, manifest: Mapping[str, Any], cases: Sequence[Case],
        check: Callable[[Case], Row]) -> list[Row]:
    with Journal(folder, name, manifest) as journal, \
            ThreadPoolExecutor(machine.cores()) as pool, \
            Progress(name, len(cases), len(journal.done)) as progress:
        jobs = {number: pool.submit(check, case)
                for number, case in enumerate(cases) if number not in journal.done}
        try:
            for number, job in jobs.items():
                journal.add(number, job.result())
                progress.step(cases[number].label())
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            process.kill_all()
        return journal.rows


def has_surprise(rows: Sequence[Row]) -> bool:
    return any(row.get("verdict", "").startswith(UNEXPECTED) for row in rows)


def table(rows: Sequence[Row], headings: Mapping[str, str]) -> str:
    ordered = sorted(rows, key=lambda row: (row["structure"], row["scheme"]))
    return aligned([list(headings.values()),
                    *([row.get(column, "") for column in headings] for row in ordered)])

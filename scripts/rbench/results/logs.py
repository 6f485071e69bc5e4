"""Makes runs of a log, in which a benchmark's text output was saved."""

import re
from pathlib import Path
from typing import Iterable

from ..decoding import read_lines
from ..errors import UsageError
from . import printed
from .captions import CELL_COLUMNS
from .run import EXTERNAL, Outcome, Run

DEFAULT_SUITE = "synchrobench"
MIXED_SUITES = "imported"

# Synchrobench's scripts name a log like MUTEX-lazy-list-n4-i1024-u10.1.log.
_SETTING_IN_NAME = re.compile(r"[-_]([ntiu])(\d{1,10})(?=[-_.]|$)", re.ASCII)
_LETTERS = {"n": "threads", "t": "threads", "i": "initial", "u": "update_pct"}
_ENDING = re.compile(r"(?:\.(\d{1,9}))?(?:\.(?:log|txt|out))?$", re.ASCII | re.IGNORECASE)


def _from_name(name: str) -> Run:
    """The benchmark's name becomes the scheme, so that each benchmark is a series."""
    ending = _ENDING.search(name)
    assert ending
    stem = name[:ending.start()]
    settings = {_LETTERS[letter]: int(value) for letter, value in _SETTING_IN_NAME.findall(stem)}
    return Run({"scheme": _SETTING_IN_NAME.sub("", stem) or name, "repeat": ending[1], **settings})


def _completed(run: Run, named: Run, has_several_programs: bool) -> Run:
    """What the text says wins over what the file's name does."""
    cells: dict[str, object] = {**named, **run}
    if "update_pct" not in cells and (reads := run.real("read_pct")) is not None:
        cells["update_pct"] = max(round(100 - reads), 0)
    if run.structure:
        cells["scheme"] = run.scheme
    else:
        scheme = run.text("binary") or named.scheme
        if has_several_programs and run.text("program"):
            scheme += " " + run.text("program")
        cells.update(structure=run.text("suite") or DEFAULT_SUITE, scheme=scheme,
                     algorithm=EXTERNAL)
    return Run(cells)


def read_log(path: Path) -> list[Run]:
    named = _from_name(path.name)
    runs = list(printed.parse(read_lines(path)))
    if any("experiment" in run for run in runs):
        raise UsageError(f"{path}: an experiment's text is not read; save it with --format csv")
    if not any("ops_per_sec" in run or "threads" in run or "initial" in run for run in runs):
        if "threads" not in named:
            raise UsageError(f"{path}: it holds no run of a benchmark that is known here")
        # Only its name is left of a run that died before its output was flushed.
        runs = runs or [Run.ended(Outcome.CRASHED, "its log has no line with a rate")]
    has_several_programs = len({run.text("program") for run in runs}) > 1
    return [_completed(run, named, has_several_programs) for run in runs]


def unstated_settings(runs: Iterable[Run]) -> list[str]:
    return sorted({column for run in runs for column in CELL_COLUMNS if not run.text(column)})


def _with_their_kin(runs: list[Run]) -> list[Run]:
    """A run that printed nothing is of the same structure as others whose logs share its name."""
    def is_silent(run: Run) -> bool:
        return run.algorithm == EXTERNAL and run.structure == DEFAULT_SUITE and "suite" not in run

    kin = {}
    for run in runs:
        if run.text("suite"):
            name = run.scheme if run.algorithm == EXTERNAL else f"{run.structure}-{run.scheme}"
            kin[name] = run
    shared = ("structure", "scheme", "algorithm", "effective", "requested_ms")
    return [run.updated(**kin[run.scheme].only(*shared))
            if is_silent(run) and run.scheme in kin else run for run in runs]


def gathered(runs: list[Run]) -> list[Run]:
    """The runs of one folder. Its logs are there to be compared, so those of other programs become
    series of one structure."""
    def is_foreign(run: Run) -> bool:
        return run.algorithm == EXTERNAL and "run" not in run  # as a sweep's row would have

    runs = _with_their_kin(runs)
    if len({run.structure for run in runs if is_foreign(run)}) < 2:
        return runs
    return [run.updated(structure=MIXED_SUITES) if is_foreign(run) else run for run in runs]

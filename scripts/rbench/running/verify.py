"""Checks a recorded history of each variant, explores its schedules, and judges both."""

from pathlib import Path
from typing import Optional, Sequence

from .. import process
from ..results.run import Run
from ..text import slug
from . import batch, sanitizers
from .batch import blame
from .catalog import Binary, Catalog
from .journal import make_manifest
from .measure import measure, record_of
from .plan import Axes, Case, Grid, expand
from .presets import axes

AXES: Axes = {**axes([4], [50], [8]), "requested_ops": [10_000], "timeout_ms": [10_000]}
SCHEDULES = 5000
SECONDS = 3600


def _explore(case: Case, schedules: int) -> tuple[Optional[Run], str]:
    """The explorer's record and its trace; nothing, if the binary has no explorer."""
    explorer = case.binary.explorer
    if not explorer.exists():
        return None, ""
    finished = process.run([str(explorer), "-x", str(case.settings["algorithm"]),
                            "--schedules", str(schedules), "--seed", str(case.number("seed")),
                            "--format", "json"], SECONDS)
    return record_of(finished), finished.stderr


def judge(binary: Binary, checked: Run, explored: Optional[Run]) -> str:
    linearizable = checked.truth("linearizable")
    if explored and not explored.is_ok:
        return blame(binary, explored.finding)
    if linearizable is False:
        return blame(binary, "not-linearizable")
    if not checked.is_ok:
        return blame(binary, str(checked.outcome))
    if binary.kind != "accounts" and not linearizable:
        return "undecided"
    if checked.truth("may_tear"):
        return "tears, by design"
    passed = "consistent" if binary.kind == "accounts" else "linearizable"
    return passed if explored else f"{passed}, but not explored"


def _examine(case: Case, folder: Path, schedules: int) -> Run:
    # A sum of accounts is not meant to be linearizable. Each run checks it for tearing instead.
    checked = measure(case.updated(check=int(case.binary.kind != "accounts")), folder)
    explored, trace = _explore(case, schedules)
    trace_name = ""
    if trace:
        trace_name = f"traces/{slug(case.label())}.txt"
        (folder / "traces").mkdir(exist_ok=True)
        (folder / trace_name).write_text(trace)
    worst = explored if explored and not explored.is_ok else checked
    return case.planned().updated(
        **checked.only("linearizable", "checked_ops", sanitizers.COLUMN),
        **(explored or Run({})).only("schedules", "finding", "replay_id"),
        trace=trace_name, verdict=judge(case.binary, checked, explored),
        detail=worst.detail, outcome=worst.outcome)


def verify(grids: Sequence[Grid], catalog: Catalog, folder: Path, seed: int, command: str,
           schedules: int = SCHEDULES) -> list[Run]:
    cases = expand(grids, catalog, seed=seed)
    batch.require_checkable(cases)
    manifest = make_manifest(grids, cases, command, seed=seed, schedules=schedules)
    return batch.run(folder, "verify", manifest, cases,
                     lambda case: _examine(case, folder, schedules))

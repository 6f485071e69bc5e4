"""Checks a recorded history of each variant, explores its schedules, and judges both."""

import html
import tempfile
from pathlib import Path
from typing import Optional, Sequence

from .. import finding_page, process
from ..results.run import UNDECIDED, Run
from ..text import slug
from . import batch, sanitizers
from .batch import blame
from .catalog import Binary, Catalog
from .exploration import Exploration, read_exploration
from .journal import make_manifest
from .measure import measure
from .plan import Axes, Case, Grid, expand
from .presets import axes

AXES: Axes = {**axes([4], [50], [8]), "requested_ops": [10_000], "timeout_ms": [10_000]}
SCHEDULES = 5000
SECONDS = 3600


def _explore(case: Case, schedules: int, page: Path) -> Optional[Exploration]:
    """Nothing, if the binary has no explorer."""
    explorer = case.binary.explorer
    if not explorer.exists():
        return None
    finished = process.run([str(explorer), "-x", str(case.settings["algorithm"]),
                            "--schedules", str(schedules), "--seed", str(case.number("seed")),
                            "--format", "json", "--html", str(page)], SECONDS)
    return read_exploration(finished)


def judge(binary: Binary, checked: Run, explored: Optional[Exploration]) -> str:
    linearizable = checked.truth("linearizable")
    if explored and explored.is_failure:
        return blame(binary, explored.record.finding)
    if linearizable is False:
        return blame(binary, "not-linearizable")
    if not checked.is_ok:
        return blame(binary, str(checked.outcome))
    if explored and explored.obstacle:
        return f"{UNDECIDED}: {explored.obstacle}"
    if binary.kind != "accounts" and not linearizable:
        return UNDECIDED
    if checked.truth("may_tear"):
        return "tears, by design"
    passed = "consistent" if binary.kind == "accounts" else "linearizable"
    return passed if explored else f"{passed}, but not explored"


def _worse(checked: Run, explored: Optional[Exploration]) -> Run:
    if explored and (explored.is_failure or (explored.obstacle and checked.is_ok)):
        return explored.record
    return checked


def _keep_trace(case: Case, folder: Path, story: str, page: str) -> str:
    """Returns the name of the file, if there is anything to keep. The page lies beside it."""
    if not story:
        return ""
    name = f"traces/{slug(case.label())}"
    (folder / "traces").mkdir(exist_ok=True)
    if page:
        explorer = case.binary.explorer
        (folder / f"{name}.html").write_text(
            page.replace(html.escape(str(explorer)), f"bin/explore/{explorer.name}"), "utf-8")
        story += f"For a picture, open {name}.html\n"
    (folder / f"{name}.txt").write_text(story)
    return f"{name}.txt"


def _examine(case: Case, folder: Path, schedules: int) -> Run:
    # A sum of accounts is not meant to be linearizable. Each run checks it for tearing instead.
    checked = measure(case.updated(check=int(case.binary.kind != "accounts")), folder)
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as scratch:
        explored = _explore(case, schedules, Path(scratch, "page.html"))
        page = finding_page.read(Path(scratch), Path("page.html"))
    found = Run({})
    if explored:
        found = explored.record.updated(trace=_keep_trace(case, folder, explored.story, page),
                                        warning="; ".join(explored.warnings))
    worst = _worse(checked, explored)
    return case.planned().updated(
        **checked.only("linearizable", "checked_ops", sanitizers.COLUMN),
        **found.only("model", "schedules", "finding", "replay_id", "trace", "warning"),
        verdict=judge(case.variant, checked, explored), detail=worst.detail, outcome=worst.outcome)


def verify(grids: Sequence[Grid], catalog: Catalog, folder: Path, seed: int, command: str,
           schedules: int = SCHEDULES) -> list[Run]:
    cases = expand(grids, catalog, seed=seed)
    batch.require_checkable(cases)
    manifest = make_manifest(grids, cases, command, seed=seed, schedules=schedules)
    return batch.run(folder, "verify", manifest, cases,
                     lambda case: _examine(case, folder, schedules))

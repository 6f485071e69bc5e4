"""Runs the binaries under Valgrind, keeps the logs, and judges them."""

from pathlib import Path
from typing import Sequence

from .. import process
from ..errors import UsageError
from ..results.run import Outcome, Run
from ..text import slug
from . import batch, valgrind
from .batch import UNEXPECTED, blame
from .catalog import Binary, Catalog, DemoRun
from .journal import make_manifest
from .measure import read_outcome
from .plan import Case, Grid, expand

DEFAULT_OPS = 2000
SECONDS = 1800

# The parts of a run's own record that still mean something under Valgrind.
KEPT = ("ops", "removed", "leaked", "leaked_bytes", "detail", "outcome")


def _taught_its_lesson(binary: Binary, run: Run) -> bool:
    """A demonstration about a structure may strike with no misuse of memory."""
    lesson = DemoRun(run.text("demo"), run.text("algorithm"), about_scheme=False, strikes=True)
    return lesson in binary.demo_runs and run.outcome is Outcome.CORRUPT


def judge(binary: Binary, run: Run) -> str:
    """What went wrong, marked as unexpected unless the scheme is known to do it."""
    errors = run.whole("errors")
    if errors:
        return blame(binary, "invalid accesses")
    if not run.is_ok and not _taught_its_lesson(binary, run):
        return blame(binary, str(run.outcome))
    if errors is None:
        return UNEXPECTED + "no summary from Valgrind"
    in_use = run.whole("in_use_blocks")
    if in_use == 0:
        return "clean"
    if binary.leaks and in_use == run.whole("leaked"):
        return "leaks"
    return UNEXPECTED + "leaks"


def _examine(case: Case, folder: Path) -> Run:
    log_name = f"valgrind/{slug(case.label())}.log"
    log = folder / log_name
    log.parent.mkdir(exist_ok=True)
    finished = valgrind.run(case.binary.path, [*case.arguments(), "--format", "json"], log, SECONDS)
    record = read_outcome(case, finished)
    counts = Run(valgrind.parse(valgrind.read_log(log))).only(*valgrind.COUNTS)
    run = case.planned().updated(**counts, **record.only(*KEPT), log=log_name)
    return run.updated(verdict=judge(case.variant, run))


def _demo_cases(binary: Binary, cases: Sequence[Case], lessons: bool) -> list[Case]:
    """Each once. One about the structure runs on the first of the chosen variants that has it."""
    chosen = {case.settings["algorithm"] for case in cases if case.binary == binary}
    variants: dict[str, str] = {}
    for each in binary.demo_runs:
        if each.about_scheme or (lessons and each.algorithm in chosen):
            variants.setdefault(each.demo, each.algorithm)
    return [Case(binary, {"algorithm": name, "demo": demo}) for demo, name in variants.items()]


def memcheck(grids: Sequence[Grid], catalog: Catalog, folder: Path, seed: int,
             command: str, lessons: bool = True) -> list[Run]:
    """Without `lessons`, it runs only the demonstrations that are about the scheme."""
    process.require("valgrind")
    grids = [grid.with_default("requested_ops", DEFAULT_OPS) for grid in grids]
    cases = expand(grids, catalog, seed=seed)
    binaries = dict.fromkeys(case.binary for case in cases)
    for binary in binaries:
        cases += _demo_cases(binary, cases, lessons)
    batch.require_checkable(cases)
    if any("-fsanitize" in (binary.build.flags or "") for binary in binaries):
        raise UsageError("Valgrind cannot run binaries built with SANITIZE; run `make` again")
    manifest = make_manifest(grids, cases, command, seed=seed)
    return batch.run(folder, "memcheck", manifest, cases, lambda case: _examine(case, folder))

"""Runs the binaries under Valgrind, keeps the logs, and judges them."""

from pathlib import Path
from typing import Sequence

from .. import process
from ..errors import UsageError
from ..results.run import Run
from ..text import slug
from . import batch, valgrind
from .batch import UNEXPECTED, blame
from .catalog import Binary, Catalog
from .journal import make_manifest
from .measure import read_outcome
from .plan import Case, Grid, expand

DEFAULT_OPS = 2000
SECONDS = 1800

# The parts of a run's own record that still mean something under Valgrind.
KEPT = ("ops", "removed", "leaked", "leaked_bytes", "detail", "outcome")


def judge(binary: Binary, run: Run) -> str:
    """What went wrong, marked as unexpected unless the scheme is known to do it."""
    errors = run.whole("errors")
    if errors:
        return blame(binary, "invalid accesses")
    if not run.is_ok:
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
    return run.updated(verdict=judge(case.binary, run))


def memcheck(grids: Sequence[Grid], catalog: Catalog, folder: Path, seed: int,
             command: str) -> list[Run]:
    process.require("valgrind")
    grids = [grid.with_default("requested_ops", DEFAULT_OPS) for grid in grids]
    cases = expand(grids, catalog, seed=seed)
    binaries = dict.fromkeys(case.binary for case in cases)
    for binary in binaries:
        for demo in binary.demos:
            cases.append(Case(binary, {"algorithm": binary.algorithms[0], "demo": demo}))
    batch.require_checkable(cases)
    if any("-fsanitize" in (binary.build.flags or "") for binary in binaries):
        raise UsageError("Valgrind cannot run binaries built with SANITIZE; run `make` again")
    manifest = make_manifest(grids, cases, command, seed=seed)
    return batch.run(folder, "memcheck", manifest, cases, lambda case: _examine(case, folder))

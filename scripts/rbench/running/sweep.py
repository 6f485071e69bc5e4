"""Makes the timed runs of a plan, one at a time, and saves each as it ends."""

import collections
from pathlib import Path
from typing import Sequence

from .. import process
from ..errors import UsageError, note
from ..progress import Progress
from ..results.run import Run
from ..settings import SETTINGS
from .catalog import Binary, Catalog
from .journal import Journal, make_manifest
from .measure import measure
from .plan import Case, Grid, Shard, expand

# Settings that we see to ourselves, when the binary is not ours.
_NOT_PASSED_TO_EXTERNALS = ("algorithm", "timeout_ms")


def _check_external_flags(case: Case) -> None:
    foreign = []
    for name in sorted(case.settings):
        setting = SETTINGS[name]
        if setting.flag and not setting.in_synchrobench and name not in _NOT_PASSED_TO_EXTERNALS:
            foreign.append(setting.flag)
    if foreign:
        raise UsageError(f"--external: Synchrobench has nothing like {', '.join(foreign)}")


def _check_flags(cases: Sequence[Case]) -> None:
    """Has each binary vet one set of its flags, so that a bad one leaves no folder behind."""
    one_of_each = {case.binary: case for case in cases}
    for binary, case in one_of_each.items():
        if binary.is_external:
            _check_external_flags(case)
            continue
        answer = process.run([str(binary.path), *case.arguments(), "--describe"], 60)
        if answer.status:
            raise UsageError(answer.stderr.strip())


def _report_failures(runs: Sequence[Run]) -> None:
    failures = collections.Counter((run.structure, run.scheme, run.outcome)
                                   for run in runs if not run.is_ok)
    for (structure, scheme, outcome), count in failures.items():
        note(f"{structure} {scheme}: {count} of the runs ended as {outcome}")


def measure_all(grids: Sequence[Grid], catalog: Catalog, externals: Sequence[Binary], folder: Path,
                command: str, repeat: int, seed: int = 1, shard: Shard = Shard()) -> list[Run]:
    cases = expand(grids, catalog, repeat, seed, externals, shard)
    _check_flags(cases)
    manifest = make_manifest(grids, cases, command, repeat=repeat, seed=seed,
                             externals=[binary.scheme for binary in externals], shard=shard)
    with Journal(folder, "results", manifest) as journal:
        left = [number for number in range(len(cases)) if number not in journal.done]
        done = len(cases) - len(left)
        if journal.done:
            note(f"resuming: {done} of {len(cases)} runs are already done")
        try:
            with Progress("sweep", len(cases), done) as progress:
                for number in left:
                    journal.add(number, measure(cases[number], folder))
                    progress.step(cases[number].label())
        except KeyboardInterrupt:
            note(f"{len(journal.done)} runs are saved; to resume, repeat the command with "
                 f"--out '{folder}'")
            raise
        _report_failures(journal.runs)
    if not cases:
        note("this shard has nothing to run: there are more shards than settings")
    return journal.runs

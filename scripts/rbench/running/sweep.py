"""Makes the timed runs of a plan, one at a time, and saves each as it ends."""

import collections
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .. import process
from ..errors import UsageError, note
from ..progress import Progress
from ..results.captions import CELL_COLUMNS
from ..results.cautions import cautions
from ..results.manifest import Manifest
from ..results.run import Run
from . import allocators, externals
from .catalog import Binary, Catalog
from .journal import Journal, make_manifest, runs_done
from .measure import measure
from .plan import Case, Grid, Shard, expand
from .retries import DEFAULT_RETRIES, Retrier

# Settings whose every value is not worth a call to vet it.
_ROUTINE = (*CELL_COLUMNS, "range", "algorithm", "seed", "repeat")


@dataclass(frozen=True)
class Sweep:
    cases: Sequence[Case]
    manifest: Manifest

    def left(self, folder: Path) -> list[Case]:
        """What is still to be run there. It changes nothing."""
        done = runs_done(folder, "results", self.manifest)
        return [case for number, case in enumerate(self.cases) if number not in done]


def _check_flags(cases: Sequence[Case]) -> None:
    """Has each binary vet its flags, so that a bad one leaves no folder behind."""
    samples = {(case.binary, *(item for item in case.settings.items() if item[0] not in _ROUTINE)):
               case for case in cases}
    for case in samples.values():
        binary = case.binary
        if allocator := case.settings.get("allocator"):
            allocators.check(str(allocator), binary)
        if binary.is_external:
            externals.check_flags(binary.build.dialect, case.settings)
            continue
        answer = process.run([str(binary.path), *case.arguments(), "--describe"], 60)
        if answer.status:
            raise UsageError(answer.stderr.strip())


def prepare(grids: Sequence[Grid], catalog: Catalog, others: Sequence[Binary], command: str,
            repeat: int, seed: int = 1, shard: Shard = Shard()) -> Sweep:
    """`others` are the external binaries."""
    cases = expand(grids, catalog, repeat, seed, others, shard)
    _check_flags(cases)
    manifest = make_manifest(grids, cases, command, repeat=repeat, seed=seed,
                             externals=[binary.scheme for binary in others], shard=shard)
    if shard.parts > 1:
        in_all = repeat * len(expand(grids, catalog, externals=others))
        manifest = Manifest({**manifest.parts, "planned_runs_in_all_shards": in_all})
    return Sweep(cases, manifest)


def _liberties(case: Case, run: Run) -> list[str]:
    """Where an external program ran with other settings than it was given."""
    name = case.binary.scheme
    taken = [f"{name} rounded the {word} {case.settings[column]} up to {run[column]}, and its rows "
             "say so" for column, word in (("initial", "size"), ("range", "range"))
             if run.whole(column) != case.number(column)]
    if run.text("effective") == "0" and case.number("effective", default=1):
        taken.append(f"{name} counts attempted updates, and its rows say so; to set it beside "
                     "ours, give --effective 0")
    return taken


def _report(runs: Sequence[Run], warnings: Sequence[str]) -> None:
    failures = collections.Counter((run.structure, run.scheme, run.outcome)
                                   for run in runs if not run.is_ok)
    for (structure, scheme, outcome), count in failures.items():
        note(f"{structure} {scheme}: {count} of the runs ended as {outcome}")
    for sentence in dict.fromkeys([*warnings, *cautions(runs)]):
        note(f"warning: {sentence}")


def carry_out(sweep: Sweep, folder: Path, retries: int = DEFAULT_RETRIES) -> list[Run]:
    cases = sweep.cases
    retrier = Retrier(retries)
    warnings = []
    with Journal(folder, "results", sweep.manifest) as journal:
        left = [number for number in range(len(cases)) if number not in journal.done]
        done = len(cases) - len(left)
        if journal.done:
            note(f"resuming: {done} of {len(cases)} runs are already done")
        try:
            with Progress("sweep", len(cases), done) as progress:
                for number in left:
                    case = cases[number]
                    run = retrier.best_of(functools.partial(measure, case, folder))
                    journal.add(number, case.binary, run)
                    if case.binary.is_external:
                        warnings += _liberties(case, run)
                    progress.step(case.label())
        except KeyboardInterrupt:
            note(f"{len(journal.done)} runs are saved; to resume, repeat the command with "
                 f"--out '{folder}'")
            raise
        _report(journal.runs, warnings)
    if not cases:
        note("this shard has nothing to run: there are more shards than settings")
    return journal.runs


def measure_all(grids: Sequence[Grid], catalog: Catalog, others: Sequence[Binary], folder: Path,
                command: str, repeat: int) -> list[Run]:
    return carry_out(prepare(grids, catalog, others, command, repeat), folder)

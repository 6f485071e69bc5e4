"""A table of results that is saved row by row and can be resumed, beside its manifest."""

import dataclasses
import fcntl
import json
import os
import time
from pathlib import Path
from typing import Optional, Sequence

from .. import FORMAT_VERSION, machine
from ..errors import UsageError
from ..folders import make_folder
from ..results.files import manifests_in
from ..results.manifest import Manifest, other_builds, read_manifest
from ..results.records import REQUIRED, read_runs
from ..results.run import DIGEST, Run
from ..tables import format_rows, write_file, write_table
from .catalog import Binary
from .differences import difference
from .plan import Case, Grid


def _facts_about(binary: Binary) -> dict[str, str]:
    facts = {"sha256": binary.digest(), **dataclasses.asdict(binary.build)}
    return {name: fact for name, fact in facts.items() if fact is not None}


def make_manifest(grids: Sequence[Grid], cases: Sequence[Case], command: str,
                  **settings: object) -> Manifest:
    binaries = dict.fromkeys(case.binary for case in cases)
    plan: dict[str, object] = {"grids": [dataclasses.asdict(grid) for grid in grids]}
    parts = {
        "format_version": FORMAT_VERSION,
        "date": time.strftime("%Y-%m-%d"),
        "command": command,
        "hardware": machine.hardware(),
        "software": machine.software(),
        "binaries": {binary.name: _facts_about(binary) for binary in binaries},
        "planned_runs": len(cases),
        "plan": {**plan, **settings},
    }
    # As it will be read back, with lists for tuples.
    return Manifest(json.loads(json.dumps(parts)))


def _stored(folder: Path, name: str, wanted: Manifest) -> Optional[Manifest]:
    """The manifest that is there, if there is one. It must be of the same experiment."""
    for part, manifest in manifests_in(folder).items():
        if part != name and (changed := other_builds(manifest.digests(), wanted.digests())):
            raise UsageError(f"{folder / part}.csv is of another build of {changed[0]}; choose "
                             "another --out")
    path, table = folder / f"{name}.json", folder / f"{name}.csv"
    if not path.exists():
        if table.exists():
            raise UsageError(f"{table} holds an unknown experiment; choose another --out")
        return None
    stored = read_manifest(path)
    if found := difference(stored, wanted):
        raise UsageError(f"'{folder}' holds a different experiment, with {found}; choose another "
                         "--out")
    return stored


def _saved_runs(table: Path) -> list[Run]:
    runs = read_runs(table) if table.exists() else []
    if not all(run.text("run") for run in runs):
        raise UsageError(f"{table}: cannot resume, as some rows have no run number")
    return runs


def runs_done(folder: Path, name: str, manifest: Manifest) -> set[Optional[int]]:
    """Their numbers, as a Journal would find them."""
    _stored(folder, name, manifest)
    return {run.whole("run") for run in _saved_runs(folder / f"{name}.csv")}


class Journal:
    """Holds NAME.csv and NAME.json in a folder. Each row has a `run` number, its place in the plan.

    While it is open, it keeps other processes out of the folder.
    """

    def __init__(self, folder: Path, name: str, manifest: Manifest) -> None:
        make_folder(folder)
        self.path = folder / f"{name}.csv"
        self._columns: list[str] = []
        self._digests = manifest.digests()
        self._lock = os.open(folder, os.O_RDONLY)
        try:
            self._claim(folder, name, manifest)
        except BaseException:
            os.close(self._lock)
            raise

    def _claim(self, folder: Path, name: str, manifest: Manifest) -> None:
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"'{folder}' is in use by another reclaimbench") from None
        stored = _stored(folder, name, manifest)
        self.runs = _saved_runs(self.path)
        self.done = {run.whole("run") for run in self.runs}
        if not stored or stored.plan.get("repeat") != manifest.plan.get("repeat"):
            # With more repeats, it is still the sweep of that day and that commit.
            kept = {part: stored.parts.get(part) for part in ("date", "software") if stored}
            write_file(folder / f"{name}.json",
                       json.dumps({**manifest.parts, **kept}, indent=1) + "\n")

    def add(self, number: int, binary: Binary, run: Run) -> None:
        if (digest := binary.digest()) != self._digests[binary.name]:
            raise UsageError(f"'{binary.path}' has changed since the first run; the runs before "
                             "that are saved, and the new build needs another --out")
        run = run.updated(run=number, **{DIGEST: digest})
        self.runs.append(run)
        self.done.add(number)
        if run.keys() <= set(self._columns):
            with self.path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(format_rows(self._columns, [run]))
                file.flush()
                os.fsync(file.fileno())
            return
        # The first row of this visit, or a new column: write the table afresh. That also undoes
        # whatever a kill or a spreadsheet did to its form.
        names = dict.fromkeys([*(name for each in self.runs for name in each), *REQUIRED])
        self._columns = [name for name in names if name != "outcome"] + ["outcome"]
        write_table(self.path, self._columns, self.runs)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._lock)

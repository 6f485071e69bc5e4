"""A table of results that is saved row by row and can be resumed, beside its manifest."""

import dataclasses
import fcntl
import json
import os
import time
from pathlib import Path
from typing import Sequence

from .. import FORMAT_VERSION, machine
from ..errors import UsageError
from ..folders import make_folder
from ..results.manifest import Manifest, read_manifest
from ..results.records import REQUIRED, read_runs
from ..results.run import Run
from ..tables import format_rows, write_file, write_table
from .catalog import Binary
from .plan import Case, Grid

# Rows may join a table only where all of these parts of the manifest agree.
_IDENTITY = {
    "plan": "other settings",
    "hardware": "other hardware",
    "binaries": "binaries that have since changed",
}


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


class Journal:
    """Holds NAME.csv and NAME.json in a folder. Each row has a `run` number, its place in the plan.

    While it is open, it keeps other processes out of the folder.
    """

    def __init__(self, folder: Path, name: str, manifest: Manifest) -> None:
        make_folder(folder)
        self._lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"'{folder}' is in use by another reclaimbench") from None
        self.path = folder / f"{name}.csv"
        self._claim(folder / f"{name}.json", manifest)
        self.runs = read_runs(self.path) if self.path.exists() else []
        self.done = {run.whole("run") for run in self.runs}
        if None in self.done:
            raise UsageError(f"{self.path}: cannot resume, as some rows have no run number")
        self._columns: list[str] = []

    def _claim(self, path: Path, manifest: Manifest) -> None:
        if not path.exists():
            if self.path.exists():
                raise UsageError(f"{self.path} holds an unknown experiment; choose another --out")
            write_file(path, json.dumps(manifest.parts, indent=1) + "\n")
            return
        stored = read_manifest(path)
        for part, difference in _IDENTITY.items():
            if stored.parts.get(part) != manifest.parts[part]:
                raise UsageError(f"'{path.parent}' holds a different experiment, with {difference};"
                                 " choose another --out")

    def add(self, number: int, run: Run) -> None:
        run = run.updated(run=number)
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

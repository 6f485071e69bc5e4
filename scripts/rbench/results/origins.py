"""Loads results folders, and pools those that come from the same machine and build."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Optional, Sequence

from ..errors import UsageError, note
from . import synchrobench
from .captions import condition_words, conditions_among
from .groups import varies
from .manifest import Manifest, read_manifest
from .records import read_runs
from .run import Run


class Skipped(NamedTuple):
    """A file that gave no runs."""

    name: str
    reason: str


@dataclass
class Origin:
    """Runs made on the same hardware with the same build."""

    manifest: Optional[Manifest]
    names: list[str]
    runs: list[Run]
    memchecks: list[Run] = field(default_factory=list)
    verdicts: list[Run] = field(default_factory=list)
    commands: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    missing: int = 0  # runs that a sweep planned, and has not made

    @property
    def planned(self) -> int:
        return len(self.runs) + self.missing

    @property
    def benchmarks(self) -> list[Run]:
        return [run for run in self.runs if run.kind != "experiment"]

    @property
    def cores(self) -> Optional[int]:
        return self.manifest.cores if self.manifest else None

    @property
    def machine(self) -> str:
        if self.manifest and self.manifest.machine:
            return self.manifest.machine
        return "unknown machine"

    @functools.cached_property
    def _condition_names(self) -> list[str]:
        return conditions_among(self.runs)

    def conditions(self, run: Run) -> str:
        """Of one of these runs, in words."""
        return condition_words(run, self._condition_names)

    def _absorb(self, other: "Origin") -> None:
        self.names += other.names
        self.runs += other.runs
        self.memchecks += other.memchecks
        self.verdicts += other.verdicts
        self.commands += other.commands
        self.skipped += other.skipped
        self.missing += other.missing


def _runs_if_any(table: Path) -> list[Run]:
    return read_runs(table) if table.exists() else []


def _load_one(path: Path) -> Origin:
    if not path.exists():
        raise UsageError(f"{path}: no such folder")
    folder = path.parent if path.is_file() else path
    table = path if path.is_file() else folder / "results.csv"
    names = [folder.resolve().name]
    has_checks = any((folder / f"{name}.csv").exists() for name in ("memcheck", "verify"))
    if not table.exists() and not has_checks:
        if logs := synchrobench.read_logs(folder):
            return Origin(None, names, logs)
        raise UsageError(f"{path}: there is no results.csv here, and no log of Synchrobench's")

    manifests = {name: read_manifest(file) for name in ("results", "memcheck", "verify")
                 if (file := folder / f"{name}.json").exists()}
    origin = Origin(next(iter(manifests.values()), None), names, _runs_if_any(table),
                    memchecks=_runs_if_any(folder / "memcheck.csv"),
                    verdicts=_runs_if_any(folder / "verify.csv"),
                    commands=list(dict.fromkeys(each.command for each in manifests.values())))
    if "results" in manifests:
        origin.missing = max(0, (manifests["results"].planned or 0) - len(origin.runs))
    if not origin.runs and not origin.memchecks and not origin.verdicts:
        raise UsageError(f"{table}: it holds no runs")
    if any(run.is_ok for run in origin.benchmarks) and "ops_per_sec" not in origin.runs[0]:
        raise UsageError(f"{table}: no header row has the column ops_per_sec")
    return origin


def _with_delays_apart(runs: list[Run]) -> list[Run]:
    """Each delay becomes a scheme of its own, if there are several."""
    def is_timed(run: Run) -> bool:
        return run.scheme == "delay" and run.whole("delay_ms") is not None

    if not varies(filter(is_timed, runs), "delay_ms"):
        return runs
    return [run.updated(scheme=f"delay {run.whole('delay_ms')} ms") if is_timed(run) else run
            for run in runs]


def _is_empty_shard(path: Path) -> bool:
    return (path / "results.json").exists() and not (path / "results.csv").exists()


def load(paths: Sequence[Path]) -> list[Origin]:
    """A folder with no manifest is from an unknown machine, so it is pooled with no other."""
    origins: dict[object, Origin] = {}
    distinct = {path.resolve(): path for path in paths}
    for path in distinct.values():
        if len(paths) > 1 and _is_empty_shard(path):
            note(f"{path}: leaving it out, as it holds no runs")
            continue
        loaded = _load_one(path)
        key = loaded.manifest.identity() if loaded.manifest else path
        if key in origins:
            origins[key]._absorb(loaded)
        else:
            origins[key] = loaded
    if not origins:
        raise UsageError("none of those folders holds any runs")
    for origin in origins.values():
        origin.runs = _with_delays_apart(origin.runs)
    return list(origins.values())

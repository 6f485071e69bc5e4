"""Loads results folders, and pools those of the same machine, build and binaries."""

import collections
import functools
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Optional, Sequence

from ..errors import UsageError, note
from ..text import one_line
from .captions import condition_words, conditions_among
from .files import Skipped, files_in, is_log, manifests_in, read_file, read_files
from .groups import varies
from .manifest import PARTS, Manifest, other_builds
from .planned import planned_runs
from .records import read_runs
from .run import DIGEST, Run, pair_name

# A file that ends so, in a results folder, may have been meant to be read.
_DATA_SUFFIXES = (".csv", ".json", ".jsonl", ".log")
_OUR_STEMS = (*PARTS, "targets")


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
    folders: list[Path] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # by the name of the binary

    @property
    def planned(self) -> int:
        return len(self.runs) + self.missing

    @property
    def tables(self) -> tuple[list[Run], ...]:
        """In the order of PARTS."""
        return self.runs, self.memchecks, self.verdicts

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
        self.folders += other.folders
        self.digests.update(other.digests)


def _runs_if_any(table: Path) -> list[Run]:
    return read_runs(table) if table.exists() else []


def _load_loose_files(folder: Path, files: Sequence[Path]) -> Origin:
    runs, skipped = read_files(files)
    if not runs:
        reasons = "".join(f"; {one_line(name)}: {reason}" for name, reason in skipped[:3])
        raise UsageError(f"{folder}: there is no results.csv here, and no log of a "
                         f"benchmark{reasons}")
    return Origin(None, [folder.resolve().name], runs, skipped=skipped, folders=[folder])


def _load_tables(folder: Path, table: Path) -> Origin:
    manifests = manifests_in(folder)
    origin = Origin(next(iter(manifests.values()), None), [folder.resolve().name],
                    read_file(table) if table.exists() else [],
                    memchecks=_runs_if_any(folder / "memcheck.csv"),
                    verdicts=_runs_if_any(folder / "verify.csv"),
                    commands=list(dict.fromkeys(each.command for each in manifests.values())),
                    folders=[folder])
    if not origin.runs and not origin.memchecks and not origin.verdicts:
        raise UsageError(f"{table}: it holds no runs")
    if any(run.is_ok for run in origin.benchmarks) and \
            not any("ops_per_sec" in run for run in origin.runs):
        raise UsageError(f"{table}: no header row has the column ops_per_sec")
    if "results" in manifests and table.name == "results.csv":
        origin.missing = max(0, planned_runs(manifests["results"], origin.runs) - len(origin.runs))
    return origin


def _load_one(path: Path) -> Origin:
    if not path.exists():
        raise UsageError(f"{path}: no such folder")
    if not path.is_dir():
        return _load_tables(path.parent, path)
    if not any((path / f"{name}.csv").exists() for name in PARTS):
        return _load_loose_files(path, files_in(path))
    origin = _load_tables(path, path / "results.csv")
    origin.skipped = [Skipped(file.name, "it is not one of the folder's tables; name it too")
                      for file in files_in(path)
                      if file.suffix in _DATA_SUFFIXES and file.stem not in _OUR_STEMS]
    return origin


def _count_absent_shards(parts: Sequence[Origin]) -> None:
    """Their runs are missing too. They are put down to the first of the sweep's folders."""
    sweeps: dict[str, list[tuple[Origin, Manifest]]] = {}
    for part in parts:
        if part.manifest and part.manifest.shard[1] > 1:
            plan = {**part.manifest.plan, "shard": part.manifest.shard[1]}
            sweeps.setdefault(json.dumps(plan, sort_keys=True), []).append((part, part.manifest))
    for shards in sweeps.values():
        present = {manifest.shard: manifest.planned or 0 for _, manifest in shards}
        first, manifest = shards[0]
        first.missing += max(0, manifest.planned_in_all_shards - sum(present.values()))


def _with_delays_apart(runs: list[Run]) -> list[Run]:
    """Each delay becomes a scheme of its own, if there are several."""
    def is_timed(run: Run) -> bool:
        return run.scheme == "delay" and run.whole("delay_ms") is not None

    if not varies(filter(is_timed, runs), "delay_ms"):
        return runs
    return [run.updated(scheme=f"delay {run.whole('delay_ms')} ms") if is_timed(run) else run
            for run in runs]


def _each_build(whole: Origin) -> list[Origin]:
    """One folder, divided so that in each part a name stands for one binary. The first part has the
    first timed run. A row with no digest has the one in its table's manifest."""
    manifests = manifests_in(whole.folders[0]) if whole.manifest else {}
    parts = [replace(whole, runs=[], memchecks=[], verdicts=[], digests={})]
    for number, (table, runs) in enumerate(zip(PARTS, whole.tables)):
        manifest = manifests.get(table)
        stated = manifest.digests() if manifest else {}
        for run in runs:
            name = pair_name(run.structure, run.scheme)
            part = parts[0]
            if digest := run.text(DIGEST) or stated.get(name):
                if all(each.digests.get(name, digest) != digest for each in parts):
                    parts.append(Origin(manifest, list(whole.names), [],
                                        commands=[manifest.command] if manifest else [],
                                        folders=list(whole.folders)))
                part = next(each for each in parts if each.digests.get(name, digest) == digest)
                part.digests[name] = digest
            part.tables[number].append(run)
    return parts


def _why_apart(part: Origin, other: Origin) -> Optional[str]:
    if part.manifest and other.manifest:
        new, old = part.manifest.facts(), other.manifest.facts()
        for fact in {**old, **new}:
            if new.get(fact) != old.get(fact):
                return f"they differ in {fact} ({new.get(fact) or '-'}; {old.get(fact) or '-'})"
    if names := other_builds(part.digests, other.digests):
        more = f" and of {len(names) - 1} more" if len(names) > 1 else ""
        return f"they ran different builds of {names[0]}{more}"
    if not (part.manifest and other.manifest):
        return f"'{(other if part.manifest else part).names[0]}' has no record of its machine"
    return None


def _pooled(parts: Sequence[Origin]) -> list[Origin]:
    """Each part joins the first that it can. If it can join none, a note says why."""
    origins: list[Origin] = []
    seen: collections.Counter[str] = collections.Counter()
    for part in parts:
        if home := next((each for each in origins if not _why_apart(part, each)), None):
            home._absorb(part)
            continue
        name = part.names[0]
        seen[name] += 1
        if seen[name] > 1:
            part.names = [f"{name} ({seen[name]})"]  # Its charts and headings go by this.
        if origins:
            note(one_line(f"{part.folders[0]}: keeping '{part.names[0]}' apart from "
                          f"'{origins[0].names[0]}', as {_why_apart(part, origins[0])}"))
        origins.append(part)
    return origins


def _is_empty_shard(path: Path) -> bool:
    has_table = any((path / f"{name}.csv").exists() for name in PARTS)
    return path.is_dir() and not has_table and "results" in manifests_in(path)


def _load_each(paths: Sequence[Path]) -> list[Origin]:
    """Logs that are named one by one go with the others of their folder."""
    parts = []
    logs: dict[Path, list[Path]] = {}
    for path in {path.resolve(): path for path in paths}.values():
        if len(paths) > 1 and _is_empty_shard(path):
            note(f"{path}: leaving it out, as it holds no runs")
        elif path.is_file() and is_log(path):
            logs.setdefault(path.parent, []).append(path)
        else:
            parts.append(_load_one(path))
    return parts + [_load_loose_files(folder, files) for folder, files in logs.items()]


def load(paths: Sequence[Path]) -> list[Origin]:
    """A folder with no manifest is from an unknown machine, so it is pooled with no other."""
    parts = _load_each(paths)
    if not parts:
        raise UsageError("none of those folders holds any runs")
    _count_absent_shards(parts)
    origins = _pooled([build for part in parts for build in _each_build(part)])
    for origin in origins:
        origin.runs = _with_delays_apart(origin.runs)
    return origins

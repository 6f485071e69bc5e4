"""Reads runs from a file of any kind that holds them, or from a folder of such files."""

import itertools
from pathlib import Path
from typing import Iterable, NamedTuple

from ..decoding import read_lines
from ..errors import UsageError, note
from ..tables import find_header
from . import logs
from .manifest import PARTS, Manifest, read_manifest
from .records import IDENTIFYING, json_record, read_json_lines, read_runs
from .run import Run

SNIFFED_LINES = 200

# What `plot` leaves, if it is told to write beside the runs.
_PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".gp", ".dat")
_REPORTS = ("report.html", "report.md")


class Skipped(NamedTuple):
    """A file that gave no runs."""

    name: str
    reason: str


def _top(path: Path) -> list[str]:
    return list(itertools.islice(read_lines(path, quiet=True), SNIFFED_LINES))


def is_json_lines(path: Path) -> bool:
    return any(map(json_record, _top(path)))


def manifests_in(folder: Path) -> dict[str, Manifest]:
    """A user's own results.json may hold the binaries' records instead."""
    return {name: read_manifest(file) for name in PARTS
            if (file := folder / f"{name}.json").exists() and not is_json_lines(file)}


def _is_table(path: Path) -> bool:
    return not find_header(_top(path), IDENTIFYING).missing


def is_log(path: Path) -> bool:
    is_named_as_table = path.suffix.lower() in (".csv", ".tsv")
    return not (is_named_as_table or is_json_lines(path) or _is_table(path))


def read_file(path: Path) -> list[Run]:
    if not is_log(path):
        return read_json_lines(path) if is_json_lines(path) else read_runs(path)
    if path.suffix.lower() in (".json", ".jsonl"):
        raise UsageError(f"{path}: no line of it is a whole record, as --format json prints them")
    runs = logs.read_log(path)
    if unstated := logs.unstated_settings(runs):
        note(f"{path}: neither its text nor its name gives {', '.join(unstated)}, so a chart may "
             "have no place for it; name it like NAME-n4-i1024-u10.log")
    return runs


def files_in(folder: Path) -> list[Path]:
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith(".")]
    if (folder / _REPORTS[0]).exists():
        return [path for path in paths
                if path.suffix not in _PLOT_SUFFIXES and path.name not in _REPORTS]
    return paths


def read_files(paths: Iterable[Path]) -> tuple[list[Run], list[Skipped]]:
    runs: list[Run] = []
    skipped = []
    for path in paths:
        try:
            if not path.is_file():
                raise UsageError("it is a folder; name it too" if path.is_dir() else "not a file")
            found = read_file(path)
            if not found:
                raise UsageError("it holds no runs")
            runs += found
        except UsageError as error:
            skipped.append(Skipped(path.name, str(error).removeprefix(str(path)).lstrip(":, ")))
        except OSError as error:
            skipped.append(Skipped(path.name, error.strerror or "it cannot be read"))
    return logs.gathered(runs), skipped

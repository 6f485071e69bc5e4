"""Sorts runs into groups, and sums up the figures of a group."""

import statistics
from dataclasses import dataclass
from typing import Callable, Hashable, Iterable, Optional, TypeVar

from .run import Run

K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Spread:
    median: float
    low: float
    high: float


def group(runs: Iterable[Run], key: Callable[[Run], K]) -> dict[K, list[Run]]:
    groups: dict[K, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def by(runs: Iterable[Run], column: str) -> dict[str, list[Run]]:
    return group(runs, lambda run: run.text(column))


def by_number(runs: Iterable[Run], column: str) -> dict[float, list[Run]]:
    """In ascending order, without the runs that lack the column."""
    groups = group(runs, lambda run: run.real(column))
    numbers = sorted(number for number in groups if number is not None)
    return {number: groups[number] for number in numbers}


def varies(runs: Iterable[Run], column: str) -> bool:
    return len(by(runs, column)) > 1


def values(runs: Iterable[Run], column: str) -> list[float]:
    found = (run.figure(column) for run in runs)
    return [figure for figure in found if figure is not None]


def spread(runs: Iterable[Run], column: str) -> Optional[Spread]:
    found = values(runs, column)
    return Spread(statistics.median(found), min(found), max(found)) if found else None


def count_not_ok(runs: Iterable[Run]) -> int:
    return sum(not run.is_ok for run in runs)

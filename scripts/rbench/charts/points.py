"""Turns runs into the points of a chart."""

from typing import Sequence

from ..results.captions import CELL_COLUMNS, cell_words
from ..results.groups import by, by_number, count_not_ok, group, spread, values, varies
from ..results.origins import Origin
from ..results.run import Run
from ..text import joined
from .chart import Point, Series, Topic
from .styles import in_order


def steadiest(runs: Sequence[Run]) -> Sequence[Run]:
    """Leaves out the runs that were disturbed, unless no other has figures."""
    steady = [run for run in runs if not run.disturbed]
    return steady if any(run.is_ok for run in steady) else runs


def only_disturbed(runs: Sequence[Run]) -> bool:
    return any(run.is_ok and run.disturbed for run in steadiest(runs))


def is_stalled(run: Run) -> bool:
    return bool(run.whole("stall_ms"))


def point_of(x: float, repeats: Sequence[Run], column: str) -> Point:
    used = steadiest(repeats)
    return Point(x, spread(used, column), count_not_ok(repeats), len(values(used, column)),
                 disturbed=only_disturbed(repeats))


def series_of(runs: Sequence[Run], labelled_by: str, x: str, y: str) -> list[Series]:
    """Leaves out a series that has neither figures nor failures to show."""
    groups = by(runs, labelled_by)
    series = []
    for label in in_order(groups):
        own = groups[label]
        points = [point_of(value, repeats, y) for value, repeats in by_number(own, x).items()]
        if any(point.y or point.failed for point in points):
            scheme = "" if varies(own, "scheme") else own[0].scheme
            series.append(Series(label or runs[0].structure, points, scheme))
    return series


def subtitle(origin: Origin, runs: Sequence[Run]) -> str:
    return joined("; ", "medians, with whiskers from the least to the greatest run",
                  origin.conditions(runs[0]), origin.machine)


def topic(runs: Sequence[Run], metric: str) -> Topic:
    return Topic(runs[0].study or runs[0].structure, list(by(runs, "structure")), metric,
                 is_study=bool(runs[0].study))


def cells_of(origin: Origin, runs: Sequence[Run]) -> list[list[Run]]:
    """The runs of a cell have all their settings in common."""
    return list(group(runs, lambda run: (origin.conditions(run), cell_words(run))).values())


def cell_title(origin: Origin, run: Run) -> str:
    return joined(", ", cell_words(run), origin.conditions(run))


def typical_cell(origin: Origin, runs: Sequence[Run]) -> list[Run]:
    """Prefers the most schemes, then some updates, then every core in use but not crowded."""
    def merit(cell: Sequence[Run]) -> tuple[int, bool, int, int, int]:
        first = cell[0]
        threads, updates, size = (first.whole(column) or 0 for column in CELL_COLUMNS)
        is_crowded = origin.cores and threads > origin.cores
        fit = -threads if is_crowded else threads
        schemes = 0 if is_stalled(first) else len(by(cell, "scheme"))
        return schemes, updates > 0, fit, -abs(updates - 20), -abs(size - 1024)

    return max(cells_of(origin, runs), key=merit)

"""What speed costs in garbage, and what a stalled reader does to it."""

import math
import re
from dataclasses import replace
from typing import Iterator, Sequence

from ..results.captions import CELL_COLUMNS, cell_words
from ..results.groups import Spread, by, count_not_ok, group, spread, values, varies
from ..results.origins import Origin
from ..results.run import Run
from ..text import joined
from .chart import Chart, Panel, Point, Series
from .figures import pages_of
from .points import cell_title, cells_of, is_stalled, point_of, steadiest, topic, typical_cell
from .styles import in_order
from .views import GARBAGE, THROUGHPUT

TRADE_OFF = "speed against garbage"


def _trace(scheme: str, runs: Sequence[Run]) -> Series:
    """The first run that has a trace, marked at its end if any of the runs failed."""
    traced = [run for run in steadiest(runs) if run.text("garbage_trace")]
    text = traced[0].text("garbage_trace") if traced else "0=0"
    points = []
    for ms, count in re.findall(r"(\d+)=(\d+)", text):
        nodes = float(count)
        points.append(Point(float(ms), Spread(nodes, nodes, nodes)))
    if points:
        points[-1] = replace(points[-1], failed=count_not_ok(runs),
                             disturbed=bool(traced) and traced[0].disturbed)
    return Series(scheme, points, scheme)


def _trace_panel(cell: Sequence[Run]) -> Panel:
    schemes = by(cell, "scheme")
    bounds = [f"{scheme} {bound:,}" for scheme in in_order(schemes)
              if (bound := schemes[scheme][0].whole("garbage_bound")) is not None]
    title = joined("; promised bounds: ", cell_words(cell[0]), ", ".join(bounds))
    return Panel(title, [_trace(scheme, schemes[scheme]) for scheme in in_order(schemes)])


def _traces(origin: Origin, subject: str, runs: Sequence[Run]) -> Iterator[Chart]:
    start = runs[0].real("stall_at_ms") or 0
    end = start + (runs[0].real("stall_ms") or 0)
    for algorithm, part in by(runs, "algorithm").items():
        for panels in pages_of([_trace_panel(cell) for cell in group(part, cell_words).values()]):
            yield Chart(f"{subject} {algorithm} garbage stall",
                        f"{subject} ({algorithm}): garbage over time, with one stalled reader",
                        joined("; ", "one run each", origin.conditions(runs[0]), origin.machine),
                        "time (ms)", GARBAGE.y_label, panels, topic(part, GARBAGE.metric),
                        "One reader sleeps in the middle of an operation. A line that climbs "
                        "until it wakes is a scheme that has to wait for it.", "trace",
                        log_y=True, shade=(start, end, "the reader is asleep"))


def _without_stall(origin: Origin, run: Run) -> str:
    return cell_title(origin, run.updated(stall_ms="", stall_at_ms=""))


def _nearest_cell(origin: Origin, runs: Sequence[Run], stalled: Run) -> list[Run]:
    """The one that is most like the stalled run, and at best differs only in the stall."""
    def distance(cell: Sequence[Run]) -> tuple[bool, bool, list[float]]:
        gaps = [abs(math.log1p(cell[0].real(column) or 0) - math.log1p(stalled.real(column) or 0))
                for column in CELL_COLUMNS]
        differs = _without_stall(origin, cell[0]) != _without_stall(origin, stalled)
        return not varies(cell, "scheme"), differs, gaps

    return min(cells_of(origin, runs), key=distance)


def _trade_off_cells(origin: Origin, runs: Sequence[Run]) -> list[list[Run]]:
    """One without a stalled reader and one with, as far as there are any."""
    stalled = [run for run in runs if is_stalled(run)]
    calm = [run for run in runs if not is_stalled(run)]
    if not stalled or not calm:
        return [typical_cell(origin, runs)]
    with_stall = typical_cell(origin, stalled)
    return [_nearest_cell(origin, calm, with_stall[0]), with_stall]


def _trade_off_panel(origin: Origin, cell: Sequence[Run], garbage: str) -> Panel:
    schemes = by(cell, "scheme")
    series = []
    for scheme in in_order(schemes):
        runs = schemes[scheme]
        if peak := spread(steadiest(runs), garbage):
            series.append(Series(scheme, [point_of(peak.median, runs, THROUGHPUT.y)], scheme))
    heading = "with a stalled reader" if is_stalled(cell[0]) else "no stalled reader"
    return Panel(f"{heading}: {_without_stall(origin, cell[0])}", series)


def _are_alike(origin: Origin, cells: Sequence[Sequence[Run]]) -> bool:
    return len({_without_stall(origin, cell[0]) for cell in cells}) == 1


def _trade_off_caption(origin: Origin, cells: Sequence[Sequence[Run]]) -> str:
    caption = "Up and to the left is better: more speed, and less memory waiting to be freed."
    if not _are_alike(origin, cells):
        caption += " The panels differ in other settings too, so compare schemes within a panel."
    failed = {scheme for cell in cells for scheme, runs in by(cell, "scheme").items()
              if not any(run.is_ok for run in runs)}
    if failed:
        caption += f" Left out where no run was correct: {', '.join(in_order(failed))}."
    return caption


def _trade_off(origin: Origin, structure: str, runs: Sequence[Run]) -> Iterator[Chart]:
    cells = _trade_off_cells(origin, runs)
    shown = [run for cell in cells for run in cell]
    garbage, unit = "peak_garbage", "nodes"
    if len(values(shown, "peak_garbage_bytes")) == len(values(shown, garbage)):
        garbage, unit = "peak_garbage_bytes", "bytes"
    panels = [_trade_off_panel(origin, cell, garbage) for cell in cells]
    panels = [panel for panel in panels if len(panel.series) > 1]
    if panels and any(values(shown, garbage)):
        algorithm = runs[0].algorithm
        yield Chart(f"{structure} {algorithm} throughput garbage",
                    joined(" ", structure, algorithm and f"({algorithm})")
                    + ": throughput against peak garbage",
                    f"medians, with whiskers from the slowest to the fastest run; {origin.machine}",
                    f"peak garbage ({unit})", THROUGHPUT.y_label, panels, topic(shown, TRADE_OFF),
                    _trade_off_caption(origin, cells), "scatter", log_x=True,
                    y_unit=THROUGHPUT.y_unit, shares_y=_are_alike(origin, cells))


def charts(origin: Origin) -> Iterator[Chart]:
    reclaiming = [run for run in origin.benchmarks if run.scheme and not run.study]
    variants = group(reclaiming, lambda run: (run.structure, run.algorithm))
    for (structure, _), runs in variants.items():
        yield from _trade_off(origin, structure, runs)
    traced = [run for run in origin.benchmarks if is_stalled(run) or run.text("garbage_trace")]
    subjects = group(traced, lambda run: (run.study or run.structure, origin.conditions(run)))
    for (subject, _), runs in subjects.items():
        if any(run.text("garbage_trace") for run in runs):
            yield from _traces(origin, subject, runs)

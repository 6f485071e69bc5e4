"""Decides which charts a set of runs deserves."""

import math
import re
from dataclasses import replace
from typing import Iterator, Sequence

from ..results.captions import cell_words, setting_words
from ..results.groups import Spread, by, by_number, count_not_ok, group, spread, values, varies
from ..results.origins import Origin
from ..results.run import EXTERNAL, Run, pair_name
from ..text import joined
from .chart import SCHEME_STYLES, Chart, Panel, Point, Series, in_order
from .views import AXES, DETAIL_VIEWS, LATENCY, MEMORY_VIEWS, THROUGHPUT, THROUGHPUT_VIEWS, View

MAX_PANELS = 12


def series_of(runs: Sequence[Run], labelled_by: str, x: str, y: str) -> list[Series]:
    """Leaves out a series that has neither figures nor failures to show."""
    groups = by(runs, labelled_by)
    series = []
    for label in in_order(groups):
        points = [Point(value, spread(repeats, y), count_not_ok(repeats))
                  for value, repeats in by_number(groups[label], x).items()]
        if any(point.y or point.failed for point in points):
            series.append(Series(label or runs[0].structure, points))
    return series


def subtitle(origin: Origin, runs: Sequence[Run]) -> str:
    return joined("; ", "medians, with whiskers from the least to the greatest run",
                  origin.conditions(runs[0]), origin.machine)


def _shows_something(panel: Panel) -> bool:
    """A lone series of zeros does not."""
    return len(panel.series) > 1 or any(
        point.failed or (point.y and point.y.high) for point in panel.series[0].points)


def _pages(panels: Sequence[Panel]) -> list[Sequence[Panel]]:
    return [panels[first:first + MAX_PANELS] for first in range(0, len(panels), MAX_PANELS)]


def _workers(run: Run) -> str:
    """What the column "threads" counts."""
    if run.kind == "queue":
        return "producers"
    return "processes" if run.text("in_processes") else "threads"


def _panels(view: View, origin: Origin, runs: Sequence[Run], labelled_by: str) -> list[Panel]:
    panels = []
    for value, part in by_number(runs, view.panels).items():
        if series := series_of(part, labelled_by, view.x, view.y):
            panels.append(Panel(setting_words(view.panels, value, origin.cores), series))
    return list(filter(_shows_something, panels)) or panels


def _charts_of(view: View, origin: Origin, runs: Sequence[Run], subject: str,
               labelled_by: str) -> Iterator[Chart]:
    x_axis = AXES[view.x]
    x_name, x_label, shade = x_axis.name, x_axis.label, None
    if view.x == "threads":
        x_name = x_label = _workers(runs[0])
        room = origin.cores or 0
        if runs[0].kind == "queue":
            room -= 1  # Its consumer takes a core too.
        if room > 0:
            shade = (room * 1.05, math.inf, "threads > cores")

    for fixed, part in by_number(runs, view.fixed).items():
        name = f"{subject} {view.name} {x_axis.name} {AXES[view.fixed].letter}{fixed:.0f}"
        setting = setting_words(view.fixed, fixed, origin.cores)
        title = f"{subject}: {view.title} by {x_name}, {setting}"
        xs = by_number(part, view.x)
        # At a single x, the series' points would hide each other.
        form = view.form if len(xs) > 1 else "bars"
        log_x = form == "lines" and view.x != "update_pct" and min(xs) > 0
        for panels in _pages(_panels(view, origin, part, labelled_by)):
            yield Chart(name, title, subtitle(origin, part), x_label, view.y_label, panels, form,
                        log_x=log_x, log_y=view.log_y, y_unit=view.y_unit, shade=shade)


def _views(runs: Sequence[Run]) -> list[View]:
    varied = [view for view in THROUGHPUT_VIEWS if varies(runs, view.x)]
    measured = [view for view in (*MEMORY_VIEWS, LATENCY) if values(runs, view.y)]
    return (varied or [THROUGHPUT]) + measured


def _side_by_side(origin: Origin, runs: Sequence[Run], subject: str,
                  labelled_by: str) -> Iterator[Chart]:
    for view in (THROUGHPUT, *DETAIL_VIEWS):
        if any(values(runs, view.y)):
            yield from _charts_of(view, origin, runs, subject, labelled_by)


def _schemes_compared(origin: Origin, structure: str, runs: Sequence[Run]) -> Iterator[Chart]:
    """Under each algorithm."""
    algorithms = by(runs, "algorithm")
    externals = algorithms.pop(EXTERNAL, []) if len(algorithms) > 1 else []
    for algorithm, part in algorithms.items():
        if len(algorithms) == 1 or externals or varies(part, "scheme"):
            subject = f"{structure} ({algorithm})" if len(algorithms) > 1 else structure
            for view in _views(part):
                yield from _charts_of(view, origin, part + externals, subject, "scheme")


def _algorithms_compared(origin: Origin, structure: str, runs: Sequence[Run]) -> Iterator[Chart]:
    """Under each scheme, in the cells that have more than one."""
    for scheme, part in by(runs, "scheme").items():
        cells = [cell for cell in group(part, cell_words).values() if varies(cell, "algorithm")]
        compared = [run for cell in cells for run in cell]
        subject = f"{structure} variants"
        if scheme:
            subject += f" under {scheme}"
        yield from _side_by_side(origin, compared, subject, "algorithm")


def _trace(scheme: str, runs: Sequence[Run]) -> Series:
    """The first run that has a trace, marked at its end if any of the runs failed."""
    traces = (run.text("garbage_trace") for run in runs)
    points = []
    for ms, count in re.findall(r"(\d+)=(\d+)", next(filter(None, traces), "0=0")):
        nodes = float(count)
        points.append(Point(float(ms), Spread(nodes, nodes, nodes)))
    if points:
        points[-1] = replace(points[-1], failed=count_not_ok(runs))
    return Series(scheme, points)


def _stall_panel(cell: Sequence[Run]) -> Panel:
    schemes = by(cell, "scheme")
    title = cell_words(cell[0])
    for scheme, runs in schemes.items():
        if (bound := runs[0].whole("garbage_bound")) is not None:
            title += f"; {scheme} is bounded by {bound}"
    return Panel(title, [_trace(scheme, schemes[scheme]) for scheme in in_order(schemes)])


def _stall_charts(origin: Origin, structure: str, runs: Sequence[Run]) -> Iterator[Chart]:
    start = runs[0].real("stall_at_ms") or 0
    end = start + (runs[0].real("stall_ms") or 0)
    for algorithm, part in by(runs, "algorithm").items():
        for panels in _pages([_stall_panel(cell) for cell in group(part, cell_words).values()]):
            yield Chart(f"{structure} {algorithm} garbage stall",
                        f"{structure} ({algorithm}): garbage over time, with one stalled reader",
                        f"one run each; {origin.conditions(runs[0])}; {origin.machine}",
                        "time (ms)", "nodes removed but not yet freed", panels, "trace",
                        log_y=True, shade=(start, end, "the reader is asleep"))


def _with_contestants(runs: Sequence[Run]) -> list[Run]:
    """Adds the column "contestant": the binary's name, and its variant if it runs several. Where
    there is one structure, the scheme is name enough, and keeps its usual colour."""
    named = []
    alone = not varies(runs, "structure")
    for (structure, scheme), part in group(runs, lambda run: (run.structure, run.scheme)).items():
        name = scheme if alone and scheme else pair_name(structure, scheme)
        several = varies(part, "algorithm")
        for run in part:
            named.append(run.updated(contestant=f"{name} {run.algorithm}" if several else name))
    return named


def charts(origin: Origin) -> Iterator[Chart]:
    subjects = group(origin.benchmarks,
                     lambda run: (run.study or run.structure, origin.conditions(run)))
    for (subject, _), runs in subjects.items():
        if any(run.text("garbage_trace") for run in runs):
            yield from _stall_charts(origin, subject, runs)
        elif runs[0].study:
            named = _with_contestants(runs)
            if 1 < len(by(named, "contestant")) <= len(SCHEME_STYLES) + 1:
                yield from _side_by_side(origin, named, subject, "contestant")
        else:
            yield from _schemes_compared(origin, subject, runs)
            yield from _algorithms_compared(origin, subject, runs)

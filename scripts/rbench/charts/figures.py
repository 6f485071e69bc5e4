"""The charts of one figure against one setting: throughput by threads, and the like."""

import math
from typing import Iterator, Optional, Sequence

from ..results.captions import cell_words, setting_words
from ..results.groups import by, by_number, group, values, varies
from ..results.origins import Origin
from ..results.run import EXTERNAL, Run, pair_name
from .chart import Chart, Panel
from .points import series_of, subtitle, topic
from .views import AXES, DETAIL_VIEWS, LATENCY, MEMORY_VIEWS, THROUGHPUT, THROUGHPUT_VIEWS, View

MAX_PANELS = 12
MAX_CONTESTANTS = 14

# What "threads" counts, for one of them.
_ONE = {"threads": "thread", "producers": "producer", "processes": "process"}


def pages_of(panels: Sequence[Panel]) -> list[Sequence[Panel]]:
    return [panels[first:first + MAX_PANELS] for first in range(0, len(panels), MAX_PANELS)]


def _x_name(column: str, run: Run) -> str:
    if column != "threads":
        return AXES[column].name
    if run.kind == "queue":
        return "producers"
    return "processes" if run.truth("in_processes") else "threads"


def _x_words(column: str, x_name: str, x: float) -> str:
    if column != "threads":
        return setting_words(column, x)
    return f"{x:.0f} {_ONE[x_name] if x == 1 else x_name}"


def _crowding(origin: Origin, run: Run) -> Optional[tuple[float, float, str]]:
    room = origin.cores or 0
    if run.kind == "queue":
        room -= run.whole("consumers") or 1
    return (room * 1.05, math.inf, "threads > cores") if room > 0 else None


def chart_of(view: View, origin: Origin, runs: Sequence[Run], panels: Sequence[Panel],
             subject: str, name_ending: str, setting: str) -> Chart:
    """The last two say which part of the subject's runs these are."""
    axis, x_name = AXES[view.x], _x_name(view.x, runs[0])
    is_by_threads = view.x == "threads"
    xs = sorted({point.x for panel in panels for series in panel.series for point in series.points})
    # At a single x, the series' points would hide each other.
    form = view.form if len(xs) > 1 else "bars"
    return Chart(f"{subject} {view.name} {axis.name} {name_ending}",
                 f"{subject}: {view.title} by {x_name}, {setting}", subtitle(origin, runs),
                 x_name if is_by_threads else axis.label, view.y_label, panels,
                 topic(runs, view.metric), view.caption, form,
                 log_x=form == "lines" and view.x != "update_pct" and xs[0] > 0,
                 log_y=view.log_y, y_unit=view.y_unit,
                 x_names={x: _x_words(view.x, x_name, x) for x in xs},
                 shade=_crowding(origin, runs[0]) if is_by_threads else None)


def _with_updates(view: View, runs: Sequence[Run]) -> Sequence[Run]:
    """With no updates nothing is removed, so there is no garbage to draw."""
    if view not in MEMORY_VIEWS:
        return runs
    idle = [run for run in runs if not run.whole("update_pct")]
    if any(values(idle, view.y)):
        return runs
    return [run for run in runs if run.whole("update_pct")]


def _panels(view: View, origin: Origin, runs: Sequence[Run], labelled_by: str) -> list[Panel]:
    panels = []
    for value, part in by_number(runs, view.panels).items():
        if series := series_of(part, labelled_by, view.x, view.y):
            panels.append(Panel(setting_words(view.panels, value, origin.cores), series))
    telling = [panel for panel in panels if not all(each.is_all_zero for each in panel.series)]
    return telling or panels


def _charts_of(view: View, origin: Origin, runs: Sequence[Run], subject: str,
               labelled_by: str) -> Iterator[Chart]:
    for fixed, part in by_number(_with_updates(view, runs), view.fixed).items():
        ending = f"{AXES[view.fixed].letter}{fixed:.0f}"
        setting = setting_words(view.fixed, fixed, origin.cores)
        for panels in pages_of(_panels(view, origin, part, labelled_by)):
            yield chart_of(view, origin, part, panels, subject, ending, setting)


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
    """Runs that traced their garbage have charts of their own."""
    subjects = group(origin.benchmarks,
                     lambda run: (run.study or run.structure, origin.conditions(run)))
    for (subject, _), runs in subjects.items():
        if any(run.text("garbage_trace") for run in runs):
            continue
        if runs[0].study:
            named = _with_contestants(runs)
            if 1 < len(by(named, "contestant")) <= MAX_CONTESTANTS:
                yield from _side_by_side(origin, named, subject, "contestant")
        else:
            yield from _schemes_compared(origin, subject, runs)
            yield from _algorithms_compared(origin, subject, runs)

"""Gathers the charts of some results, names them, and leaves out those that say nothing."""

import collections
import fnmatch
import itertools
from dataclasses import replace
from typing import Iterator, NamedTuple, Sequence

from ..errors import UsageError
from ..results.origins import Origin
from ..text import joined, slug
from . import course_figures, experiment_figures, figures, garbage_figures
from .chart import Chart

MAX_CHARTS = 500


class Choice(NamedTuple):
    chart: Chart
    origin: Origin


def says_nothing(chart: Chart) -> bool:
    """It has nothing but zeros, a single figure, or the bars of one series among zeros."""
    if chart.zeros_matter:
        return False
    figured = [series for series in chart.series() if any(point.y for point in series.points)]
    above_zero = {series.label for series in figured
                  if any(point.y and point.y.high for point in series.points)}
    if not above_zero or len(chart.points()) == 1:
        return True
    is_among_zeros = len(above_zero) == 1 and len({series.label for series in figured}) > 1
    return chart.form == "bars" and is_among_zeros


def _named(origins: Sequence[Origin]) -> Iterator[Choice]:
    """Gives each chart a file name of its own, whichever of them are then drawn."""
    seen: collections.Counter[str] = collections.Counter()
    for origin in origins:
        source = origin.names[0] if len(origins) > 1 else ""
        for chart in itertools.chain(figures.charts(origin), garbage_figures.charts(origin),
                                     course_figures.charts(origin),
                                     experiment_figures.charts(origin)):
            name = slug(f"{source} {chart.name}")
            seen[name] += 1
            if seen[name] > 1:
                name = f"{name}_{seen[name]}"
            if chart.points():
                subtitle = joined("; ", chart.subtitle, source)
                yield Choice(replace(chart, name=name, subtitle=subtitle), origin)


def _matches(name: str, pattern: str) -> bool:
    """Anywhere in the name of one of the chart's files."""
    return any(fnmatch.fnmatchcase(f"{name}.{ending}".lower(), f"*{pattern.lower()}*")
               for ending in ("png", "svg", "pdf"))


def choose(origins: Sequence[Origin], patterns: Sequence[str] = ()) -> list[Choice]:
    """With patterns, only the charts that match one. A chart that says nothing is drawn only if a
    pattern finds no other, or, if it is of throughput, where there is no other at all."""
    every = list(_named(origins))
    wanted: set[str] = set()
    for pattern in patterns or [""]:
        found = [chart for chart, _ in every if _matches(chart.name, pattern)]
        if pattern and not found:
            examples = ", ".join(chart.name for chart, _ in every[:3]) or "none"
            raise UsageError(f"--only {pattern!r}: no chart's name has that in it; the first names "
                             f"are: {examples}")
        spare = [chart for chart in found if pattern or chart.topic.metric == "throughput"]
        telling = [chart for chart in found if not says_nothing(chart)]
        wanted.update(chart.name for chart in telling or spare)
    if len(wanted) > MAX_CHARTS:
        raise UsageError(f"these results make {len(wanted):,} charts, and the limit is "
                         f"{MAX_CHARTS}; choose some with `plot --only`")
    return [choice for choice in every if choice.chart.name in wanted]

"""Draws every chart of some results into a folder."""

import collections
import dataclasses
import itertools
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Sequence

from .. import machine, process
from ..errors import UsageError
from ..folders import make_folder
from ..results.origins import Origin
from ..text import joined, slug
from . import experiment_figures, figures, gnuplot
from .chart import Chart, styles

MAX_CHARTS = 500


def _named(origins: Sequence[Origin]) -> list[Chart]:
    """Gives each chart a file name of its own."""
    charts = []
    seen: collections.Counter[str] = collections.Counter()
    for origin in origins:
        source = origin.names[0] if len(origins) > 1 else ""
        wanted = itertools.chain(figures.charts(origin), experiment_figures.charts(origin))
        for chart in itertools.islice(wanted, MAX_CHARTS + 1):
            name = slug(f"{source} {chart.name}")
            seen[name] += 1
            if seen[name] > 1:
                name = f"{name}_{seen[name]}"
            subtitle = joined("; ", chart.subtitle, source)
            charts.append(dataclasses.replace(chart, name=name, subtitle=subtitle))
    if len(charts) > MAX_CHARTS:
        raise UsageError(f"these results make more than {MAX_CHARTS} plots; plot fewer at a time")
    if not charts:
        raise UsageError("these results hold no figures to plot")
    return charts


def draw_all(origins: Sequence[Origin], folder: Path) -> list[Chart]:
    process.require("gnuplot")
    charts = _named(origins)
    make_folder(folder)
    chosen = styles(charts)
    with ThreadPoolExecutor(machine.cores()) as pool:
        list(pool.map(lambda chart: gnuplot.draw(chart, chosen, folder), charts))
    return charts

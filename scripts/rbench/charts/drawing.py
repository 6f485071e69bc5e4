"""Draws charts into a folder, on every core."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, Sequence

from .. import machine, process
from ..folders import make_folder
from ..progress import Progress
from ..text import joined
from . import gnuplot, sheets
from .chart import Chart
from .inline import InlinePanel, read_panel
from .marks import Marks

# The most charts that one gnuplot process draws.
BATCH = 8


class Drawing(NamedTuple):
    marks: Marks
    panels: Sequence[InlinePanel]


def _panel_files(chart: Chart, scratch: str) -> list[str]:
    return [f"{scratch}/{chart.name}.{number}.svg" for number in range(len(chart.panels))]


def _read_back(marks: Marks, folder: Path, scratch: str) -> Drawing:
    files = _panel_files(marks.chart, scratch)
    return Drawing(marks, [read_panel(folder / file, panel,
                                      joined(", ", marks.chart.title, panel.title))
                           for file, panel in zip(files, marks.panels)])


def _draw(charts: Sequence[Chart], folder: Path, scratch: str, with_pdf: bool) -> list[Drawing]:
    """`scratch` is a folder inside `folder`, for what only the page needs."""
    batch = [Marks(chart) for chart in charts]
    scripts = {}
    for marks in batch:
        name = marks.chart.name
        (folder / f"{name}.dat").write_text(marks.data(), encoding="utf-8")
        scripts[f"{name}.gp"] = sheets.picture(marks)
        scripts[f"{scratch}/{name}.gp"] = sheets.page(marks, _panel_files(marks.chart, scratch))
        if with_pdf:
            scripts[f"{name}.pdf.gp"] = sheets.paper(marks)
    for file, script in scripts.items():
        (folder / file).write_text(script, encoding="utf-8")
    gnuplot.run(list(scripts), folder)
    return [_read_back(marks, folder, scratch) for marks in batch]


def draw_all(charts: Sequence[Chart], folder: Path, with_pdf: bool = False) -> list[Drawing]:
    process.require("gnuplot")
    make_folder(folder)
    size = max(1, min(BATCH, math.ceil(len(charts) / machine.cores())))
    drawings: list[Drawing] = []
    with tempfile.TemporaryDirectory(prefix=".panels-", dir=folder) as scratch, \
            ThreadPoolExecutor(machine.cores()) as pool, \
            Progress("plot", len(charts)) as progress:
        jobs = [pool.submit(_draw, charts[first:first + size], folder, Path(scratch).name, with_pdf)
                for first in range(0, len(charts), size)]
        try:
            for job in jobs:
                for drawing in job.result():
                    drawings.append(drawing)
                    progress.step(drawing.marks.chart.name)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            process.kill_all()
    return drawings

"""Writes a chart as a gnuplot script and its data, and has gnuplot draw it."""

import math
from pathlib import Path
from string import Template
from typing import Mapping

from .. import process
from ..errors import Failure
from ..text import brief, one_line
from .chart import Chart, Panel, Point

Styles = Mapping[str, tuple[str, int]]

TEMPLATE = Template((Path(__file__).parent / "chart.gp").read_text())

# The layout, in pixels.
PANEL_HEIGHT, HEADER, KEY_ROW, LEFT, RIGHT, GAP_X, GAP_Y = 290, 100, 22, 95, 25, 65, 95
BAR_SPAN = 0.86
MAX_TICKS = 12


def quote(text: str) -> str:
    """As octal escapes, the characters that gnuplot would act on reach the plot as text. An escape
    that starts with 0 takes four digits."""
    def escaped(character: str) -> str:
        if character not in "\"'`@\\":
            return character
        digits = 4 if character < "@" else 3
        return f"\\{ord(character):0{digits}o}"

    return '"' + "".join(map(escaped, one_line(text)[:200])) + '"'


def _xs(chart: Chart) -> list[float]:
    return sorted({point.x for point in chart.points()})


def _y_range(chart: Chart) -> tuple[float, float]:
    spreads = [point.y for point in chart.points() if point.y]
    top = max((y.high for y in spreads), default=0) / chart.y_unit or 1
    if not chart.log_y:
        return 0, top * (1.2 if chart.form == "bars" else 1.1)
    if chart.form == "bars":
        least = min((y.median for y in spreads if y.median > 0), default=1) / chart.y_unit
        return min(least / 2, 0.5), max(top ** 1.25, 10)
    if chart.form == "trace":
        return 0.5, max(top * 5, 10)
    bottom = min((v for y in spreads for v in (y.low, y.median, y.high) if v > 0), default=1)
    return min(bottom / chart.y_unit / 1.5, top / 10), top * 2


def _x_range(chart: Chart) -> tuple[float, float]:
    xs = _xs(chart)
    if chart.form == "bars":
        return -0.5, len(xs) - 0.5
    if chart.log_x:
        margin = max(xs[-1] / xs[0], 2) ** 0.07
        return xs[0] / margin, xs[-1] * margin
    if chart.form == "trace" and len(xs) > 1:
        return xs[0], xs[-1]
    margin = (xs[-1] - xs[0]) * 0.06 or 1
    return xs[0] - margin, xs[-1] + margin


def _tick_name(chart: Chart, x: float) -> str:
    if chart.categories:
        return chart.categories[int(x)]
    return brief(x) if x >= 1e5 or (x and x % 1000 == 0) else str(int(x))


def _settings(chart: Chart) -> list[str]:
    xs = _xs(chart)
    (left, right), (bottom, top) = _x_range(chart), _y_range(chart)
    lines = [f"set xlabel {quote(chart.x_label)}"]
    if chart.log_x:
        lines.append("set logscale x")
    if chart.log_y:
        lines.append("set logscale y")
    lines += [f"set xrange [{left:.6g}:{right:.6g}]", f"set yrange [{bottom:.6g}:{top:.6g}]"]
    if chart.form == "bars" or (chart.form == "lines" and len(xs) <= MAX_TICKS):
        ticks = (f"{quote(_tick_name(chart, x))} {index if chart.form == 'bars' else x}"
                 for index, x in enumerate(xs))
        font = " font ',8'" if len(xs) > 10 else ""
        lines.append(f"set xtics ({', '.join(ticks)}){font}")
    if chart.y_unit == 1 and top >= 1e4:
        decimals = int(not chart.log_y and math.floor(math.log10(top)) % 3 == 0)
        lines.append(f"set format y '%.{decimals}s%c'")
    if chart.shade and chart.shade[0] < min(xs[-1], chart.shade[1]):
        start, end = max(chart.shade[0], left), min(chart.shade[1], right)
        if chart.form == "bars":
            start = left + sum(x < chart.shade[0] for x in xs)
        lines += [f"set object 1 rectangle from {start:.6g}, graph 0 to {end:.6g}, graph 1 behind "
                  "fillcolor '#EEEEEE' fillstyle solid noborder",
                  f"set label 1 {quote(chart.shade[2])} at {end:.6g}, graph 1 right "
                  "offset -0.5,-0.7 textcolor '#555555' font ',9'"]
    return lines


def _data_line(chart: Chart, point: Point, position: float, floor: float) -> str:
    figures, text = ["NaN", "NaN", "NaN"], "-"
    if y := point.y:
        figures = [f"{max(value, floor):.10g}" for value in (y.median, y.low, y.high)]
        text = brief(y.median / chart.y_unit)
    return " ".join([f"{position:.10g}", *figures, str(point.failed), f'"{text}"'])


def _figure_clauses(chart: Chart, source: str, colour: str, shape: int, width: float) -> list[str]:
    """The parts of a plot command that draw one series' medians and whiskers."""
    ink = f"linecolor '{colour}'"
    medians = f"{source} 1:($2/unit)"
    whiskers = f"{medians}:($3/unit):($4/unit) with yerrorbars"
    if chart.form == "trace":
        return [f"{medians} with lines {ink} linewidth 2"]
    if chart.form == "lines":
        return [f"{medians} with linespoints {ink} linewidth 2 pointtype {shape}",
                f"{whiskers} {ink} pointtype -1"]
    # A label of one character stands upright, and a longer one runs up from its bar.
    labels = f"{source} 1:($4/unit):(strlen(strcol(6)) > 1"
    pen = f"font ',8' textcolor '{colour}'"
    return [f"{medians}:({width:.4g}) with boxes {ink}",
            f"{labels} ? strcol(6) : '') with labels left rotate by 90 offset 0,0.3 {pen}",
            f"{labels} ? '' : strcol(6)) with labels center offset 0,0.5 {pen}",
            f"{whiskers} linecolor '#888888' pointtype -1"]


def _plot_panel(chart: Chart, panel: Panel, styles: Styles, blocks: list[str]) -> str:
    """Returns the plot command, and adds a block of data for each series."""
    labels = chart.labels()
    slots = {x: index for index, x in enumerate(_xs(chart))}
    bottom = _y_range(chart)[0]
    width = BAR_SPAN / len(labels)
    parts = []
    for series in panel.series:
        colour, shape = styles[series.label]
        shift = labels.index(series.label) - (len(labels) - 1) / 2
        lines = [f"# {one_line(panel.title)}: {one_line(series.label)}"]
        for point in series.points:
            position = slots[point.x] + shift * width if chart.form == "bars" else point.x
            lines.append(_data_line(chart, point, position, bottom * chart.y_unit))
        source, ink = f"data index {len(blocks)} using", f"linecolor '{colour}'"
        blocks.append("\n".join(lines))
        if any(point.y for point in series.points):
            parts += _figure_clauses(chart, source, colour, shape, width)
        if any(point.failed for point in series.points):
            parts.append(f"{source} 1:($5 > 0 ? {bottom:.6g} : NaN) with points {ink} pointtype 2 "
                         "pointsize 2 linewidth 3")
    return "plot " + ", \\\n         ".join(parts or ["NaN"])


def _key(chart: Chart, styles: Styles) -> list[str]:
    entries = []
    for label in chart.labels():
        colour, shape = styles[label]
        style = {"bars": "boxes", "trace": "lines linewidth 2",
                 "lines": f"linespoints linewidth 2 pointtype {shape}"}[chart.form]
        entries.append(f"keyentry with {style} linecolor '{colour}' title {quote(label)}")
    if any(point.failed for point in chart.points()):
        entries.append("keyentry with points pointtype 2 pointsize 1.5 linewidth 3 "
                       "linecolor '#555555' title 'failed runs'")
    return entries


def write(chart: Chart, styles: Styles, folder: Path) -> None:
    count = len(chart.panels)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    width = 1200 if columns == 3 or len(chart.categories) > 10 else 1000
    key = _key(chart, styles)
    key_columns = max(1, (width - 40) // (8 * max(11, *map(len, chart.labels())) + 52))
    footer = 70 + KEY_ROW * math.ceil(len(key) / key_columns)
    height = HEADER + rows * (PANEL_HEIGHT + GAP_Y) - GAP_Y + footer

    blocks: list[str] = []
    panels = []
    for index, panel in enumerate(chart.panels):
        panels += [f"set title {quote(panel.title)}",
                   f"set ylabel {quote('' if index % columns else chart.y_label)}",
                   _plot_panel(chart, panel, styles, blocks)]
    script = TEMPLATE.substitute(
        name=chart.name, title=quote(chart.title), subtitle=quote(chart.subtitle),
        unit=f"{chart.y_unit:.1f}", width=width, height=height, rows=rows, columns=columns,
        margins=f"{LEFT / width:.4f}, {1 - RIGHT / width:.4f}, {footer / height:.4f}, "
                f"{1 - HEADER / height:.4f}",
        spacing=f"{GAP_X / width:.4f}, {GAP_Y / height:.4f}", key_columns=key_columns,
        settings="\n    ".join(_settings(chart)), panels="\n    ".join(panels),
        key=", \\\n         ".join(key))
    (folder / f"{chart.name}.gp").write_text(script, encoding="utf-8")
    (folder / f"{chart.name}.dat").write_text(
        "# x, median, least, greatest, failed runs, label\n" + "\n\n\n".join(blocks) + "\n",
        encoding="utf-8")


def draw(chart: Chart, styles: Styles, folder: Path) -> None:
    write(chart, styles, folder)
    finished = process.run([process.require("gnuplot"), "-d", f"./{chart.name}.gp"], 120, folder)
    if finished.status:
        raise Failure(f"gnuplot could not draw {chart.name}.gp: {finished.how_it_ended()}")

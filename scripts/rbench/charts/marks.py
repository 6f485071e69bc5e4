"""Turns a chart into gnuplot's data and plot clauses, which are the same on any size of sheet."""

from dataclasses import dataclass, field, replace
from typing import Callable, NamedTuple

from ..text import brief, joined, one_line, plural
from . import gnuplot
from .chart import Chart, Panel, Point, Series
from .gnuplot import ink, quote
from .labels import Named, place_names
from .scales import Scale, x_scale, y_scale
from .styles import CROSS, HOLLOW_SQUARE, RING, Style

DATA_HEADER = "# x, median, least, greatest, failed runs, label, corrupt runs, disturbed\n"
MAX_ROW_NAME = 30
HINTS_ON_A_TRACE = 20

# Columns 2, 3 and 4 of the data, where they are drawn. The script defines at().
_MEDIAN, _LEAST, _GREATEST = "(at($2))", "(at($3))", "(at($4))"


class Flag(NamedTuple):
    """A mark on the points whose runs were not all they should be."""

    words: str
    applies: Callable[[Point], object]
    column: int
    style: Style

    def points(self, colour: str) -> str:
        return (f"with points linecolor '{colour}' pointtype {self.style.shape} "
                "pointsize 2 * dot linewidth 0.8 * pen")


FAILED = Flag("failed runs", lambda point: point.failed, 5, Style("#555555", CROSS))
CORRUPT = Flag("ran, but corrupt", lambda point: point.corrupt, 7, Style("#C00000", RING))
DISTURBED = Flag("disturbed", lambda point: point.disturbed, 8, Style("#999999", HOLLOW_SQUARE))


class Clause(NamedTuple):
    text: str
    scheme: str


class Hint(NamedTuple):
    """What the page shows when the pointer is at this place on the axes."""

    x: float
    y: float
    text: str
    scheme: str


@dataclass
class PanelMarks:
    title: str
    settings: list[str] = field(default_factory=list)  # beyond the chart's
    clauses: list[Clause] = field(default_factory=list)
    hints: list[Hint] = field(default_factory=list)


def _troubles(point: Point) -> str:
    words = []
    if point.corrupt:
        words.append(f"{point.corrupt} corrupt")
    if point.failed:
        words.append(f"{point.failed} failed")
    if point.disturbed:
        words.append("disturbed")
    return ", ".join(words)


class Marks:
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.styles = chart.styles()
        self.y = y_scale(chart)
        self._rows = self._bar_rows() if chart.form == "bars" else {}
        self.x = self._row_scale() if chart.form == "bars" else x_scale(chart)
        self._blocks: list[str] = []
        self.panels = [self._panel(panel) for panel in chart.panels]

    def data(self) -> str:
        return DATA_HEADER + "\n\n\n".join(self._blocks) + "\n"

    def flags(self) -> list[Flag]:
        """Those that the key has to explain. A bar's label says it in words."""
        points = [] if self.chart.form == "bars" else self.chart.points()
        return [flag for flag in (FAILED, CORRUPT, DISTURBED) if any(map(flag.applies, points))]

    def keyed(self) -> dict[str, Style]:
        """Bars and scattered points have their names beside them, and need no key."""
        return self.styles if self.chart.form in ("lines", "trace") else {}

    def settings(self, characters: float) -> list[str]:
        """For panels that are as wide as that many characters."""
        chart = self.chart
        commands = [f"at(value) = value == 0 ? {self.y.zero:.8g} : value / {chart.y_unit:.1f}"]
        if chart.form == "bars":
            return [*commands, *gnuplot.axis("x", self.y.thinned(characters), chart.y_label),
                    *gnuplot.axis("y", self.x, ""), "set ytics scale 0", "set grid xtics noytics"]
        commands += gnuplot.axis("x", self.x.thinned(characters), chart.x_label)
        commands += gnuplot.axis("y", self.y, chart.y_label)
        if chart.shade and chart.shade[0] < min(chart.xs()[-1], chart.shade[1]):
            start, end = max(chart.shade[0], self.x.low), min(chart.shade[1], self.x.high)
            side, align, inset = end, "right", -0.4
            if self.x.fraction(end) < 0.6:
                side, align, inset = start, "left", 0.4
            commands += [f"set object 1 rectangle from {start:.6g}, graph 0 to {end:.6g}, graph 1 "
                         "behind fillcolor '#EEEEEE' fillstyle solid noborder",
                         f"set label 1 {quote(chart.shade[2])} at {side:.6g}, graph 1 "
                         f"{align} offset {inset},-0.6 textcolor '#555555' font small"]
        return commands

    def _bar_rows(self) -> dict[tuple[float, str], int]:
        """A row for each series at each x, counted from the top."""
        used = {(point.x, series.label) for series in self.chart.series()
                for point in series.points if point.y or point.failed}
        rows = [(x, label) for x in self.chart.xs() for label in self.styles if (x, label) in used]
        return {row: number for number, row in enumerate(rows)}

    def _row_scale(self) -> Scale:
        names: dict[float, str] = {}
        has_one_x = len(self.chart.xs()) == 1
        for (x, label), number in self._rows.items():
            name = joined(": ", "" if has_one_x else self._x_name(x),
                          label if has_one_x or len(self.styles) > 1 else "")
            names[number] = name if len(name) <= MAX_ROW_NAME else name[:MAX_ROW_NAME - 1] + "…"
        return Scale(len(names) - 0.3, -0.6, names)

    def _x_name(self, x: float) -> str:
        return self.chart.x_names.get(x) or f"{self.chart.x_label} {brief(x)}"

    def _position(self, series: Series, point: Point) -> float:
        if self.chart.form == "bars":
            return self._rows[point.x, series.label]
        return self.x.place(point.x)

    def _figure(self, value: float) -> str:
        return brief(value / self.chart.y_unit)

    def _data_line(self, series: Series, point: Point) -> str:
        figures, text = ["NaN", "NaN", "NaN"], _troubles(point)
        if y := point.y:
            figures = [f"{value:.10g}" for value in (y.median, y.low, y.high)]
            text = joined(" ", self._figure(y.median), text and f"({text})")
        return " ".join([f"{self._position(series, point):.10g}", *figures, str(point.failed),
                         f'"{text}"', str(point.corrupt), str(int(point.disturbed))])

    def _hint(self, series: Series, point: Point) -> Hint:
        figure, height = "", self.y.low
        if y := point.y:
            figure = f"{self._figure(y.median)} {self.chart.y_label}"
            height = self.y.place(y.median / self.chart.y_unit)
            if point.runs > 1:
                figure += (f" ({self._figure(y.low)} to {self._figure(y.high)} "
                           f"in {plural(point.runs, 'run')})")
        text = f"{series.label}, {self._x_name(point.x)}: {joined('; ', figure, _troubles(point))}"
        position = self._position(series, point)
        if self.chart.form == "bars":
            return Hint(height, position, text, series.scheme)
        return Hint(position, height, text, series.scheme)

    def _bars(self, source: str, style: Style) -> list[str]:
        """The whisker runs under its bar, so the label can stand right at the median."""
        start = f"{self.y.low:.8g}"
        return [f"{source} {_MEDIAN}:1:({start}):{_MEDIAN}:($1-0.32):($1+0.26) "
                f"with boxxyerror {ink(style)}",
                f"{source} {_LEAST}:($1+0.37):(at($4)-at($3)):(0) with vectors nohead "
                "linecolor '#555555' linewidth 0.6 * pen",
                f"{source} (valid(2) ? at($2) : {start}):($1-0.04):6 with labels left "
                "offset 0.5,0 font small"]

    def _points(self, source: str, style: Style, count: int) -> list[str]:
        medians = f"{source} 1:{_MEDIAN}"
        if self.chart.form == "trace":
            # Each series has its markers at its own spacing, so that they do not pile up.
            return [f"{medians} with linespoints {gnuplot.line(style)} "
                    f"pointinterval {count // 12 + style.shape % 5 + 1}"]
        return [f"{medians}:{_LEAST}:{_GREATEST} with yerrorbars {ink(style)} "
                "linewidth 0.4 * pen pointtype -1",
                f"{medians} with linespoints {gnuplot.line(style)}"]

    def _flagged(self, source: str, series: Series) -> list[str]:
        """A failure is crossed on the axis, since it has no figure. A scatter plot has no axis to
        spare, so there the cross is on the point."""
        clauses = []
        for flag in self.flags():
            if any(map(flag.applies, series.points)):
                height, colour = _MEDIAN, flag.style.colour
                if flag is FAILED and self.chart.form != "scatter":
                    height, colour = f"{self.y.low:.8g}", self.styles[series.label].colour
                clauses.append(f"{source} 1:(${flag.column} > 0 ? {height} : NaN) "
                               + flag.points(colour))
        return clauses

    def _scatter_settings(self, panel: Panel) -> list[str]:
        """Each series has one point, and its name goes beside that."""
        upright = self.y if self.chart.shares_y else y_scale(replace(self.chart, panels=[panel]))
        commands = ["unset label; unset arrow", *gnuplot.axis("y", upright, self.chart.y_label)]
        points = [Named(self.x.fraction(point.x),
                        upright.fraction(point.y.median / self.chart.y_unit), series.label)
                  for series in panel.series for point in series.points if point.y]
        for point, place in zip(points, place_names(points)):
            where = f"graph {place.x:.4f}, {place.y:.4f}"
            commands.append(f"set label {quote(point.name)} at {where} {place.align} font small "
                            "front")
            if place.is_far:
                commands.append(f"set arrow from {where} to graph {point.x:.4f}, {point.y:.4f} "
                                "nohead linecolor '#999999' linewidth 0.4 * pen")
        return commands

    def _panel(self, panel: Panel) -> PanelMarks:
        form, xs = self.chart.form, self.chart.xs()
        marks = PanelMarks(panel.title)
        if form == "bars" and len(xs) == 1:
            marks.title = joined(", ", panel.title, self._x_name(xs[0]))
        if form == "scatter":
            marks.settings = self._scatter_settings(panel)
        for series in panel.series:
            points = [point for point in series.points if point.y or point.failed or form != "bars"]
            if not points:
                continue
            source, style = f"data index {len(self._blocks)} using", self.styles[series.label]
            self._blocks.append("\n".join([f"# {one_line(panel.title)}: {one_line(series.label)}",
                                           *(self._data_line(series, point) for point in points)]))
            clauses = self._flagged(source, series)
            if form == "bars":
                clauses = self._bars(source, style)
            elif any(point.y for point in points):
                clauses = self._points(source, style, len(points)) + clauses
            marks.clauses += [Clause(text, series.scheme) for text in clauses]
            stride = len(points) // HINTS_ON_A_TRACE + 1 if form == "trace" else 1
            marks.hints += [self._hint(series, point) for point in points[::-stride]
                            if point.y or point.failed]
        return marks

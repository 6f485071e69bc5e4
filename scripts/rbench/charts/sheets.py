"""Lays a chart out in a gnuplot script: as a picture, for a paper, or for the report's page."""

import math
import textwrap
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Sequence

from . import gnuplot
from .gnuplot import quote
from .marks import Marks, PanelMarks
from .styles import DISC

_TEMPLATES = {path.stem: Template(path.read_text().rstrip())
              for path in (Path(__file__).parent / "templates").glob("*.gp")}

COLUMN_POINTS = 240  # 3.33 inches
CHARACTER = 0.6  # the width of one, in ems

_HINTS = (f"$hints using 1:2:3 with labels hypertext point pointtype {DISC} pointsize 1.8 "
          "linecolor '#FF000000'")


@dataclass(frozen=True)
class Sheet:
    """The width and the em, which is the size of the text, are in the terminal's units. Every other
    length is in ems."""

    width: int
    em: float
    columns: int
    panel_height: float  # bars take what they need instead
    has_heading: bool = False
    bar_pitch: float = 1.6


def _left_margin(marks: Marks) -> float:
    """Room for the names on the upright axis, and for its label."""
    if marks.chart.form == "bars":
        return CHARACTER * max(map(len, marks.x.ticks.values()), default=0) + 1.2
    return CHARACTER * max(3, *map(len, marks.y.ticks.values())) + 4


def _panel_height(marks: Marks, sheet: Sheet) -> float:
    if marks.chart.form == "bars":
        return sheet.bar_pitch * len(marks.x.ticks) + 0.5
    return sheet.panel_height


def _wrapped(title: str, characters: int) -> list[str]:
    """Breaks after a colon if it has to break."""
    parts = [title] if len(title) <= characters else title.replace(": ", ":\n", 1).split("\n")
    return [line for part in parts for line in textwrap.wrap(part, characters)]


def _key(marks: Marks) -> dict[str, str]:
    """The style of each entry, by its words."""
    entries = {label: f"with linespoints {gnuplot.line(style)}"
               for label, style in marks.keyed().items()}
    return entries | {flag.words: flag.points(flag.style.colour) for flag in marks.flags()}


def _heading(marks: Marks, sheet: Sheet, height: float) -> list[str]:
    if not sheet.has_heading:
        return []
    chart = marks.chart
    subtitle = textwrap.wrap(chart.subtitle, int(sheet.width / sheet.em / CHARACTER * 1.2))[:2]
    return [f"set label {quote(chart.title)} at screen 0.5, screen {1 - 1.6 / height:.4f} center "
            "font ',13'",
            f"set label {quote(*subtitle)} at screen 0.5, screen {1 - 3.4 / height:.4f} center "
            "font small textcolor '#555555'"]


def _plot(panel: PanelMarks, *more: str) -> str:
    return gnuplot.plot([*(f"{clause.text} notitle" for clause in panel.clauses), *more])


def _panels(marks: Marks, sheet: Sheet, titles: Sequence[Sequence[str]]) -> list[str]:
    commands = []
    for index, (panel, title) in enumerate(zip(marks.panels, titles)):
        commands += [*panel.settings, f"set title {quote(*title)} offset 0,-0.6"]
        if marks.chart.form != "bars":
            label = "" if index % sheet.columns else marks.chart.y_label
            commands.append(f"set ylabel {quote(label)}")
        commands.append(_plot(panel))
    return commands


def _multiplot(marks: Marks, sheet: Sheet) -> tuple[str, int]:
    """All the panels and the key: the commands, and the height that they need."""
    width, left = sheet.width / sheet.em, _left_margin(marks)
    gap_x = left + 1 if marks.chart.form == "bars" else left - 1.6
    panel_width = (width - left - 1 + gap_x) / sheet.columns - gap_x
    titles = [_wrapped(panel.title, max(int(panel_width / CHARACTER) + 4, 12))
              for panel in marks.panels]
    if len(titles) == 1 and not sheet.has_heading:
        titles = [[]]
    above = 1.3 * max(map(len, titles)) + 0.8
    below = 3.4

    key = _key(marks)
    key_columns = max(1, int(width / (CHARACTER * max(map(len, key), default=0) + 4.4)))
    key_rows = math.ceil(len(key) / key_columns)
    footer = below + 1.35 * key_rows + 0.6
    header = above + (5 if sheet.has_heading else 0)
    rows = math.ceil(len(titles) / sheet.columns)
    panel_height = _panel_height(marks, sheet)
    height = header + rows * panel_height + (rows - 1) * (above + below) + footer

    entries = [f"keyentry {style} title {quote(words)}" for words, style in key.items()]
    commands = _TEMPLATES["panels"].substitute(
        rows=rows, columns=sheet.columns, panels="\n".join(_panels(marks, sheet, titles)),
        margins=f"{left / width:.4f}, {1 - 1 / width:.4f}, {footer / height:.4f}, "
                f"{1 - header / height:.4f}",
        spacing=f"{gap_x / width:.4f}, {(above + below) / height:.4f}",
        heading="\n".join(_heading(marks, sheet, height)), key_bottom=f"{0.1 / height:.4f}",
        key_columns=math.ceil(len(key) / key_rows) if key else 1,
        key=gnuplot.plot(["NaN notitle", *entries], "[0:1] [0:1] "))
    return _with_style(marks, panel_width, [commands]), round(height * sheet.em)


def _with_style(marks: Marks, panel_width: float, commands: Sequence[str]) -> str:
    return "\n".join([_TEMPLATES["style"].template, *marks.settings(panel_width / CHARACTER),
                      "set xtics offset 0,0.2; set xlabel offset 0,0.6", "", *commands])


def _script(template: str, marks: Marks, width: int, height: int, body: str) -> str:
    return _TEMPLATES[template].substitute(name=marks.chart.name, width=width, height=height,
                                           body=body) + "\n"


def picture(marks: Marks) -> str:
    """Draws NAME.png and NAME.svg."""
    count = len(marks.panels)
    columns = 2 if count == 4 else min(count, 3)
    sheet = Sheet(1200 if columns == 3 else 1000, 13.3, columns, 22, has_heading=True)
    body, height = _multiplot(marks, sheet)
    return _script("picture", marks, sheet.width, height, textwrap.indent(body, "    "))


def paper(marks: Marks) -> str:
    """Draws NAME.pdf, as wide as a column. The paper's own caption takes the place of a title."""
    count = len(marks.panels)
    is_narrow = count > 3 and marks.chart.form == "lines"
    panel_height = 17 if count == 1 or marks.chart.form == "scatter" else 12
    sheet = Sheet(COLUMN_POINTS, 7, 2 if is_narrow else 1, panel_height, bar_pitch=1.2)
    body, height = _multiplot(marks, sheet)
    return _script("paper", marks, sheet.width, height, body)


def page(marks: Marks, outputs: Sequence[str]) -> str:
    """Draws each panel into a file of its own, so that the page can arrange them to suit its width.
    The last clause of each is an invisible point for each hint, which carries its number."""
    sheet = Sheet(430 if len(marks.panels) <= 2 else 380, 13, 1, 19)
    width, height = sheet.width / sheet.em, _panel_height(marks, sheet) + 4.5
    commands = [f"set lmargin at screen {_left_margin(marks) / width:.4f}",
                f"set rmargin at screen {1 - 1 / width:.4f}",
                f"set bmargin at screen {4 / height:.4f}",
                f"set tmargin at screen {1 - 0.5 / height:.4f}"]
    for panel, output in zip(marks.panels, outputs):
        hints = (f"{hint.x:.8g} {hint.y:.8g} {number}" for number, hint in enumerate(panel.hints))
        commands += ["$hints << END", *hints, "END", f"set output '{output}'", *panel.settings,
                     _plot(panel, _HINTS)]
    return _script("page", marks, sheet.width, round(height * sheet.em),
                   _with_style(marks, width - _left_margin(marks) - 1, commands))

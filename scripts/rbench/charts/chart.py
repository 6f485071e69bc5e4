"""What a plot shows, apart from how gnuplot is told to draw it."""

from dataclasses import dataclass, field
from typing import Literal, Mapping, Optional, Sequence

from ..results.groups import Spread
from .styles import Style, styles_for

Form = Literal["lines", "bars", "trace", "scatter"]


@dataclass(frozen=True)
class Point:
    x: float
    y: Optional[Spread]
    failed: int = 0  # runs that gave no figure
    runs: int = 1  # that gave y
    corrupt: int = 0  # of those
    disturbed: bool = False  # whether y is from disturbed runs, for want of others


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[Point]
    scheme: str = ""  # that its runs used
    style: Optional[Style] = None  # if its label is not to decide that

    @property
    def is_all_zero(self) -> bool:
        return not any(point.failed or (point.y and point.y.high) for point in self.points)


@dataclass(frozen=True)
class Panel:
    title: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Topic:
    """Where a chart stands in the report, and which filters find it."""

    subject: str  # a structure or a study
    structures: Sequence[str]
    metric: str
    is_study: bool


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    subtitle: str
    x_label: str
    y_label: str  # what is measured; bars run along it, from left to right
    panels: Sequence[Panel]
    topic: Topic
    caption: str  # how to read it
    form: Form = "lines"
    log_x: bool = False
    log_y: bool = False
    y_unit: float = 1
    x_names: Mapping[float, str] = field(default_factory=dict)  # such as "2 threads"
    shade: Optional[tuple[float, float, str]] = None  # from x, to x, and what it means
    shares_y: bool = True  # only a scatter plot's panels may each have a y axis of their own
    zeros_matter: bool = False  # whether a zero is a finding, and not just an empty place

    def series(self) -> list[Series]:
        return [series for panel in self.panels for series in panel.series]

    def points(self) -> list[Point]:
        return [point for series in self.series() for point in series.points]

    def xs(self) -> list[float]:
        return sorted({point.x for point in self.points()})

    def styles(self) -> dict[str, Style]:
        """By label, in the order of the key."""
        given = {series.label: series.style for series in self.series() if series.style}
        return given or styles_for(series.label for series in self.series())

    def schemes(self) -> dict[str, str]:
        """By label."""
        return {series.label: series.scheme for series in self.series()}

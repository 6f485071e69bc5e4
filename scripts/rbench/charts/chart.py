"""What a plot shows, apart from how gnuplot is told to draw it."""

from dataclasses import dataclass
from typing import Iterable, Literal, Optional, Sequence

from ..results.groups import Spread

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Each scheme
# also has a point shape of its own, for print.
SCHEME_STYLES = {
    "none": ("#000000", 4), "unsafe": ("#D55E00", 10), "refcount": ("#E69F00", 13),
    "ebr": ("#0072B2", 7), "urcu": ("#009E73", 9), "hp": ("#CC79A7", 5), "delay": ("#56B4E9", 6),
    "announce": ("#8C6D00", 14),
}
# For all else, so that it is never taken for a scheme: Paul Tol's muted colours.
OTHER_STYLES = (("#332288", 15), ("#999933", 8), ("#882255", 12), ("#44AA99", 11), ("#777777", 14),
                ("#CC6677", 3), ("#117733", 1), ("#AA4499", 6))


@dataclass(frozen=True)
class Point:
    x: float
    y: Optional[Spread]
    failed: int = 0


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[Point]


@dataclass(frozen=True)
class Panel:
    title: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    subtitle: str
    x_label: str
    y_label: str
    panels: Sequence[Panel]
    form: Literal["lines", "bars", "trace"] = "lines"
    log_x: bool = False
    log_y: bool = False
    y_unit: float = 1
    categories: Sequence[str] = ()  # names for the x values 0, 1, 2 and so on
    shade: Optional[tuple[float, float, str]] = None  # from x, to x, and what it means

    def points(self) -> list[Point]:
        return [point for panel in self.panels for s in panel.series for point in s.points]

    def labels(self) -> list[str]:
        return in_order(series.label for panel in self.panels for series in panel.series)


def in_order(labels: Iterable[str]) -> list[str]:
    """The schemes in their usual order, then the rest by name."""
    present = set(labels)
    return [name for name in SCHEME_STYLES if name in present] + sorted(present - {*SCHEME_STYLES})


def styles(charts: Iterable[Chart]) -> dict[str, tuple[str, int]]:
    """One style for each label throughout, and no two alike in a chart while the colours last."""
    chosen = dict(SCHEME_STYLES)
    for chart in charts:
        labels = chart.labels()
        for label in labels:
            used = [chosen[other] for other in labels if other in chosen]
            chosen.setdefault(label, min(OTHER_STYLES, key=used.count))
    return chosen

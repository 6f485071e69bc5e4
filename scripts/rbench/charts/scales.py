"""The range and the ticks of each axis. All panels of a chart share them."""

import math
from dataclasses import dataclass, replace
from typing import Mapping, Sequence

from ..text import brief
from .chart import Chart

MAX_TICKS = 8


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Mapping[float, str]
    is_log: bool = False
    zero: float = 0  # where a zero is drawn, since a logarithmic axis has no place for one

    def place(self, value: float) -> float:
        return value or self.zero

    def fraction(self, value: float) -> float:
        """How far along the axis the value stands."""
        if self.is_log:
            return math.log(self.place(value) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def at(self, fraction: float) -> float:
        if self.is_log:
            return self.low * math.pow(self.high / self.low, fraction)
        return self.low + (self.high - self.low) * fraction

    def widened(self, before: float, after: float) -> "Scale":
        """By those shares of its length."""
        return replace(self, low=self.at(-before), high=self.at(1 + after))

    def thinned(self, characters: float) -> "Scale":
        """Keeps the ticks whose names have room, side by side on an axis of that length."""
        ticks: dict[float, str] = {}
        free_from = -math.inf
        for at, name in self.ticks.items():
            middle = self.fraction(at) * characters
            if self.low <= at <= self.high and middle - len(name) / 2 >= free_from:
                ticks[at] = name
                free_from = middle + len(name) / 2 + 1
        return replace(self, ticks=ticks)


def _linear(values: Sequence[float]) -> Scale:
    """From zero, so that a small difference looks small."""
    top = max(values, default=0) or 1
    power = math.pow(10, math.floor(math.log10(top / 5)))
    step = next(power * factor for factor in (1, 2, 5, 10) if top / (power * factor) <= 5.5)
    ticks = [step * index for index in range(int(top * 1.25 / step) + 1)]
    return Scale(0, top, {tick: brief(tick) for tick in ticks})


def _logarithmic(values: Sequence[float]) -> Scale:
    above_zero = [value for value in values if value > 0] or [1]
    first = math.floor(math.log10(min(above_zero)))
    decades = math.log10(max(above_zero) / min(above_zero))
    has_zero = 0 in values
    low = math.pow(10, first) if has_zero else min(above_zero)
    high = max(*above_zero, low * 3)

    factors: Sequence[int] = (1,)
    if decades < 2.5 and not has_zero:
        factors = (1, 2, 5) if decades < 1.3 else (1, 3)
    powers = range(first, math.floor(math.log10(high)) + 2, math.ceil((decades + 2) / MAX_TICKS))
    ticks = {tick: brief(tick) for power in powers for factor in factors
             if (tick := factor * math.pow(10, power))}
    scale = Scale(low, high, ticks, is_log=True)
    if not has_zero:
        return scale
    zero = scale.at(-0.2)
    return Scale(zero, high, {zero: "0", **ticks}, is_log=True, zero=zero)


def _setting_name(x: float) -> str:
    return brief(x) if x >= 1e5 or (x and x % 1000 == 0) else str(int(x))


def x_scale(chart: Chart) -> Scale:
    xs = chart.xs()
    if chart.form == "scatter":
        return _logarithmic(xs).widened(0.08, 0.16)
    if chart.form == "trace":
        return _linear(xs).widened(0, 0.02)
    is_log = chart.log_x and xs[0] > 0
    scale = Scale(xs[0], xs[-1] if len(xs) > 1 else 2 * xs[0] + 1,
                  {x: _setting_name(x) for x in xs}, is_log)
    return scale.widened(0.07, 0.07)


def y_scale(chart: Chart) -> Scale:
    """In the chart's unit."""
    values = [value / chart.y_unit for point in chart.points() if point.y
              for value in (point.y.low, point.y.median, point.y.high)]
    if chart.form == "bars":
        # The label needs room past the end of the longest bar. Lengths on a logarithmic axis
        # mislead, so that is kept for figures that could not be seen without it.
        least = min(filter(None, values), default=1)
        if not chart.log_y or max(values, default=0) < 50 * least:
            return _linear(values).widened(0, 0.25)
        return _logarithmic(values).widened(0 if 0 in values else 0.15, 0.25)
    top_margin = 0.14 if chart.shade else 0.1
    if chart.log_y:
        return _logarithmic(values).widened(0.08, top_margin)
    return _linear(values).widened(0, top_margin)

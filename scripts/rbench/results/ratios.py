"""The ratio of two sets of throughputs, and how sure it is."""

import functools
import math
import statistics
from dataclasses import dataclass
from enum import Enum
from typing import Sequence

# Two speeds are the same if they surely differ by less than this factor.
SAME_WITHIN = 1.05


class Verdict(Enum):
    FASTER = "faster"
    SLOWER = "slower"
    SAME = "same"
    INCONCLUSIVE = "inconclusive"  # the interval has room for no change, and for a large one

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float
    high: float

    @property
    def verdict(self) -> Verdict:
        if self.low > 1:
            return Verdict.FASTER
        if self.high < 1:
            return Verdict.SLOWER
        if 1 / SAME_WITHIN <= self.low and self.high <= SAME_WITHIN:
            return Verdict.SAME
        return Verdict.INCONCLUSIVE

    def interval(self) -> str:
        return f"{self.low:.2f} to {self.high:.2f}" if self.low > 0 else "-"


def _chance_within(angle: float, freedom: int) -> float:
    """That Student's t lies within sqrt(freedom) * tan(angle) of 0. For whole degrees of freedom
    it is a finite series in the cosine."""
    is_odd = freedom % 2
    term = math.cos(angle) if is_odd else 1.0
    total = 0.0
    for power in range(is_odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return (angle + total) * 2 / math.pi if is_odd else total


@functools.cache
def _whole_t(confidence: float, freedom: int) -> float:
    low, high = 0.0, math.pi / 2
    for _ in range(40):
        middle = (low + high) / 2
        if _chance_within(middle, freedom) < confidence:
            low = middle
        else:
            high = middle
    return math.sqrt(freedom) * math.tan(high)


def student_t(confidence: float, freedom: float) -> float:
    """For a two-sided interval. It rounds the degrees of freedom down, which widens that."""
    return _whole_t(confidence, min(max(int(freedom + 1e-9), 1), 200))


def _around(difference: float, margin: float) -> Ratio:
    """From logarithms."""
    if margin > 100:
        return Ratio(math.exp(difference), 0, math.inf)
    return Ratio(math.exp(difference), math.exp(difference - margin), math.exp(difference + margin))


def ratio(after: Sequence[float], before: Sequence[float]) -> Ratio:
    """Of the geometric means, with Welch's interval on the logarithms. One run gives no interval.

    All of the figures must be positive.
    """
    logs = [[math.log(value) for value in side] for side in (after, before)]
    difference = statistics.fmean(logs[0]) - statistics.fmean(logs[1])
    if min(map(len, logs)) < 2:
        return _around(difference, math.inf)
    errors = [statistics.variance(side) / len(side) for side in logs]
    margin = 0.0
    if sum(errors) > 0:
        shares = [error * error / (len(side) - 1) for error, side in zip(errors, logs)]
        margin = student_t(0.95, sum(errors) ** 2 / sum(shares)) * math.sqrt(sum(errors))
    return _around(difference, margin)


def paired_ratio(ratios: Sequence[float], confidence: float) -> Ratio:
    """From the ratios within pairs of runs that were made back to back, so that drift cancels.

    It is the mean of the logarithms without the highest and lowest eighth, so that one wild run
    does not hide a difference, with Tukey and McLaughlin's interval for such a mean.
    """
    logs = sorted(map(math.log, ratios))
    cut = len(logs) // 8
    kept = logs[cut:len(logs) - cut]
    if len(kept) < 2:
        return _around(kept[0], math.inf)
    clamped = [kept[0]] * cut + kept + [kept[-1]] * cut
    middle = statistics.fmean(clamped)
    squares = sum((value - middle) ** 2 for value in clamped)
    error = math.sqrt(squares / (len(kept) * (len(kept) - 1)))
    return _around(statistics.fmean(kept), student_t(confidence, len(kept) - 1) * error)

"""The ratio of two sets of throughputs, and how sure it is."""

import math
import statistics
from dataclasses import dataclass
from enum import Enum
from typing import Sequence

# Student's t for a two-sided 95% interval, from 1 degree of freedom up.
_T_95 = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.160,
         2.145, 2.131, 2.120, 2.110, 2.101, 2.093, 2.086, 2.080, 2.074, 2.069, 2.064, 2.060, 2.056,
         2.052, 2.048, 2.045, 2.042)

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
    def is_noise(self) -> bool:
        return self.low <= 1 <= self.high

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


def _t_95(freedom: float) -> float:
    """Rounds the degrees of freedom down, which widens the interval."""
    whole = max(int(freedom + 1e-9), 1)
    return _T_95[min(whole, len(_T_95)) - 1]


def ratio(after: Sequence[float], before: Sequence[float]) -> Ratio:
    """Of the geometric means, with Welch's interval on the logarithms. One run gives no interval.

    All of the figures must be positive.
    """
    logs = [[math.log(value) for value in side] for side in (after, before)]
    difference = statistics.fmean(logs[0]) - statistics.fmean(logs[1])
    if min(map(len, logs)) < 2:
        return Ratio(math.exp(difference), 0, math.inf)
    errors = [statistics.variance(side) / len(side) for side in logs]
    margin = 0.0
    if sum(errors) > 0:
        shares = [error * error / (len(side) - 1) for error, side in zip(errors, logs)]
        margin = _t_95(sum(errors) ** 2 / sum(shares)) * math.sqrt(sum(errors))
    return Ratio(math.exp(difference), math.exp(difference - margin), math.exp(difference + margin))

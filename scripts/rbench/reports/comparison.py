"""Throughput after against before, for each binary and setting that both have."""

from dataclasses import dataclass
from typing import Mapping, Optional, Sequence

from ..errors import UsageError, note
from ..results.captions import cell_words, condition_words, conditions_among
from ..results.groups import group, values
from ..results.origins import Origin
from ..results.ratios import Ratio, ratio
from ..results.run import Run, pair_name
from ..text import brief, joined

HEADER = ("binary", "setting", "before", "after", "ratio", "95% interval", "verdict")


def _rates(runs: Sequence[Run]) -> list[float]:
    return [rate for rate in values(runs, "ops_per_sec") if rate > 0]


def _typical_rate(runs: Sequence[Run]) -> str:
    return brief(ratio(_rates(runs), [1]).value)


def _is_broken(runs: Sequence[Run]) -> bool:
    return any(run.is_unexpected_failure for run in runs)


@dataclass(frozen=True)
class Change:
    binary: str
    setting: str
    before: Sequence[Run]
    after: Sequence[Run]

    @property
    def speedup(self) -> Optional[Ratio]:
        old, new = _rates(self.before), _rates(self.after)
        return ratio(new, old) if old and new else None

    @property
    def now_fails(self) -> bool:
        return _is_broken(self.after) and not _is_broken(self.before)

    def is_regression(self, percent: float) -> bool:
        """Whether it has begun to fail, or is surely slower by more than that."""
        speedup = self.speedup
        return self.now_fails or (speedup is not None and speedup.high < 1 - percent / 100)

    def verdict(self) -> str:
        speedup = self.speedup
        if self.now_fails:
            return "now fails"
        if speedup is None:
            return "no figures"
        if speedup.low == 0:
            return "too few runs to tell"
        if speedup.is_noise:
            return "noise"
        return "faster" if speedup.value > 1 else "slower"

    def line(self) -> list[str]:
        figures = ["-", "-", "-", "-"]
        if speedup := self.speedup:
            figures = [_typical_rate(self.before), _typical_rate(self.after),
                       f"{speedup.value:.2f}", speedup.interval()]
        return [self.binary, self.setting, *figures, self.verdict()]


def _cells(origin: Origin, conditions: Sequence[str]) -> dict[tuple[str, str], list[Run]]:
    def key(run: Run) -> tuple[str, str]:
        binary = joined(" ", pair_name(run.structure, run.scheme), run.algorithm)
        return binary, joined(", ", cell_words(run), condition_words(run, conditions))

    return group(origin.benchmarks, key)


def _conditions(before: Origin, after: Origin) -> list[str]:
    """The runs' length may differ. So may what is the same throughout each side, such as its
    allocator: that may be the very change that is being measured."""
    mixed_in_one = {*conditions_among(before.runs), *conditions_among(after.runs)}
    return [name for name in conditions_among(before.runs + after.runs)
            if name in mixed_in_one and name != "requested_ms"]


def _hardware(origin: Origin) -> Optional[Mapping[str, object]]:
    return origin.manifest.hardware if origin.manifest else None


def compare(before: Origin, after: Origin) -> list[Change]:
    if _hardware(before) != _hardware(after):
        note(f"warning: the hardware differs ({before.machine}; {after.machine})")
    conditions = _conditions(before, after)
    old, new = _cells(before, conditions), _cells(after, conditions)
    changes = [Change(*key, old[key], new[key]) for key in old if key in new]
    if not changes:
        raise UsageError("those folders have no structure and settings in common; the experiments "
                         "are not compared")
    if unmatched := old.keys() ^ new.keys():
        note(f"{len(unmatched)} combinations are in one folder only")
    return changes

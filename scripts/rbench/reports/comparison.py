"""Speed after against before, for each binary and setting that both have."""

from dataclasses import dataclass
from typing import Iterator, Mapping, NamedTuple, Optional, Sequence

from ..errors import UsageError, note
from ..results.captions import CELL_COLUMNS, cell_words, condition_words, conditions_among
from ..results.cautions import cautions
from ..results.groups import by, group, values
from ..results.origins import Origin
from ..results.ratios import Ratio, Verdict, ratio
from ..results.run import Run, pair_name
from ..settings import CONDITIONS
from ..text import brief, joined, one_line

HEADER = ("binary", "setting", "before", "after", "ratio", "95% interval", "verdict")

RATE = "ops_per_sec"
DURATION = "requested_ms"

# A figure of 0 has no logarithm, and to leave it out would flatter. It counts as this.
NEXT_TO_NOTHING = 0.01


def _is_broken(runs: Sequence[Run]) -> bool:
    return any(run.is_unexpected_failure for run in runs)


@dataclass(frozen=True)
class Change:
    binary: str
    setting: str
    column: str  # RATE, or a cost in nanoseconds
    before: Sequence[Run]
    after: Sequence[Run]

    def _figures(self, runs: Sequence[Run]) -> list[float]:
        calm = [run for run in runs if not run.disturbed]
        return [max(figure, NEXT_TO_NOTHING) for figure in values(calm, self.column)]

    def _typical(self, runs: Sequence[Run]) -> str:
        figures = self._figures(runs)
        if not figures:
            return "-"
        return brief(ratio(figures, [1]).value) + ("" if self.column == RATE else " ns")

    @property
    def speedup(self) -> Optional[Ratio]:
        old, new = self._figures(self.before), self._figures(self.after)
        if not old or not new:
            return None
        return ratio(new, old) if self.column == RATE else ratio(old, new)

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
        if speedup and speedup.low:
            return str(speedup.verdict)
        if any(run.is_ok and run.disturbed for run in (*self.before, *self.after)):
            return f"{Verdict.INCONCLUSIVE} (disturbed)"
        return f"{Verdict.INCONCLUSIVE} (too few runs)" if speedup else "no figures"

    def line(self) -> list[str]:
        speedup = self.speedup
        figures = [f"{speedup.value:.2f}", speedup.interval()] if speedup else ["-", "-"]
        return [self.binary, self.setting, self._typical(self.before), self._typical(self.after),
                *figures, self.verdict()]


class Key(NamedTuple):
    binary: str
    setting: str


def _cells(origin: Origin, conditions: Sequence[str]) -> dict[Key, list[Run]]:
    def key(run: Run) -> Key:
        binary = joined(" ", pair_name(run.structure, run.scheme), run.algorithm)
        rate = run.text("rate") and f"rate {run.text('rate')}"
        cell = cell_words(run, (*CELL_COLUMNS, "order", "study"))
        return Key(binary, joined(", ", cell, rate, condition_words(run, conditions)))

    return group(origin.runs, key)


def _stated(origin: Origin, name: str) -> set[str]:
    """The ways in which its runs put that condition. One that only_if_mixed may be unknown."""
    runs = origin.runs
    if CONDITIONS[name].only_if_mixed:
        runs = [run for run in runs if run.text(name)]
    return {condition_words(run, [name]) for run in runs}


def _conditions(before: Origin, after: Origin) -> list[str]:
    """What is the same throughout each side, such as its allocator, may be the very change that is
    being measured. So it is named, and does not keep the sides apart."""
    names = []
    for name in conditions_among(before.runs + after.runs):
        old, new = _stated(before, name), _stated(after, name)
        if len(old) > 1 or len(new) > 1:
            names.append(name)
        elif old and new and old != new:
            note(f"the folders differ in {name}: {old.pop() or 'the default'} before, and "
                 f"{new.pop() or 'the default'} after")
    return [name for name in names if name != DURATION]


def _changes(key: Key, old: Sequence[Run], new: Sequence[Run]) -> Iterator[Change]:
    """The sides' runs may differ in length. If a side has several, like goes with like."""
    old_lengths, new_lengths = by(old, DURATION), by(new, DURATION)
    if len(old_lengths) > 1 or len(new_lengths) > 1:
        for length, runs in old_lengths.items():
            if length in new_lengths:
                setting = joined(", ", key.setting, condition_words(runs[0], [DURATION]))
                yield from _changes(Key(key.binary, setting), runs, new_lengths[length])
        return
    costs = dict.fromkeys(name for run in old if run.kind == "experiment"
                          for name in run if name.startswith("ns_") and run.text(name))
    for name in costs:
        yield Change(key.binary, joined(", ", name[3:].replace("_", " "), key.setting), name, old,
                     new)
    if not costs:
        yield Change(key.binary, key.setting, RATE, old, new)


def _mismatch(old: Mapping[Key, Sequence[Run]], new: Mapping[Key, Sequence[Run]]) -> str:
    """Why nothing can be compared, with an example from each side, of one binary if possible."""
    if not old or not new:
        return f"the {'second' if old else 'first'} has no timed runs"
    for key in old:
        if key in new:
            return f"their runs of {key.binary} differ in length"
    by_binary = {key.binary: key for key in reversed(list(new))}
    first = next((key for key in old if key.binary in by_binary), next(iter(old)))
    second = by_binary.get(first.binary, next(iter(new)))
    return one_line(f"the first has {joined(' at ', *first)}; "
                    f"the second has {joined(' at ', *second)}")


def _hardware(origin: Origin) -> Optional[Mapping[str, object]]:
    return origin.manifest.hardware if origin.manifest else None


def _warn(side: str, origin: Origin) -> None:
    if origin.missing:
        note(f"warning: {side}: the sweep is unfinished, with {len(origin.runs):,} of "
             f"{origin.planned:,} runs")
    for name, reason in origin.skipped:
        note(one_line(f"warning: {side}: skipped {name}: {reason}"))
    for sentence in cautions(origin.runs):
        note(f"warning: {side}: {sentence}")


def compare(before: Origin, after: Origin) -> list[Change]:
    if _hardware(before) != _hardware(after):
        note(f"warning: the hardware differs ({before.machine}; {after.machine})")
    _warn("before", before)
    _warn("after", after)
    conditions = _conditions(before, after)
    old, new = _cells(before, conditions), _cells(after, conditions)
    found = {key: list(_changes(key, old[key], new[key])) for key in old if key in new}
    if not any(found.values()):
        raise UsageError("those folders have no structure and settings in common: "
                         + _mismatch(old, new))
    if unmatched := sum(not found.get(key) for key in old.keys() | new.keys()):
        note(f"{unmatched} combinations are in one folder only")
    return [change for changes in found.values() for change in changes]

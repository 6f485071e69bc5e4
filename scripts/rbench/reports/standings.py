"""Which scheme is the fastest for a structure, over all the settings, and how sure that is."""

import math
import statistics
from dataclasses import dataclass
from typing import Collection, Iterator, Mapping, Optional, Sequence

from ..charts.points import cells_of, is_stalled
from ..charts.styles import in_order
from ..results.groups import by, spread, values, varies
from ..results.origins import Origin
from ..results.ratios import Ratio, Verdict, ratio, student_t
from ..results.run import EXTERNAL, Run
from ..text import joined
from .caveats import listed
from .failures import Variant

# The throughput of each repeat, by the number of the setting.
Rates = Mapping[int, Sequence[float]]


def ratio_over_settings(ours: Rates, theirs: Rates) -> Optional[Ratio]:
    """The geometric mean over the settings that both have, with a 95% interval.

    Each repeat is set against the other's same repeat, which ran just before or after it. The
    interval comes from how those ratios vary within a setting. That they vary between settings is
    no noise: it is what the mean sums up. But with no repeats it is all that there is to go by, and
    it can only widen the interval.
    """
    cells = [[math.log(one / other) for one, other in zip(ours[cell], theirs[cell])]
             for cell in ours if cell in theirs]
    if not cells:
        return None
    means = [statistics.fmean(logs) for logs in cells]
    mean = statistics.fmean(means)
    freedom = sum(len(logs) - 1 for logs in cells)
    if not freedom:
        return ratio([math.exp(each) for each in means], [1] * len(means))
    variance = sum((log - centre) ** 2 for logs, centre in zip(cells, means) for log in logs)
    error = math.sqrt(variance / freedom * sum(1 / len(logs) for logs in cells)) / len(cells)
    margin = student_t(0.95, freedom) * error
    return Ratio(math.exp(mean), math.exp(mean - margin), math.exp(mean + margin))


def interval(found: Ratio) -> str:
    return found.interval() if found.low else "too few runs"


def times(found: Ratio, other: str) -> str:
    return f"{found.value:.2f} times {other} ({interval(found)})"


@dataclass(frozen=True)
class Entry:
    name: str
    variant: Variant
    rates: Rates
    steady: Sequence[Run]  # its runs that were not disturbed
    stalled: Sequence[Run]  # likewise, with a stalled reader
    garbage: Mapping[str, float]  # by column: the greatest of the settings' medians
    bar: str  # why it cannot be the answer, if it cannot


@dataclass(frozen=True)
class Answer:
    fastest: str
    reason: str
    is_sure: bool = False


@dataclass(frozen=True)
class Standing:
    title: str
    structure: str
    of_schemes: bool  # or else of variants
    entries: Sequence[Entry]
    externals: Sequence[Entry]
    settings: int
    is_disturbed: bool  # in most of its runs, so that the rest may not be typical

    @property
    def candidates(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.bar]

    @property
    def leader(self) -> Optional[Entry]:
        """What the others are measured by: the fastest candidate, or failing that, of them all."""
        field = [entry for entry in self.candidates or self.entries if entry.rates]
        if not field or self.is_disturbed:
            return None
        base = max(field, key=lambda entry: len(entry.rates))
        ratios = [(ratio_over_settings(entry.rates, base.rates), entry) for entry in field]
        return max(ratios, key=lambda pair: pair[0].value if pair[0] else 0)[1]

    def wins(self, entry: Entry) -> int:
        """The settings at which no candidate has a higher median."""
        medians = [{cell: statistics.median(rates) for cell, rates in each.rates.items()}
                   for each in (entry, *self.candidates)]
        return sum(all(own >= other.get(cell, 0) for other in medians[1:])
                   for cell, own in medians[0].items())

    def answer(self) -> Answer:
        leader = self.leader
        if self.is_disturbed:
            return Answer("no conclusion", "most of its runs were disturbed")
        if not leader or not self.candidates:
            return Answer("no conclusion", "nothing that is safe and frees has a correct run")
        leads = [(ratio_over_settings(leader.rates, rival.rates), rival.name)
                 for rival in self.candidates if rival is not leader]
        if not leads:
            return Answer(leader.name, "nothing else that is safe and frees was run")
        if unmatched := [name for lead, name in leads if not lead]:
            return Answer("no conclusion", f"{listed(unmatched)} and {leader.name} have no "
                                           "undisturbed runs at the same setting")
        return _answer(leader.name, [(lead, name) for lead, name in leads if lead])


def _answer(leader: str, leads: Sequence[tuple[Ratio, str]]) -> Answer:
    """The leader stands alone only if it is surely faster than every rival."""
    closest_first = sorted(leads, key=lambda each: each[0].value)
    level = [(lead, name) for lead, name in closest_first if lead.verdict is not Verdict.FASTER]
    if not level:
        return Answer(leader, times(*closest_first[0]), is_sure=True)
    names = [leader, *(name for _, name in level)]
    unsure = [(lead, name) for lead, name in level if lead.verdict is not Verdict.SAME]
    if unsure:
        return Answer(listed(names, "or"),
                      f"{Verdict.INCONCLUSIVE}: {leader} is {times(*unsure[0])}")
    return Answer(listed(names), f"{Verdict.SAME}: {leader} is {times(*level[0])}", is_sure=True)


def _bar(runs: Sequence[Run], failed: Collection[Variant], of_schemes: bool) -> str:
    if runs[0].is_unsafe:
        return "unsafe"
    if any(run.truth("may_tear") for run in runs):
        return "tears"
    if Variant.of(runs[0]) in failed:
        return "failed"
    if of_schemes and (runs[0].scheme == "none" or any(values(runs, "leaked"))):
        return "leaks"
    return "" if any(run.is_ok for run in runs) else "no correct run"


def _entries(cells: Sequence[Sequence[Run]], stalled: Sequence[Run], column: str,
             failed: Collection[Variant]) -> Iterator[Entry]:
    parts = [by(cell, column) for cell in cells]
    for name in in_order(name for part in parts for name in part):
        runs = [run for part in parts for run in part.get(name, [])]
        steady = [[run for run in part.get(name, []) if not run.disturbed] for part in parts]
        rates = [[rate for rate in values(cell, "ops_per_sec") if rate] for cell in steady]
        garbage = {}
        for figure in ("peak_garbage", "peak_garbage_bytes"):
            if medians := [found.median for cell in steady if (found := spread(cell, figure))]:
                garbage[figure] = max(medians)
        variant = Variant.of(runs[0])
        yield Entry(name or runs[0].scheme or runs[0].structure, variant,
                    {number: found for number, found in enumerate(rates) if found},
                    [run for cell in steady for run in cell],
                    [run for run in stalled if Variant.of(run) == variant and not run.disturbed],
                    garbage, _bar(runs, failed, column == "scheme"))


def _standing(origin: Origin, title: str, runs: Sequence[Run], externals: Sequence[Run],
              column: str, failed: Collection[Variant]) -> Standing:
    """A stalled reader is a test of garbage, and counts for speed only if nothing else was run."""
    timed = [run for run in runs if not is_stalled(run)] or runs
    stalled = [run for run in runs if is_stalled(run)]
    cells = cells_of(origin, [*timed, *externals])
    cells = [cell for cell in cells if varies(cell, column)] or cells
    apart = {id(run) for run in externals}
    own = [[run for run in cell if id(run) not in apart] for cell in cells]
    theirs = [[run for run in cell if id(run) in apart] for cell in cells]
    return Standing(title, runs[0].structure, column == "scheme",
                    list(_entries(own, stalled, column, failed)),
                    list(_entries(theirs, [], "scheme", failed)), sum(map(bool, own)),
                    is_disturbed=2 * sum(run.disturbed for run in timed) > len(timed))


def standings(origin: Origin, failed: Collection[Variant]) -> Iterator[Standing]:
    """One for each variant that was run under several schemes. A structure that has no such variant
    gets one that sets its variants against each other."""
    outside_studies = [run for run in origin.benchmarks if not run.study]
    for structure, runs in by(outside_studies, "structure").items():
        variants = by(runs, "algorithm")
        externals = variants.pop(EXTERNAL, []) if len(variants) > 1 else []
        contests = {name: part for name, part in variants.items() if varies(part, "scheme")}
        if len(variants) == 1 and runs[0].scheme:
            contests = variants
        for name, part in contests.items():
            title = joined(" ", structure, f"({name})" if len(contests) > 1 else "")
            yield _standing(origin, title, part, externals, "scheme", failed)
        if not contests:
            own = [run for part in variants.values() for run in part]
            for scheme, part in by(own, "scheme").items():
                title = joined(" under ", structure, scheme)
                yield _standing(origin, title, part, externals, "algorithm", failed)

"""Holds the runs of the studies to the targets, and gives a row of the table for each."""

import statistics
from dataclasses import astuple, dataclass, replace
from typing import Iterator, Optional, Sequence

from ..results.captions import cell_words
from ..results.groups import by, by_number, group, spread
from ..results.ratios import ratio
from ..results.run import Run
from ..tables import Row
from .targets import TARGETS, Selector, Target

COLUMNS = ("claim", "goal", "measured", "least", "greatest", "cells", "surely behind", "verdict",
           "weakest cell")

# Less garbage than this counts as this much: a few nodes more or less is no trend.
NEGLIGIBLE_GARBAGE = 1000

# A thread of SetBench retires this many nodes between scans, under its hazard eras and intervals.
SETBENCH_BATCH = 24576


@dataclass(frozen=True)
class Assessment:
    """A line of the table, with a field for each of the COLUMNS."""

    claim: str
    goal: str
    measured: str = ""
    least: str = ""
    greatest: str = ""
    cells: str = ""
    surely_behind: str = ""
    verdict: str = "not measured"
    weakest_cell: str = ""

    def row(self) -> Row:
        return dict(zip(COLUMNS, astuple(self)))


def _select(runs: Sequence[Run], selector: Selector) -> list[Run]:
    return [run for run in runs
            if all(run.text(column) in wanted for column, wanted in selector.items())]


def _by_repeat(runs: Sequence[Run], column: str) -> dict[Optional[int], float]:
    return {run.whole("repeat"): rate for run in runs if (rate := run.figure(column))}


def _against_closest_rival(target: Target, cell: Sequence[Run]) -> list[float]:
    """Ours over theirs, within each repeat: those runs were made back to back, so a change in the
    machine's speed cancels."""
    ours = _by_repeat(_select(cell, target.ours), target.column)
    against_each = []
    for runs in by(_select(cell, target.theirs), "scheme").values():
        theirs = _by_repeat(runs, target.column)
        if ratios := [ours[repeat] / theirs[repeat] for repeat in ours if repeat in theirs]:
            against_each.append(ratios)
    return min(against_each, key=statistics.median) if against_each else []


def assess(target: Target, runs: Sequence[Run]) -> Assessment:
    """A cell's figure is the median of its ratios. It is surely behind when the whole of its 95%
    interval is below 1."""
    studied = _select(runs, {"study": [target.study], **target.where})
    figures: dict[str, float] = {}
    behind = 0
    for name, cell in group(studied, lambda run: cell_words(run, target.cells)).items():
        if ratios := _against_closest_rival(target, cell):
            figures[name] = statistics.median(ratios)
            if ratio(ratios, [1] * len(ratios)).high < 1:
                behind += 1
    goal = f"{target.goal:g} ({target.over})"
    if not figures:
        return Assessment(target.claim, goal)

    least, greatest = min(figures.values()), max(figures.values())
    measured = least if target.over == "least" else statistics.geometric_mean(figures.values())
    if measured < target.goal:
        verdict = "MISSED"
    elif (behind and target.none_behind) or least < target.floor:
        verdict = "mean met, cells MISSED"
    else:
        verdict = "met"
    weakest = min(figures, key=lambda name: figures[name]) if len(figures) > 1 else ""
    return Assessment(target.claim, goal, f"{measured:.2f}", f"{least:.2f}", f"{greatest:.2f}",
                      str(len(figures)), str(behind), verdict, weakest)


def _without_harness(run: Run) -> Run:
    """Adds the rate of the operations alone, where the run measured the harness's own cost."""
    rate, harness_ns = run.figure("ops_per_sec"), run.figure("harness_ns_per_op")
    if not rate or harness_ns is None:
        return run
    net_ns = 1e9 / rate - harness_ns
    return run.updated(net_ops_per_sec=1e9 / net_ns if net_ns > 0 else None)


def _garbage_growth(runs: Sequence[Run]) -> dict[str, float]:
    """For each pair, the average garbage of its longest runs over that of its shortest."""
    growth = {}
    for pair, of_pair in group(runs, lambda run: f"{run.structure} {run.scheme}").items():
        spreads = [spread(each, "avg_garbage")
                   for each in by_number(of_pair, "requested_ms").values()]
        levels = [max(found.median, NEGLIGIBLE_GARBAGE) for found in spreads if found]
        if len(levels) > 1:
            growth[pair] = levels[-1] / levels[0]
    return growth


def _best_effort_shares(runs: Sequence[Run]) -> list[float]:
    return [100 * (run.figure("best_effort_reads") or 0) / reads
            for run in runs if (reads := run.figure("reads"))]


def _brief(figure: float) -> str:
    return f"{figure:.0f}" if figure >= 100 else f"{figure:.2g}"


def _ceiling(claim: str, goal: float, measured: float, found: Sequence[float]) -> Assessment:
    return Assessment(claim, f"{goal} (at most)", _brief(measured), _brief(min(found)),
                      _brief(max(found)), verdict="met" if measured <= goal else "MISSED")


def _ceilings(runs: Sequence[Run]) -> Iterator[Assessment]:
    """The targets that are not ratios of throughput."""
    studies = by(runs, "study")
    if rates := _by_repeat(studies.get("harness", []), "ops_per_sec"):
        costs = [1e9 / rate for rate in rates.values()]
        yield _ceiling("the harness's own cost, ns an operation", 3, statistics.median(costs),
                       costs)
    if shares := _best_effort_shares(studies.get("readers", [])):
        yield _ceiling("ledger: best-effort sums, %", 0.1, statistics.median(shares), shares)
    if peaks := [peak / (run.whole("threads") or 1) for run in studies.get("eras", [])
                 if (peak := run.figure("peak_garbage")) is not None]:
        yield _ceiling("lazy list: he and ibr, peak garbage for each thread", SETBENCH_BATCH,
                       max(peaks), peaks)
    if growth := _garbage_growth(studies.get("levelling", [])):
        worst = max(growth, key=lambda pair: growth[pair])
        assessment = _ceiling("8 threads: garbage in a run 4 times as long", 2, growth[worst],
                              list(growth.values()))
        yield replace(assessment, cells=str(len(growth)), weakest_cell=worst)


def assess_all(runs: Sequence[Run]) -> list[Assessment]:
    runs = [_without_harness(run) for run in runs]
    return [*(assess(target, runs) for target in TARGETS), *_ceilings(runs)]

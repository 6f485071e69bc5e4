"""reclaimbench compare."""

import pytest

from rbench.errors import UsageError
from rbench.reports.comparison import compare
from rbench.results.origins import Origin
from rbench.results.run import Run

BASE = Run({"structure": "list", "scheme": "ebr", "threads": 1, "update_pct": 20, "initial": 8,
            "outcome": "ok"})
EXPERIMENT = Run({"kind": "experiment", "outcome": "ok"})


def runs(figures, base=BASE, column="ops_per_sec", **cells):
    return [base.updated(**{column: figure}, **cells) for figure in figures]


def changes(before, after, missing=0):
    return compare(Origin(None, [], before), Origin(None, [], after, missing=missing))


@pytest.mark.parametrize("after, verdict", [
    ([100, 101, 102], "same"), ([10, 100, 200], "inconclusive"), ([90, 100, 110], "inconclusive"),
    ([0, 0, 0], "slower"), ([100], "inconclusive (too few runs)"),
])
def test_same_is_told_from_inconclusive(after, verdict):
    [change] = changes(runs([100, 101, 102]), runs(after))
    assert change.verdict() == verdict


@pytest.mark.parametrize("calm, verdict", [([], "inconclusive (disturbed)"), ([100, 101], "same")])
def test_no_conclusion_is_drawn_from_disturbed_runs(capsys, calm, verdict):
    [change] = changes(runs([100, 101, 102]),
                       runs([50, 51, 52], cpu_share=0.5) + runs(calm, cpu_share=0.99))
    assert change.verdict() == verdict and not change.is_regression(5)
    assert f"after: 3 of {3 + len(calm)} runs were disturbed" in capsys.readouterr().err


def test_the_experiments_are_compared_and_a_lower_cost_is_faster():
    def side(cost, delivered):
        fences = EXPERIMENT.updated(structure="memory-order", algorithm="fences", ns_exchange="")
        livelock = EXPERIMENT.updated(structure="receive-livelock", algorithm="hybrid")
        return [*runs([cost] * 2, fences, "ns_cas"), *runs([10] * 2, livelock, rate=10),
                *runs([delivered] * 2, livelock, rate=99)]

    assert [(line[1], line[3], line[4], line[6])
            for line in (each.line() for each in changes(side(8, 90), side(4, 45)))] == [
        ("cas", "4 ns", "2.00", "faster"), ("rate 10", "10", "1.00", "same"),
        ("rate 99", "45", "0.50", "slower")]


def test_runs_of_different_lengths_in_one_folder_are_not_pooled():
    side = runs([10, 10], requested_ms=5) + runs([90, 90], requested_ms=500)
    assert [(each.line()[2], each.verdict()) for each in changes(side, side)] == [
        ("10", "same"), ("90", "same")]


@pytest.mark.parametrize("old, new, words", [
    ({"pin": 0}, {"pin": 1}, "pin: the default before, and pinned after"),
    ({"membarrier": "true"}, {"membarrier": "false"}, "without membarrier after"),
    ({"requested_ms": 5}, {"requested_ms": 9}, "5 ms runs before, and 9 ms runs after"),
])
def test_what_differs_between_the_sides_is_named(capsys, old, new, words):
    [change] = changes(runs([10, 10], **old), runs([20, 20], **new))
    assert change.verdict() == "faster" and words in capsys.readouterr().err


def test_an_unfinished_sweep_is_named(capsys):
    changes(runs([1]), runs([1] * 23), missing=1237)
    assert "unfinished, with 23 of 1,260 runs" in capsys.readouterr().err


@pytest.mark.parametrize("before, after, reason", [
    (runs([1], scheme="hp") + runs([1]), runs([1], threads=2),
     "the first has list-ebr at 1 thread, 20% updates, size 8; "
     "the second has list-ebr at 2 threads, 20% updates, size 8"),
    (runs([1]), runs([1], scheme="hp"), "the second has list-hp at 1 thread"),
    (runs([1], requested_ms=5) + runs([1], requested_ms=6), runs([1], requested_ms=7),
     "their runs of list-ebr differ in length"),
    (runs([1]), [], "the second has no timed runs"),
    ([], runs([1]), "the first has no timed runs"),
])
def test_folders_with_nothing_in_common_are_told_how_they_differ(before, after, reason):
    with pytest.raises(UsageError, match=reason):
        changes(before, after)

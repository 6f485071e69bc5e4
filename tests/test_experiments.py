"""bin/memory-order and bin/receive-livelock."""

import os
import platform

import pytest

from support import BIN, copy_with_libraries, on_one_core, reclaimbench, record, remake, rows, run

ORDER = BIN / "memory-order"
LIVELOCK = BIN / "receive-livelock"
BARRIERS = ["none", "write", "read", "both", "full"]

two_x86_cores = pytest.mark.skipif(
    platform.machine() != "x86_64" or len(os.sched_getaffinity(0)) < 2, reason="needs two x86 CPUs")


@pytest.mark.parametrize("order", ["relaxed", "acq-rel", "seq-cst", "fence"])
@pytest.mark.parametrize("test", ["sb", "mp", "lb"])
def test_litmus_counts_every_round_and_sees_nothing_forbidden(test, order):
    result = record(ORDER, "-n 5001 --timeout 60000 -x", test, "--order", order)
    assert sum(result[f"outcome_{bits}"] for bits in ("00", "01", "10", "11")) == 5001
    assert result["c11_allows_weak"] == (order == "relaxed" or (test, order) == ("sb", "acq-rel"))
    assert result["weak_outcomes"] == 0 or result["cpu_allows_weak"]


@two_x86_cores
def test_store_buffering_shows():
    """Hardware cannot be forced, but it does this in several rounds of every hundred."""
    assert record(ORDER, "-x sb -n 500000 --timeout 60000")["weak_outcomes"] > 0


def test_a_forbidden_outcome_exits_1(tmp_path):
    """In this copy, the outcome called weak is one that every round of mp with no flag gives."""
    tree = copy_with_libraries(tmp_path / "tree")
    source = tree / "src/experiments/memory-order/programs.h"
    source.write_text(source.read_text().replace("{true, X, 0}, {true, Y, 0}",
                                                 "{false, X, 0}, {false, X, 0}")
                      .replace("OUTCOME(1, 0)", "OUTCOME(0, 0)"))
    remake(tree, "bin/memory-order")
    result = record(tree / "bin/memory-order", "-x mp --order seq-cst -n 10", status=1)
    assert (result["outcome"], result["weak_outcomes"]) == ("corrupt", 10)


def test_one_cpu_cannot_show_anything():
    assert "cannot show anything" in run(ORDER, "-n 100", preexec_fn=on_one_core).stderr


@pytest.mark.parametrize("algorithm, count",
                         [("false-sharing", 3), ("ping-pong", 1), ("fences", 12)])
def test_costs_are_reported(algorithm, count):
    result = record(ORDER, "-n 10001 --timeout 60000 -x", algorithm)
    assert sum(value > 0 for name, value in result.items() if name.startswith("ns_")) == count


@pytest.mark.parametrize("test, machine, weak_under", [
    ("mp", "weak", "none write read"), ("sb", "weak", "none write read both"), ("lb", "weak", ""),
    ("sb", "tso", "none write read both"), ("mp", "tso", ""), ("lb", "tso", ""),
    ("sb", "sequential", ""), ("mp", "sequential", ""), ("lb", "sequential", ""),
])
def test_the_model_gives_the_known_answers(test, machine, weak_under):
    for barriers in BARRIERS:
        result = record(ORDER, "-x mesi --test", test, "--machine", machine, "--barriers", barriers)
        assert result["weak_outcomes"] == (barriers in weak_under.split())
        assert len(result["reachable"].split()) == 3 + result["weak_outcomes"]


@pytest.mark.parametrize("barriers, cause", [("write", "its queue"), ("read", "core's buffer")])
def test_the_model_traces_the_stale_read(barriers, cause):
    text = run(ORDER, "-x mesi --barriers", barriers).stdout
    assert "MODEL" in text
    assert any("STALE" in line and cause in line for line in text.splitlines())


def test_the_watchdog_points_at_the_lost_wakeup():
    done = run(ORDER, "-x lost-wakeup --timeout 1500", status=1)
    waiter, waker, place = done.stderr.splitlines()[-3:]
    assert place.startswith("stuck at: 0x")
    assert "waiter 0" in waiter and "state S" in waiter and "exited" in waker
    assert "futex" in waiter or "wchan none" in waiter  # Some kernels hide the channel.
    assert "Outcome       : hung" in done.stdout


@pytest.mark.parametrize("rate", [2000, 1000000])
@pytest.mark.parametrize("mode", ["interrupt", "polling", "hybrid"])
def test_packets_add_up(mode, rate):
    result = record(LIVELOCK, "-d 300 --timeout 60000 -x", mode, "--rate", rate)
    assert 0 < result["offered"] == sum(result[name] for name in (
        "delivered", "dropped_at_device", "dropped_at_queue", "in_flight"))
    assert result["in_flight"] <= 256 + 64
    assert result["dropped_at_queue"] == 0 or mode == "interrupt"
    assert result["interrupts"] == 0 or mode != "polling"


def test_both_are_swept_and_plotted(tmp_path):
    reclaimbench("sweep --structures memory-order --ops 2000 --repeat 1 --out", tmp_path / "a")
    reclaimbench("sweep --structures receive-livelock --rates 1000,50000 --duration 50 --repeat 1",
                 "--out", tmp_path / "b")
    drawn = reclaimbench("plot", tmp_path / "a", tmp_path / "b", "--out", tmp_path).stdout
    assert all(name in drawn for name in ("litmus", "fences", "delivered", "livelock-latency"))


def test_a_chosen_algorithm_gets_only_its_own_settings(tmp_path):
    reclaimbench("sweep --structures memory-order --algorithms sb,mesi --repeat 1 --ops 100",
                 "--out", tmp_path)
    assert sorted((row["algorithm"], row["order"]) for row in rows(tmp_path / "results.csv")) == [
        ("mesi", ""), ("sb", "acq-rel"), ("sb", "fence"), ("sb", "relaxed"), ("sb", "seq-cst")]


def test_runs_with_another_quota_get_charts_of_their_own(tmp_path):
    reclaimbench("sweep --structures receive-livelock --rates 1000,2000 --vary quota=1,8",
                 "--duration 10 --repeat 1 --out", tmp_path)
    reclaimbench("plot", tmp_path, "--out", tmp_path / "plots")
    assert len(list((tmp_path / "plots").glob("*delivered*.png"))) == 2

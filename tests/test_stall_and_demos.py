"""The stalled reader, the demonstrations, and the stack's workload."""

import pytest

from support import BIN, FAULTY, LIST, PAIRS, on_one_core, reclaimbench, record, run

DEMOS = [pytest.param(b, each.demo, id=f"{b.name}-{each.demo}")
         for b in PAIRS for each in b.demo_runs if each.about_scheme]

# The reader is in place before the worker starts, and sleeps until it has finished.
STALLED = "-n 40000 -u 50 -i 16 -S 1 --stall 600000"


@pytest.mark.parametrize("binary, demo", DEMOS)
def test_a_demo_strikes_unsafe_schemes_only_and_never_varies(binary, demo):
    stories = {run(binary.path, "--demo", demo, status=int(binary.unsafe), **options).stdout
               for _ in range(2) for options in ({}, {"preexec_fn": on_one_core},
                                                 {"env": {"LD_PRELOAD": "libc.so.6"}})}
    assert len(stories) == 1
    assert ("The scheme frees A." in stories.pop()) == binary.unsafe


def test_aba_leaves_the_stack_pointing_at_freed_b():
    assert "freed B" in record(BIN / "stack-unsafe", "--demo aba", status=1)["detail"]


def test_a_delay_survives_a_shorter_pause_only():
    run(BIN / "stack-delay", "--demo aba --delay 101 --stall 100", status=0)
    run(BIN / "stack-delay", "--demo aba --delay 100 --stall 100", status=1)


def test_demos_and_stalls_that_cannot_run_are_refused():
    assert "has_demos" in run(FAULTY, "--demo use-after-free", status=2).stderr
    assert "over by then" in run(LIST, "-d 100 --stall 5 --stall-at 100", status=2).stderr
    assert "use-after-free" in run(BIN / "lazy-list-ebr", "--demo aba", status=2).stderr
    assert "expected lockfree" in run(BIN / "stack-ebr", "--demo aba -x rwlock", status=2).stderr


@pytest.mark.parametrize("structure", ["lazy-list", "stack"])
def test_garbage_under_a_stall(structure):
    for scheme in ("ebr", "urcu"):
        result = record(BIN / f"{structure}-{scheme}", STALLED)
        assert result["peak_garbage"] == result["removed"] > 9000
        assert result["leaked"] == 0
    result = record(BIN / f"{structure}-hp", STALLED)
    assert 0 < result["peak_garbage"] <= result["garbage_bound"] < result["removed"] / 4
    assert record(BIN / f"{structure}-refcount", STALLED)["peak_garbage"] <= 32


@pytest.mark.parametrize("structure", ["lazy-list", "skip-list", "bst", "ms-queue"])
@pytest.mark.parametrize("scheme", ["hp", "he", "ibr", "hyaline"])
def test_a_claimed_bound_holds_under_a_stall(structure, scheme):
    """More than the bound is retired, so a scheme that let the reader hold it up would fail."""
    result = record(BIN / f"{structure}-{scheme}", STALLED, "-n 2000000 -u 100 -A -r 1000"
                    if structure != "ms-queue" else "-n 1000000 -u 100 -r 16")
    assert 0 < result["peak_garbage"] <= result["garbage_bound"]
    assert result["peak_garbage"] < result["removed"] / 20
    assert result["leaked"] == 0


def test_a_short_delay_fails_under_a_stall_and_a_long_one_holds_everything():
    assert record(BIN / "lazy-list-delay", STALLED, "--delay 0 --timeout 2000",
                  status=1)["outcome"] != "ok"
    patient = record(BIN / "lazy-list-delay", STALLED, "--delay 600000")
    assert patient["peak_garbage"] == patient["removed"]


def test_a_stalled_lock_holder_is_no_hang():
    assert record(BIN / "stack-ebr", "-x rwlock -n 100 --stall 1500 --timeout 1000")["ops"] == 100


def test_a_stalled_sweep_is_plotted_over_time(tmp_path):
    reclaimbench("sweep --schemes ebr,hp --threads 1 --updates 50 --duration 50 --repeat 1",
                 "--stall 20 --out", tmp_path)
    assert "garbage-stall.png" in reclaimbench("plot", tmp_path, "--out", tmp_path).stdout


@pytest.mark.parametrize("initial", [0, 1, 256])
def test_the_stack_stays_near_its_depth(initial):
    result = record(BIN / "stack-ebr", "-t 4 -u 100 -n 10007 -r 1 -i", initial)
    assert abs(result["final_size"] - initial) <= max(4, initial // 4)
    assert result["effective_update_pct"] == 100


def test_only_item_rwlock_pays_for_a_lock_in_each_node():
    def node_bytes(variant):
        result = record(BIN / "stack-none", "-u 100 -n 100 -x", variant)
        return result["leaked_bytes"] // result["leaked"]

    assert {node_bytes(name) for name in ("lockfree", "spinlock", "rwlock", "brlock")} == {24}
    assert node_bytes("item-rwlock") > 24

"""memory-order's model of finite caches, and the real stack played on it."""

import random
from collections import Counter

import pytest

import manual
from support import BIN, ROOT, record, run

ORDER = BIN / "memory-order"
EVENTS = ("accesses", "transfers", "fetches", "invalidations", "evictions", "write_backs")
VARIANTS = ("lockfree", "spinlock", "rwlock", "item_rwlock", "brlock")


def play(accesses, lines):
    result = record(ORDER, "-x cache --cache-lines", lines, "--accesses", ",".join(accesses))
    return {event: result[event] for event in EVENTS}


def predict(accesses, lines):
    """With no MESI states: a cache maps lines to whether they are dirty, in order of use."""
    caches = {access[0]: {} for access in accesses}
    counts = Counter(accesses=len(accesses))
    for core, verb, line in accesses:
        own = caches[core]
        others = [cache for cache in caches.values() if cache is not own and line in cache]
        if line not in own:
            counts["transfers" if others else "fetches"] += 1
            if len(own) == lines:
                counts["evictions"] += 1
                counts["write_backs"] += own.pop(next(iter(own)))
        for other in others:
            if verb == "w":
                counts["invalidations"] += 1
                del other[line]
            else:
                counts["write_backs"] += other[line]
                other[line] = False
        own[line] = own.pop(line, False) or verb == "w"
    return {event: counts[event] for event in EVENTS}


@pytest.mark.parametrize("lines, misses", [(3, 10), (4, 8), (5, 5)])
def test_eviction_is_of_the_least_recently_used(lines, misses):
    """Belady's string, on which first in, first out would miss 9 and 10 times."""
    for verb in "rw":
        counts = play([f"0{verb}{line}" for line in "ABCDABEABCDE"], lines)
        assert (counts["fetches"], counts["evictions"]) == (misses, misses - lines)
        assert counts["write_backs"] == (counts["evictions"] if verb == "w" else 0)


@pytest.mark.parametrize("seed", range(12))
def test_random_accesses_cost_what_a_second_model_says(seed):
    rng = random.Random(seed)
    cores, lines = rng.choice([1, 2, 3, 8]), rng.choice([1, 2, 3, 5])
    accesses = [f"{rng.randrange(cores)}{rng.choice('rrw')}{rng.choice('ABCDEZ')}"
                for _ in range(300)]
    assert play(accesses, lines) == predict(accesses, lines)


@pytest.mark.parametrize("accesses", ["0rA,", ",", "8rA", "0xA", "0r1", "0rAB", "0r", "0rA;1wA"])
def test_a_bad_access_is_named(accesses):
    done = run(ORDER, "-x cache --accesses", accesses, status=2)
    assert "--accesses '" in done.stderr and not done.stdout


def test_a_cache_of_one_line_writes_back_and_hides_the_queued_invalidation():
    tight = "-x mesi --test mp --cache-lines 1 --barriers"
    assert [record(ORDER, tight, kind)["weak_outcomes"] for kind in ("none", "write")] == [1, 0]
    assert "evicts x, and writes it back" in run(ORDER, tight, "write").stdout
    assert "evicts" not in run(ORDER, "-x mesi").stdout


@pytest.mark.parametrize("test", ["sb", "mp", "lb"])
def test_evictions_lose_no_store(test):
    flags = f"-x mesi --machine sequential --test {test}"
    assert record(ORDER, flags, "--cache-lines 1")["reachable"] == record(ORDER, flags)["reachable"]


@pytest.mark.parametrize("cores, depth", [(1, 3), (2, 1), (4, 8), (8, 100), (3, 0)])
def test_the_stack_transfers_what_its_locks_imply(cores, depth):
    result = record(ORDER, "-x stack-transfers --cores", cores, "--depth", depth)
    shared = int(cores > 1)
    assert [result[f"{name}_search_transfers"] for name in VARIANTS] == [
        0, shared, shared, shared * (1 + depth), 0]
    assert [result[f"{name}_push_transfers"] for name in VARIANTS] == [
        0, shared, shared, shared, cores - 1]
    assert result["lockfree_push_invalidations"] == cores - 1
    assert [result[f"{name}_push_fetches"] for name in VARIANTS] == [1, 1, 1, 2, 1]
    assert not any(value for name, value in result.items() if name.endswith("_evictions"))


def test_a_stack_that_does_not_fit_misses_on_every_line():
    fits, spills = (record(ORDER, "-x stack-transfers --cores 1 --depth 8 --cache-lines", lines)
                    for lines in (9, 8))
    assert (fits["lockfree_search_fetches"], spills["lockfree_search_fetches"]) == (0, 9)
    assert spills["lockfree_search_write_backs"] == 0
    assert spills["item_rwlock_search_write_backs"] == 9


def test_a_trace_names_the_lines():
    text = run(ORDER, "-x stack-transfers --cores 2 --trace brlock").stdout
    assert "core 0 writes head+256: transferred from core 1" in text


def test_the_page_shows_what_the_models_give(tmp_path):
    (tmp_path / "bin").symlink_to(BIN)
    for step in manual.steps("memory-order.md"):
        step.follow(tmp_path)
    result = record(ORDER, "-x stack-transfers --cores 4 --depth 8")
    page = (ROOT / "docs/memory-order.md").read_text()
    for name in VARIANTS:
        counts = [result[f"{name}_{count}"]
                  for count in ("search_transfers", "push_transfers", "push_invalidations")]
        assert "| `{}` | {} | {} | {} |".format(name.replace("_", "-"), *counts) in page

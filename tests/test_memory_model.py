"""The explorer on random programs: against RC11's axioms, and against itself unreduced."""

import os

import pytest

import rc11
from random_programs import PLACES, as_litmus, straight_program, waiting_program
from rbench.building import program
from rbench.exploring import litmus, outcomes, translation
from rc11 import Instruction
from support import EVERY_PAIR, FIXTURES, record

SEEDS = range(int(os.environ.get("RANDOM_PROGRAMS", 100 if EVERY_PAIR else 12)))


def searcher(text, folder):
    (folder / "test.litmus").write_text(text)
    test = litmus.read(folder / "test.litmus")
    explorer = program.command(outcomes.build(test, [], folder))

    def search(flags):
        result = record(explorer, flags)
        return result, as_set(translation.decode(test, row) for row in result["outcomes"])
    return search


def as_set(rows):
    return {tuple(sorted(row.items())) for row in rows}


def hold_to_the_axioms(program, folder):
    search = searcher(as_litmus(program), folder)
    allowed = list(rc11.executions(program, PLACES))
    result, found = search("--exhaustive")
    assert found == as_set(allowed)
    assert result["complete"] and result["executions"] == len(allowed)
    assert search("--schedules 3000")[1] <= found
    return search, found


@pytest.mark.parametrize("seed", SEEDS)
def test_each_execution_that_the_axioms_allow_comes_up_once(seed, tmp_path):
    hold_to_the_axioms(straight_program(seed), tmp_path)


def test_sampling_too_finds_what_no_order_of_running_the_seq_cst_steps_gives(tmp_path):
    """Independent reads of independent writes, whose first reads only acquire."""
    def reader(first, second):
        return [Instruction("load", "acquire", first), Instruction("load", "seq_cst", second)]

    program = [[Instruction("store", "seq_cst", "x", 1)], reader("x", "y"), reader("y", "x"),
               [Instruction("store", "seq_cst", "y", 1)]]
    search, found = hold_to_the_axioms(program, tmp_path)
    assert len(found) == 16 and search("--schedules 50000")[1] == found


@pytest.mark.parametrize("order, count", [("seq_cst", 3), ("acq_rel", 4)])
def test_the_axioms_tell_a_fence_that_stops_store_buffering(order, count):
    def thread(mine, other):
        return [Instruction("store", "relaxed", mine, 1), Instruction("fence", order),
                Instruction("load", "relaxed", other)]

    assert len(list(rc11.executions([thread("x", "y"), thread("y", "x")], "xy"))) == count


# In 137 a thread that polls is parked while it holds the lock. In 179 one fails to get a lock, and
# then waits for it. In 311 a turn of a loop that changes nothing makes a trylock fail.
@pytest.mark.parametrize("seed", sorted({*SEEDS, 137, 179, 311}))
def test_the_reduction_loses_no_outcome(seed, tmp_path):
    search = searcher(waiting_program(seed), tmp_path)
    reduced, found = search("--exhaustive")
    plain, all_found = search("--no-reduction --schedules 200000")
    assert reduced["schedules"] <= plain["schedules"]
    if reduced["complete"]:
        assert found == all_found if plain["complete"] else found >= all_found
        assert search("--schedules 2000")[1] <= found
    else:
        assert "another thread tries" in reduced["search"] and "trylock" in waiting_program(seed)


@pytest.mark.parametrize("access", ["ATOMIC", "VOLATILE", "LOCKED"])
@pytest.mark.parametrize("loop", ["STORAGE=static", "STORAGE=auto", "FLICKERS"])
def test_a_loop_is_not_set_aside_while_its_stores_can_be_seen(access, loop, tmp_path):
    source = FIXTURES / "programs/quiet_loop.c"

    def explorer(*flags):
        return program.command(
            program.build({source: source}, [f"-D{access}", f"-D{loop}", *flags], tmp_path))

    wrong = explorer()
    for search in ["--exhaustive"] + ["--no-reduction"] * (access != "LOCKED"):  # or it is too long
        assert record(wrong, search, status=1)["finding"] == "assertion"
    assert record(explorer("-DLIMIT=4"), "--exhaustive --schedules 20000")["finding"] == "none"

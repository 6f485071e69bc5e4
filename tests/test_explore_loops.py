"""A search that says "complete" has every outcome, though it sets aside loops that wait."""

import os

import pytest

from looping_programs import FIRST_WAITING, as_one_file, looping_program
from rbench.building import program
from support import EVERY_PAIR, record

# In 294 and 674 a thread's store to its own stack must resume another's loop. In 382 and 672 a loop
# undoes another thread's store to its stack.
COUNT = int(os.environ.get("RANDOM_PROGRAMS", 2000 if EVERY_PAIR else 40))
SPIN_LOCK_ON_STACK = 63
SEEDS = sorted({*range(COUNT), SPIN_LOCK_ON_STACK, 294, 382, 672, 674,
                *range(FIRST_WAITING, FIRST_WAITING + 2 * COUNT)})
REDUCED = "--exhaustive --schedules 1000"
BUDGET = f"--schedules {20000 if EVERY_PAIR else 2000}"


@pytest.fixture(scope="module")
def explorers(tmp_path_factory):
    """For the programs as they are, optimised, and with loops that stop after a few turns."""
    def build(*flags):
        source = tmp_path_factory.mktemp("loops") / "loops.c"
        source.write_text(as_one_file(SEEDS))
        return program.command(program.build({source: source}, flags, source.parent))
    return build(), build("-O2"), build("-DMOST_TURNS=3")


def search(explorer, flags, seed):
    result = record(explorer, flags, env={"PROGRAM": str(seed)})
    return result["complete"], set(map(tuple, result["outcomes"] or ()))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_complete_search_has_every_outcome(explorers, seed):
    """The unreduced search sets loops aside too, so two searches that do not are asked as well."""
    looping, optimised, bounded = explorers
    complete, found = search(looping, REDUCED, seed)
    if not complete:
        return
    complete, same = search(optimised, REDUCED + " --jobs 2", seed)
    assert same == found or not complete, looping_program(seed)
    for explorer, flags in [(looping, "--no-reduction"), (looping, ""), (bounded, "--exhaustive")]:
        missed = search(explorer, f"{flags} {BUDGET}", seed)[1] - found
        assert not missed, f"{flags or 'sampling'} finds more in\n{looping_program(seed)}"


def test_most_of_the_searches_are_complete(explorers):
    """Or the test above would compare nothing."""
    assert sum(search(explorers[0], REDUCED, seed)[0] for seed in SEEDS[:20]) >= 15
    assert sum(search(explorers[0], REDUCED, seed)[0] for seed in SEEDS[-20:]) >= 15


def test_sampling_does_not_always_stop_a_loop_while_it_holds_a_lock(explorers):
    """That would starve the other thread, and be reported as a livelock."""
    assert "SPIN_LOCKED" in looping_program(SPIN_LOCK_ON_STACK)
    result = record(explorers[0], "--schedules 100", env={"PROGRAM": str(SPIN_LOCK_ON_STACK)})
    assert result["finding"] == "none"

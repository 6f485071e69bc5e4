"""A finding's story names what the failure depends on, and nothing that is innocent."""

import re

import pytest

from explanations import Fault, fault_of, score
from mutations import IGNORED_MARK
from rbench.building import program
from support import BIN, FIXTURES, run


@pytest.fixture(scope="module")
def story_of(tmp_path_factory):
    source = FIXTURES / "programs/stories.c"
    command = program.command(program.build({source: source}, [], tmp_path_factory.mktemp("story")))
    return lambda case, seed: run(command, "--format json --seed", seed, env={"CASE": case},
                                  status=1).stderr


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("case, told, innocent", [
    ("flags_on_a_stack", r"= 0, which is STALE \(the initial value\)", "pthread_"),
    ("a_sound_log", r"(?s)reads `answer` = 0 \(the initial value\).*not yet run.*answer = 42",
     "log_l"),
    ("check_then_act", r"(?s)if \(stock > 0\).*stock -= 1", "log_l"),
    ("a_weak_store", r"sets `ready` = 1, but not as a release", "as an acquire"),
])
def test_the_opening_names_the_cause(story_of, case, told, innocent, seed):
    opening = story_of(case, seed).partition("The schedule:")[0]
    assert re.search(told, opening) and innocent not in opening, opening


@pytest.mark.parametrize("seed", range(1, 6))
def test_stores_to_a_shared_stack_are_steps(story_of, seed):
    steps = story_of("flags_on_a_stack", seed).partition("The schedule:")[2]
    assert re.search(r"main +sets `raised\[0\]` on main's stack = 1", steps), steps
    assert re.search(r"thread 1 +sets `raised\[1\]` on main's stack = 1", steps), steps


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_use_after_free_shows_where_the_pointer_was_loaded(seed):
    story = run(BIN / "explore/lazy-list-unsafe", "-x lazy --format json --prefer use-after-free",
                "-S", seed, status=1).stderr
    thread, node = re.match(r"Use after free: (thread \d) .* of (node [A-Z])", story).groups()
    steps = story.partition("The schedule:")[2]
    assert re.search(rf"(?s){thread} +reads `next` of [^\n]* -> {node}.*frees {node}", steps), story
    assert "the structure" not in story and not re.search(r"node \d", story)


def test_the_measure_tells_a_good_story_from_a_bad_one():
    fault = fault_of(IGNORED_MARK)
    assert (fault.file, fault.function, len(fault.lines)) == ("lazy_list.c", "lazy_contains", 1)
    story = "x\n  a.c:7, in f():\n\nThe schedule:\n  main  b.c:8\n  main  ab.c:9\n  (more)\n\n  y\n"
    assert score(story, Fault("b.c", "f", {8})) == (True, True, 2)
    assert score(story, Fault("b.c", "g", {7, 9})) == (False, False, 2)

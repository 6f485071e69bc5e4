"""What a search counts, how it is bounded, and that more jobs find the same."""

import json
import os
import subprocess

import pytest

from rbench.building import program
from support import BIN, FIXTURES, ROOT, reclaimbench, record, run, words


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    source = FIXTURES / "programs/searches.c"
    command = program.command(program.build({source: source}, [], tmp_path_factory.mktemp("it")))

    def search(case, flags="", is_wrong=False, status=None):
        env = {"CASE": case, **({"WRONG": "1"} if is_wrong else {})}
        return record(command, flags, env=env, status=int(is_wrong) if status is None else status)
    return search


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("case, executions", [("a_ticket_lock", 24), ("barriers", 1),
                                              ("an_assumption", 1)])
def test_a_wait_counts_once(search, case, executions, jobs):
    result = search(case, f"--exhaustive --jobs {jobs}")
    assert (result["complete"], result["executions"]) == (True, executions)
    search(case, f"--exhaustive --jobs {jobs}", is_wrong=True)


@pytest.mark.parametrize("flags", ["-n 20", "--exhaustive"])
def test_it_says_so_if_no_schedule_counted(search, flags):
    assert "cut off every one" in search("a_false_assumption", flags)["note"]


def test_a_bounded_search_ends_and_is_not_complete(search):
    result = search("endless_retries", "--exhaustive --unroll 3")
    assert not result["complete"] and "bounded" in result["search"]
    assert search("endless_retries", "--exhaustive --unroll 2", is_wrong=True, status=0)
    found = search("endless_retries", "--exhaustive --unroll 3", is_wrong=True)
    search("endless_retries", f"--replay {found['replay_id']}", is_wrong=True)


def test_a_bound_that_is_never_reached_leaves_it_complete(search):
    assert search("a_ticket_lock", "--exhaustive --unroll 2")["complete"]


def test_a_small_program_is_proved_with_default_flags(search):
    result = search("a_ticket_lock")
    assert (result["schedules"], result["complete"], result["executions"]) == (10000, True, 24)


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_bug_that_needs_strict_turns_is_found(search, seed):
    found = search("strict_turns", f"--seed {seed}", is_wrong=True)
    search("strict_turns", f"--replay {found['replay_id']}", is_wrong=True)


def test_256_threads(search):
    assert search("many_threads", "-n 2")["finding"] == "none"
    assert search("many_threads", "-n 200", is_wrong=True)["finding"] == "assertion"


def test_freed_memory_serves_again_in_a_long_schedule(search):
    assert search("a_long_churn", "-n 1")["finding"] == "none"
    assert search("a_long_churn", "-n 1", is_wrong=True)["finding"] == "use-after-free"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_search_that_runs_out_of_time_says_how_little_it_did(search, jobs):
    result = search("a_long_count", f"--max-seconds 3 -n 1000000 --jobs {jobs}")
    assert result["note"].startswith(f"only {result['schedules']} schedule")
    assert "--max-seconds" in result["note"]


def test_a_first_schedule_that_does_not_end_shows_progress_until_its_time_is_up(tmp_path):
    source = FIXTURES / "programs/wrong.c"
    command = program.command(program.build({source: source}, [], tmp_path))
    done = subprocess.run(words([command, "--max-seconds 3"]), capture_output=True, text=True,
                          env={**os.environ, "CASE": "endless_work"}, timeout=300)
    assert done.returncode == 3 and "million steps" in done.stderr
    assert "needs more --max-seconds" in done.stdout


def without_speed(done):
    return done.stderr.count("The schedule"), {**json.loads(done.stdout), "schedules_per_sec": 0}


@pytest.mark.parametrize("command", [
    "ltqueue-ebr -x untagged", "ltqueue-ebr -x untagged --seed 5",
    "stack-unsafe -x lockfree --prefer not-linearizable", "stack-ebr -n 1500",
    "stack-ebr -x lockfree --exhaustive --threads 3 --seed 3",
    "lazy-list-unsafe -x lazy --exhaustive --ops 2 --seed 3"])
def test_more_jobs_find_the_same(command):
    name, flags = command.split(maxsplit=1)
    one, three = (without_speed(run(BIN / "explore" / name, flags, "--format json --jobs", jobs,
                                    status=None)) for jobs in (1, 3))
    assert one == three


def test_the_command_passes_its_flags_on():
    done = reclaimbench("explore --format json --exhaustive --jobs 2 --unroll 50 --max-seconds 500",
                        ROOT / "examples/programs/treiber_stack.c")
    assert json.loads(done.stdout)["complete"]

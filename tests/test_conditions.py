"""A record says how its run was made, and what the machine gave it."""

import json
import os
import re
import subprocess
import sys

import pytest

from rbench.results.captions import condition_words
from rbench.results.origins import load
from rbench.results.run import LEAST_CPU_SHARE
from rbench.settings import CONDITIONS
from support import BIN, LIST, ROOT, on_one_core, record, run

CPUS = sorted(os.sched_getaffinity(0))


@pytest.mark.parametrize("form", ["csv", "json", "text"])
def test_the_binaries_own_runs_are_kept_apart_by_their_settings(tmp_path, form):
    ways = {"-d 1": "1 ms runs", "-d 2": "2 ms runs", "-n 5": "5 operations a thread",
            "-d 1 --pin": "pinned, 1 ms runs", "-d 1 --warmup 1": "1 ms warm-up, 1 ms runs",
            "-d 1 --latency": "latency sampled, 1 ms runs",
            "-d 1 --check --jostle": "history checked, jostled, 1 ms runs",
            "-d 1 --placement scatter": "pinned, scatter placement, 1 ms runs",
            "-d 9 --stall 2 --stall-at 1": "9 ms runs, a reader stalled for 2 ms, from 1 ms"}
    settings = {"LD_PRELOAD=libc.so.6": "1 ms runs, allocator libc",
                "RECLAIMBENCH_NO_MEMBARRIER=1": "1 ms runs, without membarrier"}
    commands = [(LIST, flags) for flags in ways] + [("env", each, LIST, "-d 1") for each in settings]
    (tmp_path / "runs").write_text("".join(run(*each, "--format", form).stdout for each in commands))
    [origin] = load([tmp_path])
    assert list(map(origin.conditions, origin.runs)) == [*ways.values(), *settings.values()]


def test_an_experiments_record_has_its_settings(tmp_path):
    flags = "-d 1 --poll-us 5 --quota 2 --ring-size 3 --queue-size 4 --format csv"
    (tmp_path / "runs").write_text(run(BIN / "receive-livelock", flags).stdout)
    [found] = load([tmp_path])[0].runs
    assert condition_words(found, CONDITIONS).startswith(
        "1 ms runs, polls every 5 us, quota 2, a ring of 3, a queue of 4")
    assert 0 < found.real("cpu_share") <= 1


def test_the_binaries_and_the_command_agree_on_what_is_disturbed():
    header = (ROOT / "src/program/cpu_share.h").read_text()
    assert float(re.search(r"RB_LEAST_CPU_SHARE (\S+)", header)[1]) == LEAST_CPU_SHARE


@pytest.mark.parametrize("command", [
    (LIST, "-t 1"), (LIST, "-t 4 --warmup 5"), (BIN / "seqlock-accounting", "--processes 2"),
    (BIN / "receive-livelock", "")])
def test_a_run_that_shares_its_cpu_with_a_rival_is_disturbed(command):
    """Whatever else the machine is doing can only lower its share."""
    spin = [sys.executable, "-Sc", "print(flush=True)\nwhile True: pass"]
    with subprocess.Popen(spin, stdout=subprocess.PIPE, preexec_fn=on_one_core) as rival:
        try:
            rival.stdout.readline()
            done = run("nice -n 5", *command, "-d 100 --format json", preexec_fn=on_one_core,
                       with_disturbance=True)
        finally:
            rival.kill()
    assert json.loads(done.stdout)["cpu_share"] < LEAST_CPU_SHARE
    assert "the run was disturbed" in done.stderr


def placed(placement, threads, topology=None, **options):
    env = {"HWLOC_SYNTHETIC": topology} if topology else {}
    result = record(LIST, "-n 1 -t", threads, "--placement", placement, env=env, **options)
    assert result["pin"] == (topology is None)
    return list(map(int, result["placed_on"].split()))


@pytest.mark.parametrize("topology, compact, scatter", [
    ("pack:2 core:2 pu:2", [0, 1, 2, 3, 4, 5, 6, 7, 0], [0, 4, 2, 6, 1, 5, 3, 7, 0]),
    ("pack:2 l3:2 core:2 pu:1", [0, 1, 2, 3, 4], [0, 4, 2, 6, 1]),
    # As Linux numbers them: the second hardware threads come after all the first.
    ("pack:2 core:2 pu:2(indexes=0,4,1,5,2,6,3,7)", [0, 4, 1, 5, 2], [0, 2, 1, 3, 4]),
    ("pack:4 core:256 pu:2", [0, 1, 2, 3, 4], [0, 512, 1024, 1536, 2]),
])
def test_placement_on_several_sockets(topology, compact, scatter):
    assert placed("compact", len(compact), topology) == compact
    assert placed("scatter", len(scatter), topology) == scatter


def test_placement_keeps_to_the_allowed_cpus():
    assert set(placed("scatter", 2)) <= set(CPUS)
    assert placed("compact", 2, preexec_fn=lambda: os.sched_setaffinity(0, CPUS[-1:])) == \
        CPUS[-1:] * 2


def test_placement_leaves_nothing_in_use():
    done = run("valgrind --soname-synonyms=somalloc=*jemalloc*", LIST,
               "-n 1 -i 1 --placement scatter")
    assert "in use at exit: 0 bytes" in done.stderr and " 0 errors" in done.stderr


def test_placement_is_refused_if_hwloc_cannot_be_loaded(tmp_path):
    (tmp_path / "libhwloc.so.15").write_text("not a library")
    env = {"LD_LIBRARY_PATH": str(tmp_path)}
    assert "needs hwloc" in run(LIST, "-n 1 --placement compact", env=env, status=3).stderr
    run(LIST, "-n 1 --pin", env=env)

"""Binaries for another processor, under qemu-user: `make test-aarch64` and `make test-ppc64le`.

The host need not have built anything, so this file does without `support`, which lists its build.
"""

import json
import os
import subprocess
from pathlib import Path
from unittest import mock

import pytest

from rbench import ROOT
from rbench.building import program

BUILD = Path(os.environ["RECLAIMBENCH_BUILD"])
BIN = BUILD / "bin"
TRIPLET = os.environ["TRIPLET"]
LIBRARIES = Path("/usr", TRIPLET, "lib")

# With any prefix but "/", qemu 7.2 takes a lock to look up each path, and a child that is forked
# meanwhile waits for it for ever. So the libraries are found by running their loader.
QEMU = [os.environ["QEMU"], "-L", "/", *LIBRARIES.glob("ld*.so.?"), "--library-path", LIBRARIES]

PAIRS = os.environ["CROSS_PAIRS"].split()
GUARDED = BUILD / "tests/explored/guarded"
PLAIN = BUILD / "tests/plain/explore/plain-none"


def emulate(path, flags, status=0, **variables):
    done = subprocess.run([*QEMU, path, *flags.split()], capture_output=True, text=True,
                          timeout=180, env={**os.environ, "RECLAIMBENCH_EXPLORED": "", **variables})
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def record(path, flags, status=0, **variables):
    return json.loads(emulate(path, f"{flags} --format json", status, **variables))


def describe(name):
    return json.loads(emulate(BIN / name, "--describe"))


def safe_variants(about):
    unsafe = about.get("unsafe_algorithms", "").split(",")
    return [name for name in about["algorithms"].split(",")
            if not about["unsafe"] and name not in unsafe]


@pytest.mark.parametrize("name", PAIRS)
def test_benchmark(name):
    about = describe(name)
    check = "" if about["kind"] == "accounts" else "--check --jostle"
    for algorithm in safe_variants(about):
        result = record(BIN / name, f"-x {algorithm} -t 3 -i 8 -u 50 -n 3000 {check} "
                                    "--timeout 60000")
        assert result["outcome"] == "ok" and result["removed"] > 0
    for each in about["demo_runs"]:
        emulate(BIN / name, f"--demo {each['demo']} -x {each['algorithm']}", int(each["strikes"]))


@pytest.mark.parametrize("name, flags", [("memory-order", "-n 2000"),
                                         ("receive-livelock", "-d 50")])
def test_experiment(name, flags):
    for algorithm in set(describe(name)["algorithms"].split(",")) - {"lost-wakeup"}:
        assert record(BIN / name, f"-x {algorithm} {flags} --timeout 60000")["outcome"] == "ok"


def test_the_ledger_between_processes(tmp_path, monkeypatch):
    result = record(BIN / "seqlock-accounting", "--processes 3 -n 3000 --timeout 60000")
    assert result["outcome"] == "ok"
    monkeypatch.chdir(tmp_path)
    assert "granted 20" in emulate(BUILD / "tests/ledger-client", "ledger 20")
    assert emulate(BIN / "ledger-show", "ledger").count("\n") == 1


@pytest.mark.parametrize("name", PAIRS)
def test_explorer(name):
    explorer = BIN / "explore" / name
    if not describe(name)["unsafe"]:
        assert record(explorer, "--schedules 500")["finding"] == "none"
        return
    found = record(explorer, "--schedules 300000", 1)
    assert record(explorer, f"--replay {found['replay_id']}", 1)["finding"] == found["finding"]


@pytest.mark.parametrize("lock, finding, status", [
    ("by_queueing", "none", 0), ("by_wide_swap", "none", 0), ("by_futex", "none", 0),
    ("by_sync_builtins", "none", 0), ("by_condition", "none", 0), ("by_fences", "none", 0),
    ("by_relaxed_swap", "data-race", 1), ("by_assembly", "unsupported", 3)])
def test_locks_as_people_write_them(lock, finding, status):
    assert record(GUARDED, "--schedules 500", status, LOCK=lock)["finding"] == finding


@pytest.mark.parametrize("fault", ["use-after-free", "deadlock", "livelock", "crash"])
def test_faults_in_plain_c(fault):
    assert record(PLAIN, f"-x {fault} --prefer {fault}", 1)["finding"] == fault


def explorer_of(source, folder):
    tools = {"CC": f"{TRIPLET}-gcc", "NM": f"{TRIPLET}-nm", "OBJCOPY": f"{TRIPLET}-objcopy"}
    with mock.patch.dict(os.environ, tools, RECLAIMBENCH_BIN=str(BIN)):
        return program.build({source: source}, [], folder)


def test_a_whole_program_is_searched_to_the_end(tmp_path):
    """Its threads spin, so the search ends only if it can tell that a stack has not changed."""
    peterson = explorer_of(ROOT / "examples/programs/peterson.c", tmp_path)
    result = record(peterson, "--model sc --exhaustive")
    assert (result["finding"], result["complete"]) == ("none", True)
    assert record(peterson, "", 1)["finding"] == "data-race"


def test_wrong_programs(tmp_path):
    wrong = explorer_of(ROOT / "tests/fixtures/programs/wrong.c", tmp_path)
    for case, finding in [("a_lost_update", "assertion"), ("a_race_on_a_stack", "data-race"),
                          ("a_leak", "leak"), ("a_livelock", "livelock")]:
        assert record(wrong, "--exhaustive", 1, CASE=case)["finding"] == finding

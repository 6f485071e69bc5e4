"""Every outcome and exit status, forced."""

import json
import re
import signal
import subprocess

import pytest

from support import BIN, FAULTY, LIST, record, run, words

# One insert, with keys so sparse that a changed one stays in order.
ONE_INSERT = "-n 1 -u 100 -i 50 -r 1000000 -S 1"


def test_the_fixture_is_sound_without_a_fault():
    assert record(FAULTY, ONE_INSERT)["outcome"] == "ok"


@pytest.mark.parametrize("fault, finding", [
    ("lost-insert", "the size is 50 but should be 51"), ("wrong-key", "checksum"),
    ("disorder", "out of order"), ("marked", "still linked"), ("cycle", "out of order"),
    ("leak", "1 nodes were lost"),
])
def test_corruption_is_found(fault, finding):
    result = record(FAULTY, ONE_INSERT, env={"FAULT": fault}, status=1)
    assert result["outcome"] == "corrupt"
    assert finding in result["detail"]


@pytest.mark.parametrize("fault", ["crash", "overflow"])
def test_a_crash_prints_its_record_without_throughput(fault):
    result = record(FAULTY, ONE_INSERT, env={"FAULT": fault}, status=1)
    assert (result["outcome"], result["ops_per_sec"], result["leaked"]) == ("crashed", None, None)
    assert "SIGSEGV" in result["detail"]
    assert "/ s" not in run(FAULTY, ONE_INSERT, env={"FAULT": fault}, status=1).stdout


@pytest.mark.parametrize("fault, state", [("deadlock", "S"), ("spin", "R")])
def test_the_watchdog_describes_a_hang(fault, state):
    done = run(FAULTY, ONE_INSERT, "--timeout 1000 --format json", env={"FAULT": fault}, status=1)
    result = json.loads(done.stdout)
    assert (result["outcome"], result["ops_per_sec"]) == ("hung", None)
    assert f"worker 0: 0 ops, state {state}, cpu " in done.stderr
    assert "wchan" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("length, status, outcome", [
    ("-d 0", 0, "ok"), ("-d 600000", 130, "interrupted"), ("-n 99999999999", 130, "interrupted"),
])
def test_signals(length, status, outcome, number):
    with subprocess.Popen(words([FAULTY, length, "--format json"]), env={"FAULT": "announce"},
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        assert "running" in child.stderr.readline()
        child.send_signal(number)
        result = json.loads(child.communicate(timeout=60)[0])
    assert (child.returncode, result["outcome"], result["leaked"]) == (status, outcome, 0)


def test_the_memory_cap_stops_a_leak_cleanly():
    result = record(BIN / "lazy-list-none", "-d 0 -i 8 -u 50 --max-memory 1M", status=3)
    assert result["outcome"] == "memory-limit"
    assert result["final_size"] == result["expected_size"]
    assert result["leaked_bytes"] > 1_000_000


def test_a_prefill_over_the_cap_is_refused_at_once():
    assert record(LIST, "-i 2000000000 --max-memory 1G", status=3)["allocated"] == 0


@pytest.mark.parametrize("shell, complaint", [
    ('"$0" -n 1 >/dev/full', "cannot write"),
    ('ulimit -v 400000; "$0" -t 1024 -n 1', "cannot (create a thread|allocate)"),
    ('ulimit -v 400000; "$0" -i 100000000 --max-memory 1T', "out of memory"),
])
def test_running_out_of_a_resource(shell, complaint):
    assert re.search(complaint, run(["sh", "-c", shell, LIST], status=3).stderr)

"""The accounting benchmarks, the ledger's viewer, and its example client."""

import contextlib
import gzip
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from rbench.running.catalog import describe
from rbench.running.measure import local_mpi
from support import BIN, BUILD, FIXTURES, reclaimbench, record, rows, run, words

ACCOUNTING = BIN / "seqlock-accounting"
SHOW = BIN / "ledger-show"
CLIENT = BUILD / "tests/ledger-client"


@pytest.mark.parametrize("writers", ["-t 3", "--processes 3"])
@pytest.mark.parametrize("variant", describe(ACCOUNTING).algorithms)
def test_totals_are_exact_and_only_the_control_tears(variant, writers):
    result = record(ACCOUNTING, "-x", variant, writers, "-i 2 -u 50 -n 20002")
    assert (result["outcome"], result["ops"], result["final_size"]) == ("ok", 60006, 5)
    assert result["torn_reads"] == 0 or variant == "seq-cst"
    assert 0 < result["read_p50_ns"] <= result["read_p999_ns"]
    assert result["writes_per_sec"] > 0 and result["harness_ns_per_op"] > 0


def test_a_killed_writer_process_is_a_crash():
    with subprocess.Popen(words([ACCOUNTING, "--processes 2 -d 0 --format json"]), text=True,
                          stdout=subprocess.PIPE) as parent:
        children = []
        while len(children) < 2 and parent.poll() is None:
            time.sleep(0.01)
            children = [pid for task in Path(f"/proc/{parent.pid}/task").iterdir()
                        for pid in (task / "children").read_text().split()]
        os.kill(int(children[0]), signal.SIGKILL)
        result = json.loads(parent.communicate(timeout=60)[0])
    assert (result["outcome"], result["detail"]) == ("crashed", "a worker died of SIGKILL")


@pytest.mark.parametrize("arguments", ["-t 2 --processes 3", "-t 2 -i 1023", "--check"])
def test_bad_usage(arguments):
    assert run(ACCOUNTING, arguments, status=2).stderr.count("\n") == 1


def test_format_1_opens_whole_and_is_recovered(tmp_path):
    ledger = tmp_path / "ledger"
    ledger.write_bytes(gzip.decompress((FIXTURES / "ledger-format-1.gz").read_bytes()))
    lines = [line.split() for line in run(SHOW, ledger).stdout.splitlines()[1:]]
    assert [line[-6:] for line in lines] == [
        "dead 0 100 20 0 120".split(), "dead 0 0 0 3 3".split(),
        f"dead 15 0 0 {2**40} {2**40}".split(), "all 0 100 20 3 123".split(),
        f"all 15 0 0 {2**40} {2**40}".split()]
    done = run(SHOW, "--recover", ledger)
    assert "recovered 2" in done.stderr and done.stdout.count("\n") == 1


def test_the_viewer_creates_nothing_and_names_a_foreign_file(tmp_path):
    assert "No such file" in run(SHOW, "--recover", tmp_path / "missing", status=2).stderr
    assert not list(tmp_path.iterdir())
    assert "not a ledger" in run(SHOW, Path(__file__), status=2).stderr


def test_eight_processes_keep_to_the_limit(tmp_path):
    """Each client also monitors: it exits with 1 if it ever sees the total above the limit."""
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(subprocess.Popen(
            [CLIENT, tmp_path / "ledger", "200"], stdout=subprocess.PIPE)) for _ in range(8)]
        assert [client.wait(120) for client in clients] == [0] * 8
    assert run(SHOW, tmp_path / "ledger").stdout.count("\n") == 1


def test_the_same_under_mpirun(tmp_path):
    done = run("mpirun.openmpi -np 8", CLIENT, tmp_path / "ledger", "200",
               env=local_mpi("mpirun.openmpi"))
    assert done.stdout.count("granted 200") == 8


def test_sweep_and_plot_over_processes(tmp_path):
    reclaimbench("sweep --structures seqlock-accounting --algorithms seqlock,rwlock",
                 "--processes 1,32 --updates 20 --duration 20 --repeat 1 --out", tmp_path)
    assert [row["processes"] for row in rows(tmp_path / "results.csv")] == ["1", "1", "32", "32"]
    assert "variants-writes" in reclaimbench("plot", tmp_path, "--out", tmp_path).stdout


def test_forked_writers_are_not_taken_for_leaks(tmp_path):
    reclaimbench("memcheck --structures seqlock-accounting --processes 2 --out", tmp_path)
    assert rows(tmp_path / "memcheck.csv")[0]["verdict"] == "clean"

"""reclaimbench sweep."""

import json
import signal
import subprocess

import pytest

from rbench.running import plan
from rbench.running.catalog import Catalog
from rbench.running.presets import PRESETS
from support import COMMAND, FAULTY, ROOT, reclaimbench, rows, script, words

SMALL = "sweep --schemes none,ebr --threads 1,2 --updates 20 --sizes 16 --duration 5 --repeat 2"
ONE = "sweep --schemes ebr --threads 1 --updates 20 --sizes 16 --duration 5"
SYNCHROBENCH = "echo 'Set size      : 16 (expected: %d)'; echo '#txs          : 5 (1000.5 / s)'"


def test_repeats_are_interleaved(tmp_path):
    done = reclaimbench(SMALL, "--out", tmp_path)
    table = rows(tmp_path / "results.csv")
    assert [row["repeat"] for row in table] == ["1"] * 4 + ["2"] * 4
    assert [row["scheme"] for row in table] == ["ebr", "none"] * 2 + ["none", "ebr"] * 2
    assert all(float(row["ops_per_sec"]) >= 0 and row["range"] == "32" for row in table)
    assert "8/8, 0:00 left" in done.stderr


def test_the_manifest_says_where_and_how_but_names_no_path(tmp_path):
    reclaimbench(ONE, "--out", tmp_path)
    text = (tmp_path / "results.json").read_text()
    manifest = json.loads(text)
    assert manifest["hardware"]["cores"] >= 1 and manifest["software"]["commit"]
    assert "-std=gnu11" in manifest["binaries"]["lazy-list-ebr"]["flags"]
    assert str(ROOT) not in text and str(tmp_path) not in text


@pytest.mark.parametrize("number, status", [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_sweep_resumes_without_duplicates(tmp_path, number, status):
    """The external series stops the sweep from inside its second run."""
    out = tmp_path / "out"
    peer = script(tmp_path / "peer", f"""echo >>{tmp_path}/calls
        [ "$(wc -l <{tmp_path}/calls)" = 2 ] && kill -{int(number)} $PPID && sleep 5
        {SYNCHROBENCH % 16}""")
    command = [ONE, "--repeat 3 --external", [f"peer={peer}"], "--out", out]
    reclaimbench(*command, status=status)
    before = rows(out / "results.csv")
    assert len(before) == 2
    assert "resuming: 2 of 6" in reclaimbench(*command).stderr
    after = rows(out / "results.csv")
    assert after[:2] == before
    assert [row["run"] for row in after] == list("012345")


@pytest.mark.parametrize("cut", [1, 2, 30])
def test_a_cut_row_is_run_again(tmp_path, cut):
    reclaimbench(SMALL, "--out", tmp_path)
    table = tmp_path / "results.csv"
    table.write_bytes(table.read_bytes()[:-cut])
    reclaimbench(SMALL, "--out", tmp_path)
    assert [(row["run"], row["outcome"]) for row in rows(table)] == [(n, "ok") for n in "01234567"]


def test_another_experiment_is_refused_and_nothing_changes(tmp_path):
    reclaimbench(ONE, "--out", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "different experiment" in reclaimbench(SMALL, "--out", tmp_path, status=2).stderr
    reclaimbench(ONE, "--out", tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    (tmp_path / "results.json").unlink()
    assert "unknown experiment" in reclaimbench(ONE, "--out", tmp_path, status=2).stderr


def test_a_changed_binary_is_refused(tmp_path):
    command = [ONE, "--external", [f"peer={tmp_path}/peer"], "--out", tmp_path / "out"]
    script(tmp_path / "peer", SYNCHROBENCH % 16)
    reclaimbench(*command)
    script(tmp_path / "peer", SYNCHROBENCH % 17)
    assert "have since changed" in reclaimbench(*command, status=2).stderr


def test_a_folder_in_use_is_refused(tmp_path):
    with subprocess.Popen(words([COMMAND, ONE, "--repeat 9000 --out", tmp_path]),
                          stderr=subprocess.PIPE) as first:
        first.stderr.readline()
        second = reclaimbench(ONE, "--repeat 9000 --out", tmp_path, status=None)
        first.terminate()
    assert second.returncode == 2 and "in use" in second.stderr


def test_a_crash_is_an_outcome_and_the_sweep_goes_on(tmp_path):
    reclaimbench("sweep --structures faulty,lazy-list --schemes ebr --threads 1 --updates 20",
                 "--ops 100 --repeat 1 --bin", FAULTY.parent, "--out", tmp_path,
                 env={"FAULT": "crash"})
    found = {row["structure"]: row for row in rows(tmp_path / "results.csv")}
    assert (found["faulty"]["outcome"], found["faulty"]["ops_per_sec"]) == ("crashed", "")
    assert found["lazy-list"]["outcome"] == "ok"


@pytest.mark.parametrize("body, outcome, rate", [
    (SYNCHROBENCH % 16, "ok", "1000.5"), (SYNCHROBENCH % 17, "corrupt", "1000.5"),
    ("kill -SEGV $$", "crashed", ""), ("echo nothing", "crashed", ""), ("sleep 600", "hung", ""),
    ("yes", "hung", ""),
])
def test_external_outcomes(tmp_path, body, outcome, rate):
    peer = script(tmp_path / "my peer", body)
    reclaimbench(ONE, "--repeat 1 --timeout 3000 --external", [f"=peer={peer}"], "--out", tmp_path)
    row = rows(tmp_path / "results.csv")[1]
    assert (row["scheme"], row["outcome"], row["ops_per_sec"]) == ("'=peer", outcome, rate)


@pytest.mark.parametrize("arguments, complaint", [
    ("--threads 0", "'0'"), ("--updates 20,150", "'150'"), ("--threads 1,,2", "commas"),
    ("--schemes magic", "'magic'"), ("--structures tree", "'tree'"), ("--algorithms x", "'x'"),
    ("--sizes 100 --range 10", "--range 10"), ("--max-memory lots", "'lots'"),
    ("--external nameless", "NAME=PATH"), ("--external x=/no/such", "not an executable"),
    ("--external ebr=/bin/true", "taken"), ("--external x=/bin/true --zipf 1", "--zipf"),
    ("--repeat 10000 --sizes " + ",".join(map(str, range(1, 99))), "the limit is"),
])
def test_bad_usage_leaves_no_folder(tmp_path, arguments, complaint):
    done = reclaimbench("sweep", arguments, "--out", tmp_path / "out", status=2)
    assert complaint in done.stderr and done.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_the_course_preset():
    cases = plan.expand(PRESETS["course"].grids, Catalog())
    assert {(c.settings["initial"], c.settings["range"], c.settings["threads"],
             c.settings["update_pct"]) for c in cases} == {
        (size, 2 * size, threads, updates) for size in (1024, 2048, 4096, 8192, 16384)
        for threads in (1, 2, 4, 8) for updates in (0, 20, 50)}


def test_a_flag_goes_only_to_the_binaries_that_can_take_it(tmp_path):
    reclaimbench("sweep --structures ltqueue,receive-livelock --stall 5 --rates 100 --threads 1",
                 "--duration 10 --repeat 1 --out", tmp_path)
    assert {row["scheme"] for row in rows(tmp_path / "results.csv")} == {
        "", "none", "unsafe", "refcount", "ebr", "urcu", "hp", "delay", "he", "ibr", "hyaline",
        "deferred-rc"}


@pytest.mark.parametrize("flags, stall", [("", ("5", "5")), ("--stall 7", ("5", "7"))])
def test_a_presets_stall_follows_the_duration(tmp_path, flags, stall):
    reclaimbench("sweep --preset quick --structures lazy-list --schemes ebr --threads 1",
                 "--updates 50 --duration 20 --repeat 1", flags, "--out", tmp_path)
    assert [(row["stall_at_ms"], row["stall_ms"]) for row in rows(tmp_path / "results.csv")
            if row["stall_at_ms"]] == [stall]

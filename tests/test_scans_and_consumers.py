"""Range scans, queues with many consumers, garbage in bytes, and the flags of hash tables."""

import json

import pytest

from support import BIN, FIXTURES, FRESH, LIST, SAFE, reclaimbench, record, run

QUEUE = BIN / "ms-queue-ebr"


def about(path):
    return json.loads(run(path, "--describe").stdout)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    reclaimbench("build --schemes ebr --out", folder, FIXTURES / "faulty_scan.c",
                 FIXTURES / "faulty_consumers.c", env={**FRESH, "CFLAGS": "-O1"}, timeout=900)
    return folder


@pytest.mark.parametrize("binary", [each for each in SAFE if each.kind == "set"],
                         ids=lambda binary: binary.name)
def test_every_scan_passes_the_check(binary):
    for algorithm in filter(None, about(binary.path)["scans"].split(",")):
        result = record(binary.path, "-x", algorithm,
                        "-t 2 -i 40 -u 30 -n 2000 -S 1 --scan 20 --scan-length 30 --check")
        assert (result["linearizable"], result["scans"]) == (True, 800)


@pytest.mark.parametrize("flags, updates", [("-u 20", 20), ("-u 60 -f 0", 30), ("-u 10 -A", 10)])
def test_scans_come_out_of_the_reads(flags, updates):
    result = record(LIST, flags, "-i 32 -n 20000 -S 1 --scan 30")
    assert (result["scan_pct"], result["scan_length"]) == (30, 100)
    assert 5950 <= result["scans"] <= 6000
    assert abs(result["effective_update_pct"] - updates) < 2


@pytest.mark.parametrize("flags, keys", [("--scan-length 1", 1), ("--scan-length 7 --zipf 1", 7),
                                         ("--scan-length 7", 7), ("--scan-length 2147483647", 20)])
def test_a_scan_covers_its_length_of_a_full_set(flags, keys):
    result = record(LIST, "-i 20 -r 20 -n 500 --scan 100 --check", flags)
    assert (result["update_pct"], result["scanned_keys"]) == (0, 500 * keys)


def test_scans_of_the_widest_range_are_checked():
    result = record(LIST, "-i 50 -r 2147483647 -A -n 2000 --scan 10 --scan-length 2000000000",
                    "--check")
    assert (result["linearizable"], result["checked_ops"]) == (True, 2000)


@pytest.mark.parametrize("binary, flags, complaint", [
    ("hash-set-ebr", "--scan 5", "has no range scan"), ("stack-ebr", "--scan 5", "no range scan"),
    ("stack-ebr", "--scan-length 5", "--scan-length cannot be used"),
    ("lazy-list-ebr", "--scan 60 -u 50", "--scan '60': expected at most 50"),
    ("lazy-list-ebr", "--scan-length 0", "expected a whole number from 1"),
    ("lazy-list-ebr", "-l 2", "unknown option '-l'"),
    ("ltqueue-ebr", "--consumers 2", "does not set many_consumers"),
    ("ms-queue-ebr", "--consumers 0", "expected a whole number from 1")])
def test_what_a_structure_lacks_is_refused(binary, flags, complaint):
    assert complaint in run(BIN / binary, flags, status=2).stderr


def test_a_binary_says_what_it_can_do():
    assert (about(LIST)["scans"], about(LIST)["many_consumers"]) == ("lazy,coupling,frugal", False)
    assert (about(QUEUE)["scans"], about(QUEUE)["many_consumers"]) == ("", True)


@pytest.mark.parametrize("fault, on_sight, words", [
    ("repeats", True, "which it had just reported"), ("swaps", True, "which is out of order"),
    ("overruns", True, "which is outside its range"), ("skips", False, "The scan left out the key"),
    ("invents", False, "The scan reported the key")])
def test_a_broken_scan_is_caught_and_explained(faulty, fault, on_sight, words):
    flags, env = "-i 8 -n 2000 -S 1 --scan 20 --scan-length 6", {"FAULT": fault}
    result = record(faulty / "faulty_scan-ebr", flags, env=env, status=int(on_sight))
    assert not on_sight or "scans reported a key" in result["detail"]
    assert words in run(faulty / "faulty_scan-ebr", flags, "--check", env=env, status=1).stderr


def test_the_stalled_reader_scans(faulty):
    command = [faulty / "faulty_scan-ebr", "-d", "20", "--stall", "5"]
    assert record(command, env={"FAULT": "when-stalled"})["outcome"] == "ok"
    result = record(command, "--scan 1", env={"FAULT": "when-stalled"}, status=1)
    assert "the stalled scan reported" in result["detail"]


def test_a_hash_table_takes_synchrobenchs_flags(faulty):
    table = faulty / "faulty_scan-ebr"
    for flags in ("-l 3 -a 0 -s 0", "--load-factor 3 --move-rate 0 --snapshot-rate 0"):
        done = run(table, flags, "-n 10 --format json")
        assert "load factor 3" in done.stderr and json.loads(done.stdout)["load_factor"] == 3
    assert "moves a key" in run(table, "-a 5", status=2).stderr
    assert "takes a snapshot" in run(table, "-s 5", status=2).stderr


def test_a_range_whose_half_cannot_fit_starts_small():
    done = run(LIST, "-r 2147483647 -n 10 --max-memory 8G --format json")
    assert json.loads(done.stdout)["initial"] == 256 and "-i is taken as 256" in done.stderr
    assert record(LIST, "-r 2000 -n 10 --max-memory 17000 -u 0")["initial"] == 1000


def test_garbage_is_given_in_bytes_too():
    result = record(BIN / "lazy-list-none", "-i 8 -n 2000")
    assert result["peak_garbage_bytes"] == 16 * result["removed"] > 0
    assert result["avg_garbage_bytes"] == pytest.approx(16 * result["avg_garbage"], abs=1)


@pytest.mark.parametrize("flags", ["-t 1 --consumers 3", "-t 3 --consumers 2 -u 60 -i 0 -r 9",
                                   "-t 2 --consumers 2 -u 50 --check --jostle"])
def test_many_consumers_take_every_item_once(flags):
    result = record(QUEUE, flags, "-n 1000")
    assert result["removed"] == result["initial"] + result["added"] and result["final_size"] == 0
    assert result["linearizable"] is (True if "--check" in flags else None)


@pytest.mark.parametrize("fault", ["lose", "share", "swap"])
def test_the_audit_catches_a_fault_among_many_consumers(faulty, fault):
    command = [faulty / "faulty_consumers-ebr", "--consumers", "3", "-n", "500"]
    assert record(command)["outcome"] == "ok"
    assert record(command, env={"FAULT": fault}, status=1)["outcome"] == "corrupt"

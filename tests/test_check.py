"""--check on running binaries."""

import json

from support import BIN, FAULTY, LIST, SAFE, each_variant, reclaimbench, record, run


@each_variant([binary for binary in SAFE if binary.kind != "accounts"])
def test_safe_pairs_are_linearizable(binary, algorithm):
    result = record(binary.path, "-x", algorithm, "--check -t 3 -i 6 -u 50 -n 10000 -S 1")
    assert result["linearizable"] is True
    assert result["checked_ops"] >= result["ops"] > 0


def test_a_wrong_answer_passes_the_audit_but_not_the_check():
    wrong, flags = {"FAULT": "wrong-answer"}, "-i 4 -n 2000 -S 1 --format json"
    assert record(FAULTY, flags, env=wrong)["outcome"] == "ok"
    done = run(FAULTY, flags, "--check", env=wrong, status=1)
    assert json.loads(done.stdout)["linearizable"] is False
    assert "Key 3 is not linearizable" in done.stderr
    assert "<-- cannot be explained" in done.stderr and done.stderr.count("\n") < 15


def test_verify_fails_on_it(tmp_path):
    done = reclaimbench("verify --structures faulty --threads 1 --bin", FAULTY.parent, "--out",
                        tmp_path, env={"FAULT": "wrong-answer"}, status=1)
    assert "UNEXPECTED: not-linearizable" in done.stdout


def test_an_exhausted_budget_is_not_a_pass():
    flags = "--check --check-budget 1 -n 1000"
    assert record(BIN / "stack-ebr", flags)["linearizable"] is None
    done = run(BIN / "stack-ebr", flags)
    assert "Linearizable  : unknown" in done.stdout and "not a pass" in done.stderr


def test_a_history_with_no_overlap_says_so():
    """Two lone lookups seldom overlap, and the warning must agree with the count either way."""
    done = run(LIST, "--check -t 2 -n 1 -u 0 --format json")
    assert ("tested no concurrency" in done.stderr) == \
        (json.loads(done.stdout)["overlapping_ops"] == 0)
    assert "concurrency" not in run(LIST, "--check -n 10").stderr


def test_it_is_off_by_default():
    assert record(LIST, "-n 10")["linearizable"] is None


def test_memory_does_not_grow_with_the_history():
    short, long = (record(LIST, "--check -i 16 -n", ops)["peak_rss_kb"]
                   for ops in (300_000, 3_000_000))
    assert long < short + 30_000  # The events of the long run alone would take 120 MB.


def test_it_combines_with_the_other_modes():
    result = record(BIN / "stack-hp", "--check -t 2 -d 50 --warmup 20 --stall 10 --latency")
    assert result["linearizable"] is True

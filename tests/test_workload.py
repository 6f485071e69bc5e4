"""What the harness does, and what it prints."""

import csv
import re
import subprocess

import pytest

from support import BIN, LIST, SAFE, record, run, safe_variants

FIELDS = """format_version structure scheme algorithm allocator threads update_pct initial range
    seed duration_ms ops ops_per_sec effective_update_pct added removed final_size expected_size
    allocated freed leaked leaked_bytes peak_garbage avg_garbage peak_rss_kb outcome""".split()


def counts(text, label):
    return [int(n) for n in re.findall(rf"(?m)^ *{label} *: (\d+)", text)]


def test_json_and_csv_hold_the_same_fields():
    result = record(LIST, "-n 1000 -S 3")
    [row] = csv.DictReader(run(LIST, "-n 1000 -S 3 --format csv").stdout.splitlines())
    assert list(row) == list(result)
    assert all(result[name] is not None for name in FIELDS)
    assert row["added"] == str(result["added"])
    assert result["ops_per_sec"] == pytest.approx(1e6 / result["duration_ms"], rel=1e-6)


def test_text_suits_synchrobench_scripts():
    text = run(LIST, "-t 2 -n 5000").stdout
    rate = r": \d+ \(\d+\.\d{6} / s\)\n"
    assert re.search(r"Set size      : (\d+) \(expected: \1\)\nDuration      : \d+ \(ms\)\n"
                     rf"#txs          {rate}#read txs     {rate}  #contains   {rate}"
                     rf"#eff\. upd rate: \d+\.\d{{6}}\n#update txs   {rate}  #upd trials {rate}"
                     rf"#aborts       {rate}", text)
    assert text.count("#txs") == 1
    cut = subprocess.run("awk '/#txs/ {print $4}' | cut -c2-", shell=True, input=text, text=True,
                         capture_output=True)
    assert float(cut.stdout) > 0
    assert counts(text, "#read txs")[0] + counts(text, "#update txs")[0] == 10000
    assert sum(counts(text, "#added") + counts(text, "#removed")) == counts(text, "#update txs")[0]


@pytest.mark.parametrize("structure", sorted({b.structure for b in SAFE}))
def test_a_seed_fixes_the_counts_under_every_scheme(structure):
    """Whether a queue's front is found does depend on how the two threads interleave."""
    names = "add|remove|contains" + ("" if structure.endswith("queue") else "|found")
    seen = {tuple(re.findall(rf"(?m)^ +#(?:{names})\w* +: \d+$",
                             run(b.path, "-x", algorithm, "-S 9 -n 5000 -u 30 -f 0").stdout))
            for b in SAFE if b.structure == structure for algorithm in safe_variants(b)}
    assert len(seen) == 1 and len(seen.pop()) >= 6


def test_the_reported_seed_repeats_the_run():
    first = run(LIST, "-n 20000").stdout
    again = run(LIST, "-n 20000 -S", counts(first, "Seed")[0]).stdout
    assert counts(again, "#found") == counts(first, "#found")
    assert counts(run(LIST, "-n 20000 -S 1").stdout, "#found") != \
        counts(run(LIST, "-n 20000 -S 2").stdout, "#found")


def test_effective_and_attempted_updates():
    assert record(LIST, "-n 50000 -S 1")["effective_update_pct"] == pytest.approx(20, abs=0.1)
    attempted = run(LIST, "-n 50000 -S 1 -f 0")
    assert counts(attempted.stdout, "#update txs")[0] == pytest.approx(10000, rel=0.03)
    assert sum(counts(attempted.stdout, "#(?:added|removed)")) == pytest.approx(5000, rel=0.06)
    assert attempted.stderr == ""


def test_alternate_removes_what_it_inserted():
    text = run(LIST, "-A -n 20000 -S 1 -i 64 -r 1000000").stdout
    assert counts(text, "#remove") == counts(text, "#removed") == [2000]


@pytest.mark.parametrize("arguments, cause", [
    ("-u 100", "half of all inserts"), ("-i 64 -r 2147483647", "sparse"), ("-i 64 -r 64", "full"),
])
def test_a_missed_update_rate_is_explained(arguments, cause):
    assert cause in run(LIST, arguments, "-n 20000 -S 1").stderr


def test_warm_up_is_audited_but_not_measured():
    result = record(BIN / "lazy-list-none", "--warmup 200 -n 100")
    assert (result["ops"], result["outcome"]) == (100, "ok")
    assert result["leaked"] == result["removed"] >= 9


def test_latency_percentiles_are_ordered():
    result = record(LIST, "--latency -n 20000 -t 2")
    figures = [result[f"latency_{name}_ns"] for name in ("p50", "p99", "p999", "max")]
    assert 0 < figures[0] and figures == sorted(figures)
    assert record(LIST, "-n 100")["latency_p50_ns"] is None


@pytest.mark.parametrize("algorithm, keys, size", [
    ("frugal", 512, 64), ("frugal", 513, 16), ("lazy", 512, 16)])
def test_only_a_short_frugal_list_has_padded_nodes(algorithm, keys, size):
    leaky = record(BIN / "lazy-list-none", "-n 1000 -x", algorithm, "-r", keys)
    assert leaky["leaked_bytes"] == size * leaky["leaked"] > 0


def test_garbage_is_sampled():
    leaky = record(BIN / "lazy-list-none", "-n 50000")
    assert leaky["peak_garbage"] == leaky["removed"] == leaky["leaked_bytes"] / 16
    assert 0 < record(LIST, "-n 50000")["peak_garbage"] < 500


def test_a_full_range_of_millions_fills():
    """A quadratic prefill would take hours."""
    assert record(LIST, "-i 2000000 -r 2000000 -n 1 -u 0")["final_size"] == 2000000


def test_allocator_is_detected_at_run_time():
    linked = "jemalloc" in run("ldd", LIST).stdout
    assert record(LIST, "-n 1")["allocator"] == ("jemalloc" if linked else "libc")
    assert record(LIST, "-n 1", env={"LD_PRELOAD": "libc.so.6"})["allocator"] == "libc"

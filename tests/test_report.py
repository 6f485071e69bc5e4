"""The report, comparisons, shards, and Synchrobench's own logs."""

import random
import re

import pytest

from rbench.results.origins import load
from rbench.results.ratios import ratio
from rbench.results.run import Run
from support import FIXTURES, reclaimbench, rows

HEADER = "structure,scheme,threads,update_pct,initial,ops_per_sec,leaked,outcome\n"


def folder_of(path, rates_by_scheme, outcome="ok"):
    path.mkdir()
    (path / "results.csv").write_text(HEADER + "".join(
        f"list,{scheme},1,20,8,{rate},0,{outcome}\n"
        for scheme, rates in rates_by_scheme.items() for rate in rates))
    return path


def test_the_report_is_self_contained_and_has_a_twin(tmp_path):
    reclaimbench("plot", FIXTURES / "results-format-1", "--out", tmp_path)
    page, twin = ((tmp_path / f"report.{kind}").read_text() for kind in ("html", "md"))
    sources = re.findall(r'(?:src|href)="(.{5})', page)
    assert set(sources) == {"data:"} and len(sources) == len(list(tmp_path.glob("*.svg")))
    assert all((tmp_path / name).exists() for name in re.findall(r"\]\((.*)\)", twin))
    for text in (page, twin):
        assert all(fact in text for fact in ("24 runs: 24 ok", "2 cores", "reclaimbench sweep"))


def test_statements_follow_the_data_and_names_stay_text(tmp_path):
    data = folder_of(tmp_path / "in", {"ebr": [10, 11, 12], "<b>|x": [32, 33, 34], "unsafe": [99]})
    reclaimbench("plot", data, "--out", tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;|x is the fastest here, at 3.00 times ebr.</p>" in page and "<b>" not in page
    assert r"| \<b\>\|x |" in (tmp_path / "report.md").read_text()


@pytest.mark.parametrize("scheme, excused", [("unsafe", True), ("ebr", False)])
def test_only_an_unsafe_schemes_failures_are_excused(tmp_path, scheme, excused):
    reclaimbench("plot", folder_of(tmp_path / "in", {scheme: [1]}, "corrupt"), "--out", tmp_path)
    assert ("unsafe on purpose" in (tmp_path / "report.md").read_text()) == excused


def test_intervals_cover_the_truth_about_95_times_in_100():
    draw = random.Random(1).lognormvariate
    found = [ratio([1.3 * draw(0, 0.2) for _ in range(5)], [draw(0, 0.1) for _ in range(4)])
             for _ in range(2000)]
    assert 0.94 < sum(each.low <= 1.3 <= each.high for each in found) / len(found) < 0.98


@pytest.mark.parametrize("after, outcome, verdict, status", [
    ([50, 51, 52], "ok", "slower", 1), ([200, 201, 202], "ok", "faster", 0),
    ([60, 100, 140], "ok", "inconclusive", 0), ([97, 98, 97], "ok", "slower", 0),
    ([50], "ok", "too few runs", 0), ([100], "corrupt", "now fails", 1),
])
def test_compare(tmp_path, after, outcome, verdict, status):
    folders = (folder_of(tmp_path / "before", {"ebr": [100, 101, 102]}),
               folder_of(tmp_path / "after", {"ebr": after}, outcome))
    assert verdict in reclaimbench("compare", *folders).stdout.splitlines()[1]
    reclaimbench("compare", *folders, "--fail-on-regression", status=status)


@pytest.mark.parametrize("scheme, unsafe, expected", [
    ("mine", "1", False), ("mine", "0", True), ("mine", "", True), ("delay 5 ms", "", False)])
def test_a_row_says_whether_its_scheme_may_fail(scheme, unsafe, expected):
    run = Run({"scheme": scheme, "unsafe": unsafe, "outcome": "crashed"})
    assert run.is_unexpected_failure == expected


def test_shards_cover_the_sweep_once_and_pool_again(tmp_path):
    sweep = "sweep --schemes none,ebr --threads 1,2 --updates 0 --sizes 8 --ops 10 --repeat 2"
    shards = [tmp_path / str(k) for k in (1, 2, 3)]
    for shard in shards:
        reclaimbench(sweep, "--shard", f"{shard.name}/3", "--out", shard)
    for shard in shards[:2]:
        assert {row["threads"] for row in rows(shard / "results.csv")} == {shard.name}
    [origin] = load(shards)
    assert len(origin.runs) == 8
    reclaimbench(sweep, "--shard 2/3 --out", shards[0], status=2)
    reclaimbench(sweep, "--shard 4/3", status=2)


def test_a_folder_of_synchrobench_logs(tmp_path):
    for name, text in {"MUTEX-lazy-list-n2-i256-u10.1": "#txs          : 5 (1000.5 / s)\r\n",
                       "MUTEX-lazy-list-n4-i256-u10.1": "Segmentation fault\n"}.items():
        (tmp_path / f"{name}.log").write_text(text)
    assert [(run["scheme"], run["threads"], run.get("ops_per_sec"), run["outcome"])
            for run in load([tmp_path])[0].runs] == [
        ("MUTEX-lazy-list", "2", "1000.5", "ok"), ("MUTEX-lazy-list", "4", None, "crashed")]
    assert "throughput-threads" in reclaimbench("plot", tmp_path, "--out", tmp_path).stdout

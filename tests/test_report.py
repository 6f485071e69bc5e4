"""The report, comparisons, shards, and Synchrobench's own logs."""

import json
import random
import re

import pytest

import made_up
from in_process import reclaimbench
from made_up import check, sweep
from rbench.reports.failures import failures_of
from rbench.reports.standings import Answer, ratio_over_settings, standings
from rbench.reports.summary import for_terminal
from rbench.results.origins import load
from rbench.results.ratios import ratio
from rbench.results.run import Run
from support import FIXTURES, rows

HEADER = "structure,scheme,threads,update_pct,initial,ops_per_sec,leaked,outcome\n"


def folder_of(path, rates_by_scheme, outcome="ok"):
    path.mkdir()
    (path / "results.csv").write_text(HEADER + "".join(
        f"list,{scheme},1,20,8,{rate},0,{outcome}\n"
        for scheme, rates in rates_by_scheme.items() for rate in rates))
    return path


def report(folder, *more):
    """The Markdown, without its escapes."""
    reclaimbench("plot", folder, *more, "--out", folder / "out")
    return (folder / "out/report.md").read_text().replace("\\", "")


def summary_of(folder, runs, **checks):
    return for_terminal(load([made_up.folder_of(folder, runs, **checks)])[0])


def answer(folder, runs, **checks):
    [origin] = load([made_up.folder_of(folder, runs, **checks)])
    [standing] = standings(origin, failures_of(origin))
    return standing.answer()


def test_the_report_is_self_contained_and_has_a_twin(tmp_path):
    reclaimbench("plot", FIXTURES / "results-format-1", "--out", tmp_path)
    page, twin = ((tmp_path / f"report.{kind}").read_text() for kind in ("html", "md"))
    ids = re.findall(r' id="(.*?)"', page)
    assert len(ids) == len(set(ids)) and "url(" not in page
    assert {f"#{name}" for name in ids} >= set(re.findall(r'(?:src|href)="(.*?)"', page))
    assert page.count("<figcaption>") == len(list(tmp_path.glob("*.svg"))) > 0
    for target in re.findall(r"\]\((.*?)\)", twin):
        assert (tmp_path / target).exists() or f'id="{target[1:]}"' in twin
    for text in (page, twin):
        assert all(fact in text for fact in ("24 runs: 24 ok", "2 cores", "reclaimbench sweep"))
    assert not list(tmp_path.glob(".*"))


def test_statements_follow_the_data_and_names_stay_text(tmp_path):
    made_up.folder_of(tmp_path, sweep({"ebr": 11, "<i>|x": 33, "unsafe": 99}))
    assert "Fastest for list: <i>|x; 3.00 times ebr (3.00 to 3.00)." in report(tmp_path)
    assert "<i>" not in (tmp_path / "out/report.html").read_text()
    assert r"| \<i\>\|x |" in (tmp_path / "out/report.md").read_text()


def test_the_fastest_is_judged_over_all_settings_and_not_at_one(tmp_path):
    runs = sweep({"ebr": 100, "hp": 200}) + sweep({"ebr": 400, "hp": 100}, threads=[2, 4])
    stalled = sweep({"ebr": 1, "hp": 9999}, stall_ms=50)
    assert answer(tmp_path, runs + stalled) == Answer("ebr", "2.00 times hp (2.00 to 2.00)", True)


@pytest.mark.parametrize("hp, fastest, reason", [
    ([50, 51, 49], "ebr", "2.00 times hp"), ([99, 100.5, 100], "ebr and hp", "same: "),
    ([20, 90, 300], "ebr or hp", "inconclusive: "), ([50], "ebr or hp", "(too few runs)")])
def test_faster_same_and_inconclusive_are_told_apart(tmp_path, hp, fastest, reason):
    runs = sweep({"ebr": 100}) + [sweep({"hp": rate})[0] for rate in hp]
    found = answer(tmp_path, runs)
    assert found.fastest == fastest and reason in found.reason


def test_with_no_repeats_only_a_lead_at_every_setting_counts(tmp_path):
    def once(*rates_of_hp):
        return [run for threads, rate in enumerate(rates_of_hp, 1)
                for run in sweep({"ebr": 100, "hp": rate}, threads=[threads])[:2]]

    assert answer(tmp_path, once(10, 12, 11)).fastest == "ebr"
    assert answer(tmp_path, once(10, 120, 80)).fastest == "ebr or hp"


def test_what_leaks_is_unsafe_or_failed_a_check_is_never_the_answer(tmp_path):
    runs = sweep({"none": 900, "unsafe": 900, "mine": 900, "ebr": 100, "hp": 50})
    runs += sweep({"leaky": 900}, leaked=3)
    checks = [check("mine", "UNEXPECTED: data-race"), check("ebr", "linearizable"),
              check("ebr", "not-linearizable", algorithm="untagged", unsafe=1)]
    assert answer(tmp_path, runs, verify=checks).fastest == "ebr"


def test_no_conclusion_is_drawn_from_disturbed_runs(tmp_path):
    busy = sweep({"ebr": 100, "hp": 221}, threads=[2, 4], cpu_share=0.45)
    steady = sweep({"ebr": 100, "hp": 50}, sizes=[16, 32, 64], cpu_share=0.99)
    assert answer(tmp_path, busy + steady).reason.startswith("2.00 times hp")
    assert answer(tmp_path, busy + steady[:6]).fastest == "no conclusion"
    for text in (summary_of(tmp_path, busy), report(tmp_path)):
        assert "12 of 12 runs were disturbed" in text and "no conclusion" in text
        assert "2.21" not in text and "0.45" not in text


@pytest.mark.parametrize("membarrier", ["true", "false"])
def test_it_says_when_membarrier_was_not_in_use(tmp_path, membarrier):
    summary = summary_of(tmp_path, sweep({"hp": 9}, membarrier=membarrier))
    for text in (summary, report(tmp_path)):
        assert ("membarrier was not in use" in text) == (membarrier == "false")


def test_a_stopped_sweep_and_skipped_files_are_named(tmp_path):
    manifest = {"format_version": 1, "hardware": {}, "software": {}, "planned_runs": 1260}
    (tmp_path / "results.json").write_text(json.dumps(manifest))
    for number in range(7):
        (tmp_path / f"stray-{number}.csv").write_text("a,b\n")
    summary = summary_of(tmp_path, sweep({"ebr": 9}, threads=range(1, 9))[:23])
    written = report(tmp_path)
    for text in (summary, written):
        assert "23 of 1,260 runs: 23 ok" in text and "skipped 7 files: stray-0.csv" in text
    assert "stray-6.csv" in written


@pytest.mark.parametrize("scheme, excused", [("unsafe", True), ("ebr", False)])
def test_only_an_unsafe_schemes_failures_are_excused(tmp_path, scheme, excused):
    text = report(made_up.folder_of(tmp_path, sweep({scheme: 1}, outcome="corrupt")))
    assert ("unsafe on purpose" in text) == excused
    assert (f"list-{scheme} lazy failed" in text) != excused


def test_a_trace_is_taken_only_from_inside_the_results(tmp_path):
    folder = tmp_path / "results"
    outside = tmp_path / "notes.txt"
    outside.write_text("my own notes")
    names = {"ebr": "long.txt", "hp": "../notes.txt", "he": str(outside), "ibr": "link.txt"}
    made_up.folder_of(folder, sweep(dict.fromkeys(names, 9)), verify=[
        check(scheme, "UNEXPECTED: data-race", trace=name) for scheme, name in names.items()])
    (folder / "long.txt").write_text("thread 1 reads a freed node\n" * 100_000)
    (folder / "link.txt").symlink_to(outside)
    text = report(folder)
    assert 0 < text.count("thread 1 reads a freed node") < 100 and "rest is in long.txt" in text
    assert "my own notes" not in text and text.count("was not with the results") == 3


def test_a_folder_of_memchecks_alone_gives_the_table_of_leaks(tmp_path):
    checks = [check(scheme, "leaks" if leak else "clean", threads=threads, initial=size,
                    in_use_blocks=leak * threads * size, in_use_bytes=16 * leak * threads * size)
              for scheme, leak in (("none", 1), ("ebr", 0), ("hp", 0))
              for threads in (1, 2, 4) for size in (100, 1000)]
    text = report(made_up.folder_of(tmp_path, [], memcheck=checks))
    assert "| scheme | size | 1 thread | 2 threads | 4 threads |" in text
    assert "| none | 1000 | 1,000 (16,000 bytes) | 2,000 (32,000 bytes) | 4,000 (64,000" in text
    assert "| ebr, hp | 100 | 0 | 0 | 0 |" in text and "18 Valgrind runs" in text
    assert (tmp_path / "out/list-valgrind-leaks-threads-none.png").exists()
    assert "| ebr, hp |" in report(made_up.folder_of(tmp_path, [], memcheck=checks[6:]))


def test_the_ratios_to_peers_come_first_and_leave_out_disturbed_runs(tmp_path):
    study = {"study": "lists", "structure": "lazy-list"}
    runs = sweep({"ebr": 300, "hp": 100}, **study) + sweep({"ebr": 100})
    runs += sweep({"synchrobench-spin": 200}, algorithm="external", **study)
    runs += sweep({"ebr": 1, "synchrobench-spin": 9}, threads=[2], cpu_share=0.3, **study)
    runs += sweep({"theirs": 25}, algorithm="external")
    first_screen = report(made_up.folder_of(tmp_path, runs), "--only list-").split("## Contents")[0]
    assert re.findall(r"(?m)^- (\d.*)", first_screen) == [
        "1.50 lazy list / Synchrobench", "4.00 list ebr / theirs (faster: 4.00 to 4.00)"]


def test_every_line_has_a_verdict_or_says_why_not(tmp_path):
    runs = [run for name in ("seqlock", "rwlock") for run in
            sweep({"": 9}, structure="accounts", algorithm=name, peak_garbage=0)]
    runs += sweep({"": 9}, structure="ltqueue-mpi", algorithm="paper", peak_garbage=0)
    passed = [check("", "consistent", structure="accounts", algorithm="seqlock")]
    text = summary_of(tmp_path, runs, verify=passed)
    for ending in ("seqlock .* not run +ok +consistent", "rwlock .* not run +ok +not checked",
                   "paper .* not under MPI +ok +audited, but not explored"):
        assert re.search(f"(?m)^{ending}$", text)
    assert "-" not in text.split() and "cannot follow MPI" in text


def test_the_interval_over_settings_covers_the_truth_about_95_times_in_100():
    """The true ratios are 0.5, 2 and 8, and the machine's speed drifts from repeat to repeat."""
    draw = random.Random(1).lognormvariate
    covered = 0
    for _ in range(1000):
        speeds = {cell: [draw(0, 0.5) for _ in range(3)] for cell in range(3)}
        ours = {cell: [speed * 0.5 * 4 ** cell * draw(0, 0.1) for speed in repeats]
                for cell, repeats in speeds.items()}
        found = ratio_over_settings(ours, speeds)
        covered += found.low <= 2 <= found.high
    assert 930 < covered < 970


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

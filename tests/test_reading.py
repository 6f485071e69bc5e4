"""Runs are read from logs, from the binaries' own output, and from what other programs save."""

import json
import shutil
import tracemalloc

import pytest

import printouts
from in_process import reclaimbench
from rbench import decoding
from rbench.errors import ResourceError, UsageError
from rbench.grading.rubric import read_rubric
from rbench.results.origins import load
from rbench.results.records import read_runs
from support import BIN, FIXTURES, LIST, ROOT, run

HEADER = "structure,scheme,threads,update_pct,initial,ops_per_sec,leaked,outcome\n"


def origin_of(folder, files):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    [origin] = load([folder])
    return origin


def cells(runs, *columns):
    return [tuple(each.text(column) for column in columns) for each in runs]


@pytest.mark.parametrize("printout", printouts.ALL)
@pytest.mark.parametrize("name", ["monday", "x-n9-i9-u10.1.log"])
def test_every_run_of_a_log_is_read_with_the_settings_in_its_text(tmp_path, printout, name):
    runs = origin_of(tmp_path, {name: printout(1000) + printout(2000) + printout(3000)}).runs
    assert cells(runs, "threads", "initial", "range", "update_pct", "outcome") == \
        [("4", "1024", "2048", "10", "ok")] * 3
    assert [each.figure("ops_per_sec") for each in runs] == [1000, 2000, 3000]
    assert len(set(cells(runs, "structure", "scheme"))) == 1


@pytest.mark.parametrize("printout", printouts.CHECKED)
def test_a_failed_check_fails_its_own_run_and_no_other(tmp_path, printout):
    runs = origin_of(tmp_path, {"a.log": printout() + printout(is_right=False) + printout()}).runs
    assert [each["outcome"] for each in runs] == ["ok", "corrupt", "ok"]


@pytest.mark.parametrize("text, outcomes", [
    ("#txs 2\t(5\n// WRONG size. 1 + 1 != 1\n#txs 2\t(5\n", ["ok", "corrupt"]),
    ("#txs 2\t(5\n// WRONG size. 1 + 1 != 1\n", ["corrupt"]),
    ("#txs : 5 (5.0 / s)\nSet size : 1 (expected: 2)\n", ["corrupt"]),
    (printouts.synchrobench().partition("Thread 0")[0] + printouts.synchrobench(),
     ["crashed", "ok"]),
    (printouts.java() + "  Throughput (ops/s): \t7.0\n", ["ok", "ok"]),
])
def test_where_one_run_ends_and_the_next_begins(tmp_path, text, outcomes):
    runs = origin_of(tmp_path, {"a-n2-i8-u0.log": text}).runs
    assert [each["outcome"] for each in runs] == outcomes
    assert len(set(cells(runs, "scheme", "threads", "initial", "update_pct"))) == 1


@pytest.mark.parametrize("outcome", ["corrupt", "crashed", "hung", "memory-limit", "interrupted"])
def test_a_log_of_ours_has_the_outcome_that_it_states(tmp_path, outcome):
    text = run(LIST, "-n 10 -i 8").stdout
    runs = origin_of(tmp_path, {"a.txt": text.replace(": ok", f": {outcome}") + text}).runs
    assert cells(runs, "structure", "scheme", "outcome") == [
        ("lazy-list", "ebr", outcome), ("lazy-list", "ebr", "ok")]


def test_whatever_is_skipped_is_named(tmp_path):
    (tmp_path / "older").mkdir()
    origin = origin_of(tmp_path, {"a.log": printouts.clht(), "notes.md": "Ran it twice.\n",
                                  "b.log.gz": b"\x1f\x8b..", "empty.log": "", "c.csv": "x,y\n"})
    assert len(origin.runs) == 1
    names = ["b.log.gz", "c.csv", "empty.log", "notes.md", "older"]
    assert [each.name for each in origin.skipped] == names
    said = reclaimbench("compare", tmp_path, tmp_path).stderr
    assert all(f"{name}: {reason}" in said and reason for name, reason in origin.skipped)


def test_logs_that_are_named_one_by_one_go_together(tmp_path):
    origin_of(tmp_path, {"a.log": printouts.clht(), "b.log": printouts.ascylib()})
    [origin] = load(sorted(tmp_path.iterdir()))
    assert cells(origin.runs, "structure", "scheme") == [("imported", "a"), ("imported", "b")]


@pytest.mark.parametrize("form, name", [
    ("csv", "results.csv"), ("csv", "all.txt"), ("json", "results.json"), ("json", "runs.jsonl")])
def test_the_output_of_different_binaries_may_be_appended(tmp_path, form, name):
    commands = [(LIST, "-n 10"), (BIN / "ltqueue-ebr", "-n 10"),
                (BIN / "memory-order", "-n 10 -x fences"), (BIN / "seqlock-accounting", "-n 10")]
    text = "".join(run(*command, "--format", form).stdout for command in commands)
    origin = origin_of(tmp_path, {name: text * 2})
    assert [each.structure for each in origin.benchmarks] == \
        ["lazy-list", "ltqueue", "seqlock-accounting"] * 2
    assert [bool(each.text("enqueues_per_sec")) for each in origin.runs[:4]] == [0, 1, 0, 0]
    assert origin.runs[6].figure("ns_cas") > 0 and all(each.is_ok for each in origin.runs)
    assert load([tmp_path / name])[0].runs == origin.runs


def test_json_lines_may_have_warnings_between_them_and_be_cut(tmp_path, capsys):
    line = run(LIST, "-n 10 --format json").stdout
    assert len(origin_of(tmp_path, {"a.json": f"warning: x\n{line}{line}{line[:99]}"}).runs) == 2
    assert "2 lines with no whole record, from line 1" in capsys.readouterr().err


def test_a_table_as_r_writes_it(tmp_path):
    runs = origin_of(tmp_path, {"results.csv": """\
"","structure","scheme","threads","update_pct","initial","ops_per_sec","membarrier","outcome"
"1","ledger",NA,1,20,1e+05,NA,FALSE,"crashed"
"2",NA,NA,NA,NA,NA,NA,NA,NA
"3","list","ebr",1,20,8,2.5,TRUE,"ok"
"""}).runs
    assert cells(runs, "scheme", "initial", "ops_per_sec", "membarrier") == [
        ("", "100000", "", "false"), ("ebr", "8", "2.5", "true")]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_text_is_the_same_wherever_a_chunk_ends(tmp_path, monkeypatch, encoding, ending):
    lines = ["Zoë’s list – 5 €\n", "plain\n", "naïve\n"]
    (tmp_path / "text").write_bytes("".join(lines).replace("\n", ending).encode(encoding))
    for size in range(4, 12):
        monkeypatch.setattr(decoding, "CHUNK_BYTES", size)
        assert list(decoding.read_lines(tmp_path / "text")) == lines


def test_decimal_marks_may_not_be_mixed_however_far_apart(tmp_path):
    rows = ["list;ebr;1;20;8;1.024;0;ok\n", *["list;ebr;1;20;8;5;0;ok\n"] * 600]
    with pytest.raises(UsageError, match="line 2: ops_per_sec is '1.024'"):
        origin_of(tmp_path, {"results.csv": HEADER.replace(",", ";") + "".join(rows) +
                             "list;ebr;1;20;8;2,5;0;ok\n"})


@pytest.mark.parametrize("total", ["Total,30", "TOTAL:,30", "Total points,=SUM(B2:B3)", ",30",
                                   "Sum,", "Grand total,30%", "NA,NA"])
def test_a_rubric_may_have_a_total(tmp_path, capsys, total):
    (tmp_path / "r.csv").write_text(f"criterion,weight\nbuilds,10\nno_leak,20\n{total}\n")
    assert read_rubric(tmp_path / "r.csv") == {"builds": 10, "no_leak": 20}
    assert capsys.readouterr().err == ""


def test_a_rubrics_wrong_total_is_pointed_out(tmp_path, capsys):
    (tmp_path / "r.csv").write_text("criterion,weight\nTotal,100\nbuilds,10\n")
    assert read_rubric(tmp_path / "r.csv") == {"builds": 10}
    assert "the total is 100, but the weights add up to 10" in capsys.readouterr().err


def wide_table():
    header, *lines = (ROOT / "results/reference/results.csv").read_text().splitlines(True)
    return header + "".join(lines)


def narrow_table():
    return HEADER + "".join(f"list,{'ebr' if n % 3 else 'delay'},{n % 8 + 1},20,8,{n}.5,{n},ok\n"
                            for n in range(12_000))


@pytest.mark.parametrize("table", [wide_table, narrow_table])
def test_runs_take_at_most_5_times_the_size_of_their_file(tmp_path, table):
    path = tmp_path / "results.csv"
    size = path.write_text(table())
    tracemalloc.start()
    try:
        [origin] = load([tmp_path])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(origin.runs) == table().count("\n") - 1 and peak < 5 * size


def test_a_table_that_would_take_more_is_refused(tmp_path):
    path = tmp_path / "results.csv"
    unused = ",".join(f"c{n}" for n in range(1900))
    path.write_text(f"{HEADER.strip()},{unused}\n" + "a,b,1,1,1,1,1,ok\n" * 3000)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ResourceError, match="5 times"):
        patch.setattr("rbench.results.records.SPARE_BYTES", 0)
        read_runs(path)


def test_running_out_of_memory_is_one_line(monkeypatch):
    monkeypatch.setattr("rbench.commands.compare.load", lambda _: bytearray(1 << 62))
    done = reclaimbench("compare a b", status=3)
    assert "out of memory" in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("repeat, kept, planned", [(1, 24, 24), (1, 5, 24), (3, 23, 72)])
def test_an_older_folder_knows_how_many_runs_it_lacks(tmp_path, repeat, kept, planned):
    folder = shutil.copytree(FIXTURES / "results-format-1", tmp_path / "old")
    manifest = json.loads((folder / "results.json").read_text())
    manifest["plan"]["repeat"] = repeat
    lines = (folder / "results.csv").read_text().splitlines(True)
    origin = origin_of(folder, {"results.json": json.dumps(manifest),
                                "results.csv": "".join(lines[:1 + kept])})
    assert (len(origin.runs), origin.planned) == (kept, planned)


def test_the_stored_results_lack_no_run():
    folders = [ROOT / "results/reference", ROOT / "results/reference/peers"]
    assert [(each.missing, each.skipped) for folder in folders for each in load([folder])] == \
        [(0, [])] * 2

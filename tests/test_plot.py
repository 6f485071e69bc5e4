"""reclaimbench plot, and the tables that it reads."""

import shutil
from xml.etree import ElementTree

import pytest

from rbench.charts import figures
from rbench.errors import UsageError
from rbench.results.groups import Spread
from rbench.results.origins import load
from rbench.results.records import read_runs
from support import FIXTURES, reclaimbench, rows, run

HEADER = "structure,scheme,threads,update_pct,initial,ops_per_sec,leaked,outcome\n"
TABLE = HEADER + """\
list,ebr,1,20,8,1000000.5,0,ok
list,ebr,1,20,8,3000000,0,ok
list,ebr,1,20,8,9000000,0,ok
list,unsafe,1,20,8,5000000,0,ok
list,unsafe,2,20,8,99000000,,corrupt
list,unsafe,2,20,8,,,crashed
"""


def folder_with(tmp_path, content):
    data = content if isinstance(content, bytes) else content.encode()
    (tmp_path / "results.csv").write_bytes(data)
    return tmp_path


def svg_text(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext()]


def test_medians_spread_and_failures(tmp_path):
    [origin] = load([folder_with(tmp_path, TABLE)])
    ebr, unsafe = sorted(next(figures.charts(origin)).panels[0].series, key=lambda s: s.label)
    assert ebr.points[0].y == Spread(3000000, 1000000.5, 9000000)
    assert (unsafe.points[1].y, unsafe.points[1].failed) == (None, 2)
    reclaimbench("plot", tmp_path, "--out", tmp_path)
    assert "failed runs" in svg_text(tmp_path / "list-throughput-threads-i8.svg")


def test_a_single_x_is_drawn_as_bars_on_a_plain_axis(tmp_path):
    [origin] = load([folder_with(tmp_path, TABLE.replace(",2,20", ",1,20"))])
    assert {(chart.form, chart.log_x) for chart in figures.charts(origin)} == {("bars", False)}


def test_format_1_opens_whole_and_its_scripts_run_again(tmp_path):
    stored = FIXTURES / "results-format-1"
    [origin] = load([stored])
    assert len(origin.runs) == len(rows(stored / "results.csv")) == 24
    assert len(origin.memchecks) == 3 and origin.cores == 2
    reclaimbench("plot", stored, "--out", tmp_path)
    for view in ("throughput-threads-i64", "throughput-updates-i64", "throughput-size-u20",
                 "leaks-updates-i64", "garbage-updates-i64"):
        picture = tmp_path / f"lazy-list-{view}.png"
        picture.unlink()
        run("gnuplot", picture.with_suffix(".gp").name, cwd=tmp_path)
        assert picture.read_bytes().startswith(b"\x89PNG")
    assert "threads > cores" in svg_text(tmp_path / "lazy-list-throughput-threads-i64.svg")


@pytest.mark.parametrize("name", [
    "`touch struck`", "'; system('touch struck'); '", "<b>&amp;", "a_b^2 @x {y} 100%", "ünï\\",
    '"; system("touch struck"); "',
])
def test_names_stay_text(tmp_path, name):
    cell = '"' + name.replace('"', '""') + '"'
    folder_with(tmp_path, TABLE.replace("ebr", cell).replace("list", cell))
    listed = reclaimbench("plot", tmp_path, "--out", tmp_path / "out", cwd=tmp_path).stdout
    assert name in svg_text(tmp_path / "out" / listed.splitlines()[0].replace(".png", ".svg"))
    assert not list(tmp_path.rglob("struck"))


@pytest.mark.parametrize("resave", [
    lambda t: t.encode("utf-8-sig"), lambda t: t.encode("utf-16"), lambda t: t.encode("utf-16-be"),
    lambda t: t.replace("\n", "\r\n"), lambda t: t.replace("\n", "\r"), lambda t: t.rstrip(),
    lambda t: t.replace(",", ";").replace(".", ","), lambda t: t.replace(",", "\t"),
    lambda t: t.replace(HEADER, HEADER.upper()).replace(",ok", ",OK"),
    lambda t: "My results\n\n" + t.replace("\n", "\n,,,\n"), lambda t: t.replace(",", ", "),
    lambda t: "\n".join(",".join(line.split(",")[::-1]) for line in t.splitlines()),
    lambda t: t.replace("3000000", "3.00E+06"), lambda t: t + "list,ebr,1,2",
    lambda t: t + "list,ebr,1,20,8,5,0,cra", lambda t: t + HEADER,
    lambda t: t.replace("ebr", "EBR", 1),
])
def test_a_resaved_table_reads_the_same(tmp_path, resave):
    expected = read_runs(folder_with(tmp_path, TABLE) / "results.csv")
    assert read_runs(folder_with(tmp_path, resave(TABLE)) / "results.csv") == expected


@pytest.mark.parametrize("content, complaint", [
    ("", "no header"), (HEADER, "no runs"), (b"PK\x03\x04", "workbook"),
    (TABLE.replace("threads", "cpus"), "columns threads"),
    (TABLE.replace("3000000", '"3,000"'), "line 3: ops_per_sec is '3,000'"),
    (TABLE.replace("3000000", "nan"), "line 3"), (TABLE.replace("3000000", "-3"), "negative"),
    (TABLE.replace(",8,", ",1.024,"), "whole number"), (TABLE.replace("crashed", "meh"), "'meh'"),
    (TABLE.replace("ebr", "\x81").encode("latin-1"), "UTF-8"),
    (TABLE.replace("leaked", "threads"), "two columns"),
    (TABLE.replace("leaked", "format_version").replace(",0,", ",2,"), "newer"),
])
def test_an_unreadable_table_is_refused_with_the_cause(tmp_path, content, complaint):
    with pytest.raises(UsageError, match=complaint):
        load([folder_with(tmp_path, content)])


def test_different_hardware_is_never_pooled(tmp_path):
    first, second, other = (shutil.copytree(FIXTURES / "results-format-1", tmp_path / name)
                            for name in ("first", "second", "other"))
    manifest = other / "results.json"
    manifest.write_text(manifest.read_text().replace('"cores": 2', '"cores": 64'))
    assert [len(origin.runs) for origin in load([first, other, second])] == [48, 24]

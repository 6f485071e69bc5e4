"""The table of settings, the conditions that keep runs apart, and typed runs."""

import pytest

from rbench.charts import figures
from rbench.reports.summary import summaries
from rbench.results.origins import load
from rbench.results.records import read_runs
from rbench.results.run import Outcome, Run
from rbench.running.catalog import Binary, Build
from rbench.running.measure import measure
from rbench.running.plan import Case
from rbench.settings import CONDITIONS, TABLE, Form
from rbench.tables import write_table
from support import LIST, reclaimbench, record, rows, script

BASE = Run({"structure": "list", "scheme": "ebr", "threads": 1, "update_pct": 20, "initial": 8,
            "ops_per_sec": 100, "outcome": Outcome.OK})


def folder_of(path, *runs):
    path.mkdir(exist_ok=True)
    write_table(path / "results.csv", list({name: 0 for run in runs for name in run}), runs)
    return path


def medians(folder):
    """By the words that a chart's caption has for its conditions."""
    [origin] = load([folder])
    return {"".join(chart.subtitle.split("; ")[1:-1]): [p.y.median for p in chart.points()]
            for chart in figures.charts(origin)}


def test_no_two_rows_share_a_column_or_a_flag():
    for names in ([each.name for each in TABLE], [each.flag for each in TABLE if each.flag]):
        assert len(set(names)) == len(names)


def test_each_setting_that_a_binary_reports_is_in_the_table():
    """A record opens with what ran and how, and its figures start with the duration."""
    fields = list(record(LIST, "-n 1"))
    reported = fields[fields.index("algorithm"):fields.index("duration_ms")]
    assert "allocator" in reported and set(reported) <= {setting.name for setting in TABLE}


@pytest.mark.parametrize("name", CONDITIONS)
def test_runs_that_differ_in_a_condition_are_not_pooled(tmp_path, name):
    usual = BASE.updated(**{name: CONDITIONS[name].usual_for(BASE)})
    found = medians(folder_of(tmp_path, usual, BASE.updated(ops_per_sec=900, **{name: 7})))
    assert found == {"": [100], CONDITIONS[name].words.format(7): [900]}


def test_allocators_stay_apart_in_charts_summaries_and_comparisons(tmp_path):
    libc = BASE.updated(allocator="libc", ops_per_sec=900)
    mixed = folder_of(tmp_path / "mixed", BASE.updated(allocator="jemalloc"), libc)
    assert medians(mixed) == {"": [100], "allocator libc": [900]}
    [summary] = summaries(load([mixed])[0])
    assert summary.rows[1][1] == "100"
    done = reclaimbench("compare", mixed, folder_of(tmp_path / "libc", libc))
    [line] = done.stdout.splitlines()[1:]
    assert "allocator libc" in line and " 1.00 " in line


def test_a_folders_one_allocator_parts_it_from_no_peer_and_no_other_folder(tmp_path):
    peer = BASE.updated(scheme="peer", algorithm="external", ops_per_sec=5)
    libc = folder_of(tmp_path / "libc", BASE.updated(allocator="libc"), peer)
    assert medians(libc) == {"": [100, 5]}
    jemalloc = folder_of(tmp_path / "jemalloc", BASE.updated(allocator="jemalloc", ops_per_sec=200))
    assert " 2.00 " in reclaimbench("compare", libc, jemalloc).stdout


def test_a_run_that_leaves_no_record_keeps_its_allocator(tmp_path):
    path = script(tmp_path / "list-ebr", "exit 1")
    run = measure(Case(Binary(path, "list", "ebr", ("lazy",), build=Build(allocator="libc"))),
                  tmp_path)
    assert (run.outcome, run["allocator"]) == (Outcome.CRASHED, "libc")


def test_options_reach_the_binary_and_the_table(tmp_path):
    given = {"threads": "2", "update_pct": "30", "initial": "9", "range": "40", "effective": "0",
             "zipf": "0.5", "requested_ops": "50", "warmup_ms": "1", "alternate": "1", "pin": "1"}
    flags = []
    for setting in TABLE:
        if setting.name in given:
            flags.append(setting.option.name)
            if setting.form is not Form.SWITCH:
                flags.append(given[setting.name])
    reclaimbench("sweep --schemes ebr --repeat 1", flags, "--out", tmp_path)
    [row] = rows(tmp_path / "results.csv")
    assert {name: row[name] for name in given} == given and row["ops"] == "100"


@pytest.mark.parametrize("outcome", Outcome)
def test_a_run_is_read_with_types_and_keeps_columns_that_we_do_not_know(tmp_path, outcome):
    written = BASE.updated(outcome=outcome, my_note="007, =x", may_tear="false", leaked=None)
    [run] = read_runs(folder_of(tmp_path, written) / "results.csv")
    assert run == written and run.outcome is outcome
    assert (run.whole("threads"), run.whole("leaked"), run.whole("absent")) == (1, None, None)
    assert run.truth("may_tear") is False
    assert run.figure("ops_per_sec") == (100 if outcome is Outcome.OK else None)

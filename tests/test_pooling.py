"""Runs of different binaries are never pooled, and a folder that is kept apart is told why."""

import json
import shutil

import pytest

from in_process import reclaimbench
from rbench.results.origins import load
from support import FIXTURES, LIST, rows, script

SETTINGS = "--bin mine --schemes new --threads 1 --updates 0 --sizes 8 --ops 9"


def stored(folder, edit=lambda manifest: None):
    shutil.copytree(FIXTURES / "results-format-1", folder)
    for file in folder.glob("*.json"):
        manifest = json.loads(file.read_text())
        edit(manifest)
        file.write_text(json.dumps(manifest))
    return folder


def rebuilt(manifest):
    manifest["binaries"]["lazy-list-ebr"]["sha256"] = "0" * 16


def build(tmp_path, version, first=""):
    (tmp_path / "mine").mkdir(exist_ok=True)
    script(tmp_path / "mine/lazy-list-new",
           f"""{first}\n'{LIST}' "$@" | sed 's/"ebr"/"new"/' # {version}""")


def sweep(tmp_path, out, repeat=1, **options):
    return reclaimbench("sweep", SETTINGS, f"--retries 0 --repeat {repeat} --out {out}",
                        cwd=tmp_path, **options)


@pytest.mark.parametrize("edit, reason", [
    (rebuilt, "they ran different builds of lazy-list-ebr"),
    (lambda manifest: manifest["hardware"].update(cores=64), "they differ in cores (64; 2)"),
    (lambda manifest: manifest["software"].update(commit="abc"), "they differ in commit (abc; "),
    (lambda manifest: manifest["binaries"]["lazy-list-ebr"].update(flags="-O0"), "in flags (-O0"),
])
def test_a_stored_folder_that_differs_is_kept_apart_with_the_reason(tmp_path, capsys, edit, reason):
    folders = [stored(tmp_path / "a"), stored(tmp_path / "b", edit), stored(tmp_path / "c"),
               stored(tmp_path / "d", edit)]
    assert [(each.names, len(each.runs)) for each in load(folders)] == [
        (["a", "c"], 48), (["b", "d"], 48)]
    [line] = capsys.readouterr().err.splitlines()
    assert "keeping 'b' apart from 'a'" in line and reason in line


def test_a_folder_with_no_manifest_is_kept_apart_with_the_reason(tmp_path, capsys):
    for file in stored(tmp_path / "b").glob("*.json"):
        file.unlink()
    assert len(load([stored(tmp_path / "a"), tmp_path / "b"])) == 2
    assert "'b' has no record of its machine" in capsys.readouterr().err


def test_a_folder_without_the_binary_does_not_join_two_builds_of_it(tmp_path):
    folders = [stored(tmp_path / "a", lambda each: each["binaries"].pop("lazy-list-ebr")),
               stored(tmp_path / "b"), stored(tmp_path / "c", rebuilt)]
    assert [each.names for each in load(folders)] == [["a", "b"], ["c"]]


def test_stored_checks_of_another_build_are_kept_apart_and_none_is_lost(tmp_path):
    [whole] = load([stored(tmp_path / "a")])
    manifest = json.loads((tmp_path / "a/results.json").read_text())
    rebuilt(manifest)
    (tmp_path / "a/results.json").write_text(json.dumps(manifest))
    timed, checked = load([tmp_path / "a"])
    assert timed.runs == whole.runs and {run.scheme for run in checked.memchecks} == {"ebr"}
    assert len(timed.memchecks + checked.memchecks) == len(whole.memchecks)
    assert "lazy-list-ebr" in reclaimbench("compare", tmp_path / "a", tmp_path / "a").stdout


def test_two_builds_are_plotted_apart_and_can_be_compared(tmp_path):
    for version, out in ((1, "old/r"), (2, "new/r"), (1, "again")):
        build(tmp_path, version)
        sweep(tmp_path, out)
    done = reclaimbench("plot old/r new/r again --out plots", cwd=tmp_path)
    assert "new/r: keeping 'r (2)' apart from 'r'" in done.stderr
    report = (tmp_path / "plots/report.md").read_text()
    assert "## r, again; " in report and "## r (2); " in report
    assert "lazy-list-new" in reclaimbench("compare old/r new/r", cwd=tmp_path).stdout


def test_tables_of_two_builds_in_one_file_are_told_apart(tmp_path):
    for version in "12":
        build(tmp_path, version)
        sweep(tmp_path, version)
    both = tmp_path / "both.csv"
    both.write_text("".join((tmp_path / name / "results.csv").read_text() for name in "121"))
    assert [len(each.runs) for each in load([both])] == [2, 1]
    assert "several builds" in reclaimbench("compare", both, both, status=2).stderr


@pytest.mark.parametrize("command", ["sweep --repeat 2", "memcheck", "verify"])
def test_another_build_cannot_be_added_to_a_folder(tmp_path, command):
    build(tmp_path, 1)
    (tmp_path / "mine/explore").mkdir()
    script(tmp_path / "mine/explore/lazy-list-new", "")
    sweep(tmp_path, "out")
    before = {file: file.read_bytes() for file in (tmp_path / "out").iterdir()}
    build(tmp_path, 2)
    done = reclaimbench(command, SETTINGS, "--out out", cwd=tmp_path, status=2)
    assert "lazy-list-new" in done.stderr and "choose another --out" in done.stderr
    assert {file: file.read_bytes() for file in (tmp_path / "out").glob("*.*")} == before


def test_a_sweep_stops_when_its_binary_is_rebuilt(tmp_path):
    build(tmp_path, 1, 'case "$*" in *--format*) test -e out/results.csv && echo >>"$0" ;; esac')
    assert "has changed" in sweep(tmp_path, "out", repeat=3, status=2).stderr
    assert len(rows(tmp_path / "out/results.csv")) == 1

"""reclaimbench grade, on the examples and on submissions that misbehave."""

import re
import shutil

import pytest

from rbench.errors import UsageError
from rbench.grading.rubric import DEFAULT, read_rubric
from support import FRESH, ROOT, reclaimbench, rows, run

EXAMPLES = ROOT / "examples/submissions"
UNRULY = {
    "does_not_compile": "not C;",
    "crashes": "*(volatile int *)0 = 1;",
    "loops": "for (volatile int i = 0;; i++);",
    "floods": 'for (;;) puts("more and more and more and more and more and more");',
    "eats_memory": "for (;;) *(volatile char *)malloc(1 << 24) = 1;",
    "=`touch struck` <it's>": "exit(0);",
}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grade")
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    right = "#include <stdio.h>\n" + (EXAMPLES / "right.c").read_text()
    for name, mischief in UNRULY.items():
        source = right.replace("return locked", mischief + "return locked")
        (folder / f"{name}.c").write_text(source)
    (folder / "right.c").write_text(right.replace("return locked", 'printf("{");return locked'))
    reclaimbench("grade . --time-limit 6 --schedules 10000 --out out", cwd=folder, timeout=900,
                 env={**FRESH, "CFLAGS": "-O1"})
    return folder / "out"


def grade_of(graded, name):
    [row] = [row for row in rows(graded / "grades.csv") if row["submission"] == f"{name}.c"]
    return row, (graded / row["feedback"]).read_text()


def test_the_right_one_passes_everything_despite_its_debug_output(graded):
    row, _ = grade_of(graded, "right")
    assert (row["summary"], row["schedules"], row["no_leak"]) == ("correct", "pass", "pass")
    assert float(row["throughput"]) > 0 and 90 < float(row["score"]) <= 100


@pytest.mark.parametrize("name, fails, evidence", [
    ("leaks", "no_leak", "in loss record"), ("frees_at_once", "no_invalid_access", "FREED"),
    ("no_validation", "linearizable", "--replay"), ("keeps_the_lock", "schedules", "deadlock"),
    ("wrong_result", "sequential", "cannot be explained"),
    ("does_not_compile", "builds", "error: "), ("crashes", "sequential", "SIGSEGV"),
    ("loops", "sequential", "hung"), ("floods", "sequential", "MiB of output"),
    ("eats_memory", "sequential", "crashed"),
    ("'=`touch struck` <it's>", "sequential", r"=\`touch struck\` \<it's\>"),
])
def test_each_wrong_one_gets_its_verdict_and_evidence(graded, name, fails, evidence):
    row, feedback = grade_of(graded, name)
    assert (row[fails], row["throughput"]) == ("fail", "not tried")
    assert evidence in feedback
    assert not list(graded.parent.rglob("struck"))


def test_the_replay_command_works_as_given(graded):
    command = re.search(r"\S+ --replay \S+", grade_of(graded, "keeps_the_lock")[1])[0]
    assert "deadlock" in run(command, cwd=graded, status=1).stdout


def test_grades_are_never_overwritten(graded):
    assert "already" in reclaimbench("grade", EXAMPLES, "--out", graded, status=2).stderr


def test_a_rubric_from_a_spreadsheet(tmp_path):
    path = tmp_path / "rubric.csv"
    path.write_text("Week 3\r\nWeight;Criterion\r\n\r\n2,5;No leak\r\n7%;BUILDS\r\n", "utf-16")
    assert read_rubric(path) == {"no_leak": 2.5, "builds": 7}
    assert sum(read_rubric(DEFAULT).values()) == 100


@pytest.mark.parametrize("body, complaint", [
    ("style,5", "'style'"), ("builds,1\nbuilds,2", "line 3"), ("builds,-1", "negative"),
    ("builds,lots", "'lots'"), ("builds,0", "any weight"),
])
def test_a_bad_rubric_is_refused(tmp_path, body, complaint):
    (tmp_path / "rubric.csv").write_text(f"criterion,weight\n{body}\n")
    with pytest.raises(UsageError, match=complaint):
        read_rubric(tmp_path / "rubric.csv")

"""reclaimbench grade, on the examples and on submissions that misbehave."""

import re
import shutil
import zipfile

import pytest

from rbench.errors import UsageError
from rbench.grading.rubric import CRITERIA, DEFAULT, read_rubric
from rbench.grading.sandbox import open_sandbox
from support import FIXTURES, FRESH, ROOT, reclaimbench, rows, run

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
    (folder / "private.txt").write_text("int seen_by_the_compiler = ;")
    (folder / "pries.c").write_text(f'#include "{folder}/private.txt"\n{right}')
    (folder / "right.c").write_text(right.replace("return locked", 'printf("{");return locked'))
    reclaimbench("grade . --time-limit 6 --schedules 3000 --out out", cwd=folder, timeout=900,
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


@pytest.mark.parametrize("name, line", [("loops", "is stuck at:"), ("crashes", "crashes at:")])
def test_a_hang_or_a_crash_opens_with_the_students_line(graded, name, line):
    opening = grade_of(graded, name)[1].split("## ")[1]
    assert re.search(rf"{line}\n +{name}\.c:\d+ in \w+: .*{re.escape(UNRULY[name])}", opening)


def test_the_compiler_never_sees_past_the_sandbox(graded):
    row, feedback = grade_of(graded, "pries")
    assert row["builds"] == "fail"
    assert ("seen_by_the_compiler" in feedback) != open_sandbox("auto").is_on


def test_a_crash_scores_below_a_leak(graded):
    leak = grade_of(graded, "leaks")[0]
    for name in ("crashes", "frees_at_once"):
        row = grade_of(graded, name)[0]
        assert row["no_invalid_access"] == "fail" and float(row["score"]) < float(leak["score"])


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    """A Canvas export, graded under two schemes."""
    folder = tmp_path_factory.mktemp("class")
    hand_ins = FIXTURES / "hand_ins"
    with zipfile.ZipFile(folder / "inner.zip", "w") as inner:
        inner.write(hand_ins / "treiber.cpp", "work/treiber.cpp")
        inner.writestr("work/notes.txt", "")
    scheme = (ROOT / "src/reclaim/schemes/ebr.h").read_text()
    unguarded = (hand_ins / "treiber.cpp").read_text().replace(
        "(node = node_of(rb_load(self, 0, &stack->top)))", "(node = node_of(rb_peek(&stack->top)))"
    ).replace("std::lock_guard turn(stack->lock);", "")
    with zipfile.ZipFile(folder / "submissions.zip", "w") as export:
        for number, file in enumerate(sorted((hand_ins / "leaky-list").iterdir())):
            export.writestr(f"one_11_{500 + number}_{file.stem}-1{file.suffix}",
                            file.read_text().encode("utf-16"))
        export.write(folder / "inner.zip", "two_12_600_work.zip")
        export.writestr("three_13_700_epochs.h", scheme.replace("sealed_in + 2", "sealed_in"))
        export.writestr("four_14_800_stack.cpp", unguarded)
        export.writestr("five_15_900_set.c", "#include <stdio.h>\nint main(void) { return 0; }")
    reclaimbench("grade submissions.zip --scheme ebr,hp --schedules 2500 --out out", cwd=folder,
                 timeout=900, env={**FRESH, "CFLAGS": "-O1"})
    return folder / "out"


@pytest.mark.parametrize("student, summary, failed", [
    ("one", "leak", {"schedules", "no_leak", "reclaims"}),
    ("two", "correct", set()),
    ("three", r"use-after-free|data-race", {"schedules", "linearizable", "no_invalid_access"}),
    ("four", r".*\(with hp\)", {"schedules", "linearizable", "no_invalid_access"}),
    ("five", "it defines no structure", {"builds"})])
def test_each_student_of_a_download_gets_one_row(download, student, summary, failed):
    [row] = [row for row in rows(download / "grades.csv") if row["student"] == student]
    assert re.match(summary, row["summary"]), row
    assert {name for name in CRITERIA if row[name] == "fail"} == failed
    assert "builds" in failed or "linearizable" in failed or int(row["overlapping_ops"]) > 100


def test_what_a_download_leaves_unused_is_listed(download):
    assert [row["student"] for row in rows(download / "skipped.csv")] == ["one", "two"]


def test_the_replay_command_works_as_given(graded):
    command = re.search(r"\S+ --replay \S+", grade_of(graded, "keeps_the_lock")[1])[0]
    assert "deadlock" in run(command, cwd=graded, status=1).stdout


def test_the_feedback_leads_to_the_explorers_page(graded):
    pages = list((graded / "feedback").glob("*.finding.html"))
    assert pages
    for page in pages:
        name = page.name.removesuffix(".finding.html")
        assert f"]({page.name})" in page.with_name(f"{name}.md").read_text()
        assert f'href="{page.name}"' in page.with_name(f"{name}.html").read_text()
        assert "The schedule" in page.read_text() and str(graded) not in page.read_text()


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

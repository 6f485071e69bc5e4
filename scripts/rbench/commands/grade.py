"""reclaimbench grade: mark submitted structures, with evidence.

Grading compiles and runs the submitted code as you. Its limits on time and memory stop accidents;
it is no sandbox.
"""

import argparse
from pathlib import Path

from .. import process
from ..errors import UsageError
from ..folders import fresh_folder
from ..grading import rubric
from ..grading.examiner import Examiner, Terms
from ..grading.feedback import feedback
from ..grading.marks import COLUMNS, Grade
from ..grading.sandbox import open_sandbox
from ..grading.submissions import take_in
from ..progress import Progress
from ..readers import whole
from ..running.catalog import Catalog, check_known
from ..tables import write_table
from ..text import aligned, slug
from . import arguments


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("submissions", nargs="+", type=Path, metavar="FILE_OR_DIR",
        help="each .c file, and each .c file under a folder, is one submission")
    arguments.add_out(add)
    add("--rubric", type=Path, default=rubric.DEFAULT, metavar="FILE",
        help="a table of criterion and weight")
    add("--scheme", default="ebr", metavar="NAME", help="to build them with; default: ebr")
    add("--time-limit", type=whole(1, 3600), default=10, metavar="S",
        help="for each run of a submission; default: 10")
    add("--memory-limit", type=whole(1024, 1 << 20), default=2048, metavar="MIB",
        help="of address space, for each run; default: 2048")
    add("--schedules", type=whole(1, 10**8), default=30_000, metavar="N", help="default: 30000")


def run(args: argparse.Namespace) -> int:
    weights = rubric.read_rubric(args.rubric)
    catalog = Catalog()
    check_known("--scheme", [args.scheme],
                (b.scheme for b in catalog.select(["stack"], ()) if not b.unsafe and not b.leaks))
    process.require("valgrind")
    folder: Path = args.out or fresh_folder("results", "grades")
    if (folder / "grades.csv").exists():
        raise UsageError(f"'{folder}' holds grades already; choose another --out")
    intake = take_in(args.submissions, folder / "sources")
    (folder / "feedback").mkdir(parents=True, exist_ok=True)
    terms = Terms((args.scheme,), args.time_limit, args.memory_limit << 20, args.schedules)
    examiner = Examiner(folder, catalog, terms, open_sandbox("auto"))
    examiner.prepare()
    grades: list[Grade] = []
    with Progress("grade", len(intake.submissions)) as progress:
        for number, each in enumerate(intake.submissions, 1):
            name = f"{number:03}-{slug(each.student)[:40]}"
            marks = examiner.check(each, name)
            if all(mark.credit for mark in marks.values()):
                marks["throughput"] = examiner.time(each, name)
            grade = Grade(each.student, each.label, marks, weights, f"feedback/{name}.md")
            grades.append(grade)
            (folder / grade.feedback_file).write_text(feedback(grade), "utf-8", "replace")
            write_table(folder / "grades.csv", COLUMNS, [each.row() for each in grades])
            progress.step(name)
    lines = [[each.submission[:90], each.score, each.summary[:90]] for each in grades]
    print(aligned([["submission", "score", "summary"], *lines]))
    print(f"\nGrades:   {folder / 'grades.csv'}\nFeedback: {folder / 'feedback'}")
    return 0

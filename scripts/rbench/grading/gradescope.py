"""The results.json of one student, for Gradescope.

The format is at https://gradescope-autograders.readthedocs.io/en/latest/specs/
"""

import json
import os
import statistics
from pathlib import Path
from typing import Sequence

from ..errors import UsageError
from ..tables import write_file
from ..text import joined, one_line
from .feedback import UNDECIDED, opening_mark, shown_lines, skipped_lines, verdict, warnings
from .marks import Grade
from .rubric import CRITERIA
from .submissions import Intake, Skipped

# Without these, Gradescope renders the output as HTML.
AS_TEXT = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}


def check_destination(path: Path, taken: Sequence[Path]) -> None:
    """So that no batch runs to its end before it finds that it cannot write the file."""
    real = path.resolve()
    if path.exists() and not path.is_file():
        raise UsageError(f"--gradescope '{path}': expected the name of a file")
    if real in (each.resolve() for each in taken):
        raise UsageError(f"--gradescope '{path}': grading needs that name for something else")
    above = next(parent for parent in real.parents if parent.exists())
    if not above.is_dir() or not os.access(above, os.W_OK):
        raise UsageError(f"--gradescope '{path}': cannot write in '{above}'")


def check_one_student(intake: Intake) -> None:
    students = {each.student for each in intake.submissions}
    if len(students) > 1:
        raise UsageError(f"--gradescope takes the work of one student, but this is of "
                         f"{len(students)}; if it is all one student's, add --student NAME")


def _shown(text: str) -> str:
    return "\n".join(shown_lines(text))


def _tests(grade: Grade, rows: int) -> list[dict[str, object]]:
    tests: list[dict[str, object]] = []
    for name in CRITERIA:
        mark = grade.marks.get(name)
        if not mark and not grade.worth(name):
            continue
        output = joined("\n\n", one_line(verdict(grade, name)),
                        UNDECIDED if mark and mark.is_undecided else "",
                        _shown(mark.evidence) if mark else "")
        tests.append({
            "name": joined(": ", one_line(grade.submission) if rows > 1 else "",
                           name.replace("_", " ")),
            "score": round(grade.earned(name) / rows, 3),
            "max_score": round(grade.worth(name) / rows, 3),
            "status": "passed" if mark and mark.credit else "failed",
            "output": output,
        })
    return tests


def _opening(grade: Grade, rows: int) -> str:
    heading = f"{one_line(grade.submission)}, {grade.score} of 100" if rows > 1 else ""
    mark = opening_mark(grade)
    return joined("\n\n", joined(": ", heading, grade.summary),
                  _shown(mark.evidence) if mark else "")


def _section(heading: str, text: str) -> str:
    return text and f"{heading}:\n{text}"


def results(grades: Sequence[Grade], skipped: Sequence[Skipped] = (),
            reason: str = "it holds no structure or scheme") -> dict[str, object]:
    """Several grades count equally, out of 100 in all. With none, `reason` says why."""
    openings = [_opening(grade, len(grades)) for grade in grades]
    output = joined("\n\n", *(openings or [f"Nothing could be graded: {one_line(reason)}"]),
                    _section("Files that were not used", "\n".join(skipped_lines(skipped))),
                    _section("Warnings, which cost no points", _shown(warnings(*grades))))
    score = statistics.mean(float(grade.score) for grade in grades) if grades else 0
    return {"score": round(score, 2), "output": output, **AS_TEXT,
            "tests": [test for grade in grades for test in _tests(grade, len(grades))],
            "extra_data": {"needs_review": any(grade.doubts for grade in grades)}}


def write_results(path: Path, content: dict[str, object]) -> None:
    real = path.resolve()
    real.parent.mkdir(parents=True, exist_ok=True)
    write_file(real, json.dumps(content, indent=1) + "\n")

"""What a student is told: its parts as plain text, and the page of Markdown that they make."""

import re
from typing import Optional, Sequence

from ..text import markdown, one_line
from .marks import Grade, Mark
from .rubric import CRITERIA
from .submissions import Skipped

MAX_EVIDENCE_LINES = 80
MAX_SKIPPED_FILES = 50
UNDECIDED = "This check could not decide, so no points are taken off for it."


def shown_lines(text: str) -> list[str]:
    """Bounded, and without control characters."""
    if not text.strip():
        return []
    lines = [one_line(line[:300]) for line in text.strip("\n").split("\n")]
    if len(lines) > MAX_EVIDENCE_LINES:
        lines[MAX_EVIDENCE_LINES:] = ["..."]
    return lines


def opening_mark(grade: Grade) -> Optional[Mark]:
    """The one that leads best to the student's own line."""
    faults = [mark for mark in grade.marks.values() if mark.shows_the_fault]
    return next(iter(faults + grade.failures), None)


def verdict(grade: Grade, criterion: str) -> str:
    if criterion in grade.marks:
        return grade.marks[criterion].summary
    if grade.failures:
        return "not tried, because of an earlier failure"
    return "not tried" if grade.worth(criterion) else "not tried, as it has no weight"


def warnings(*grades: Grade) -> str:
    """Each once. The indented lines and the notes that follow a warning are part of it."""
    distinct: dict[str, str] = {}
    for mark in (mark for grade in grades for mark in grade.marks.values()):
        for warning in re.split(r"\n(?![ \t]|.*: note: )", mark.warnings):
            if warning.strip():
                distinct.setdefault(warning.strip().partition("\n")[0], warning)
    return "\n".join(distinct.values())


def skipped_lines(skipped: Sequence[Skipped]) -> list[str]:
    lines = [one_line(f"{each.file}: {each.reason}") for each in skipped[:MAX_SKIPPED_FILES]]
    if len(skipped) > len(lines):
        lines.append(f"and {len(skipped) - len(lines)} more")
    return lines


def _plain(text: str) -> str:
    """It must not start a list, in which an indented block would no longer be code."""
    return re.sub(r"^(\d*)([-+]|[.)](?= |$))", r"\1\\\2", markdown(text).strip())


def _code_block(text: str) -> list[str]:
    lines = shown_lines(text)
    return ["", *("    " + line for line in lines)] if lines else []


def _evidence(mark: Mark) -> list[str]:
    lines = _code_block(mark.evidence)
    if mark.command:
        lines += ["", "To see it again, in the folder that holds grades.csv:"]
        lines += _code_block(mark.command)
    return lines


def _criterion(grade: Grade, name: str) -> list[str]:
    lines = ["", f"## {name.replace('_', ' ')}: {grade.earned(name):.1f} of "
             f"{grade.worth(name):.1f}", "", _plain(verdict(grade, name))]
    mark = grade.marks.get(name)
    if mark and mark.is_undecided:
        lines += ["", UNDECIDED]
    if mark and mark is not opening_mark(grade):
        lines += _evidence(mark)
    return lines


def feedback(grade: Grade, skipped: Sequence[Skipped] = ()) -> str:
    """`skipped` has the files of this student."""
    lines = [f"# {markdown(grade.student)}", "",
             f"Score: {grade.score} of 100, for {markdown(grade.submission)}."]
    if opening := opening_mark(grade):
        lines += ["", "## What went wrong"]
        if not (opening.shows_the_fault and opening.evidence):
            lines += ["", _plain(opening.summary)]
        lines += _evidence(opening)
    for name in CRITERIA:
        lines += _criterion(grade, name)
    if skipped:
        lines += ["", "## Files that were not used", ""]
        lines += [f"- {_plain(line)}" for line in skipped_lines(skipped)]
    if said := warnings(grade):
        lines += ["", "## Warnings", "", "These cost no points.", *_code_block(said)]
    return "\n".join(lines) + "\n"


def is_feedback(text: str) -> bool:
    """Whether `feedback` wrote it."""
    return bool(re.match(r"# .*\n\nScore: [\d.]+ of 100, for ", text))

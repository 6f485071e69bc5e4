"""What a student is told: its parts as plain text, which the pages are made from."""

import re
from enum import Enum, auto
from typing import Iterator, NamedTuple, Optional, Sequence

from ..text import one_line
from .marks import Grade, Mark
from .rubric import CRITERIA
from .submissions import Skipped

MAX_EVIDENCE_LINES = 80
MAX_SKIPPED_FILES = 50
UNDECIDED = "This check could not decide, so no points are taken off for it."


class Kind(Enum):
    TITLE = auto()
    HEADING = auto()
    PARAGRAPH = auto()
    LIST = auto()
    CODE = auto()
    PICTURE = auto()  # a link to the explorer's page


class Part(NamedTuple):
    kind: Kind
    text: str  # A list has a line for each item.


def shown_lines(text: str) -> list[str]:
    """Bounded, and without control characters."""
    if not text.strip():
        return []
    lines = [one_line(line[:300]) for line in text.strip("\n").split("\n")]
    if len(lines) > MAX_EVIDENCE_LINES:
        lines[MAX_EVIDENCE_LINES:] = ["..."]
    return lines


def opening_mark(grade: Grade) -> Optional[Mark]:
    """Of the worst failures, the one that leads best to the student's own line."""
    failures = sorted(grade.failures, key=lambda mark: (mark.lightness, not mark.shows_the_fault))
    return failures[0] if failures else None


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


def _code(text: str) -> Iterator[Part]:
    if lines := shown_lines(text):
        yield Part(Kind.CODE, "\n".join(lines))


def _evidence(mark: Mark) -> Iterator[Part]:
    if mark.page:
        yield Part(Kind.PICTURE, "See the failing schedule step by step, with a picture")
    yield from _code(mark.evidence)
    if mark.command:
        yield Part(Kind.PARAGRAPH, "To see it again, in the folder that holds grades.csv:")
        yield from _code(mark.command)


def _criterion(grade: Grade, name: str) -> Iterator[Part]:
    yield Part(Kind.HEADING, f"{name.replace('_', ' ')}: {grade.earned(name):.1f} of "
                             f"{grade.worth(name):.1f}")
    yield Part(Kind.PARAGRAPH, verdict(grade, name))
    mark = grade.marks.get(name)
    if mark and mark.is_undecided:
        yield Part(Kind.PARAGRAPH, UNDECIDED)
    if mark and mark is not opening_mark(grade):
        yield from _evidence(mark)


def parts(grade: Grade, skipped: Sequence[Skipped]) -> Iterator[Part]:
    """The title comes first. `skipped` has the files of this student."""
    yield Part(Kind.TITLE, grade.student)
    yield Part(Kind.PARAGRAPH, f"Score: {grade.score} of 100, for {grade.submission}.")
    if opening := opening_mark(grade):
        yield Part(Kind.HEADING, "What went wrong")
        if not (opening.shows_the_fault and opening.evidence):
            yield Part(Kind.PARAGRAPH, opening.summary)
        yield from _evidence(opening)
    for name in CRITERIA:
        yield from _criterion(grade, name)
    if skipped:
        yield Part(Kind.HEADING, "Files that were not used")
        yield Part(Kind.LIST, "\n".join(skipped_lines(skipped)))
    if said := warnings(grade):
        yield Part(Kind.HEADING, "Warnings")
        yield Part(Kind.PARAGRAPH, "These cost no points.")
        yield from _code(said)

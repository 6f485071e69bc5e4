"""The page of Markdown that a student gets."""

from ..text import markdown, one_line
from .marks import Grade, Mark
from .rubric import CRITERIA

MAX_EVIDENCE_LINES = 80
NOT_TRIED = Mark(0, "not tried, because of a failure above")


def _code_block(text: str) -> list[str]:
    if not text:
        return []
    lines = [one_line(line[:300]) for line in text.strip("\n").split("\n")]
    if len(lines) > MAX_EVIDENCE_LINES:
        lines[MAX_EVIDENCE_LINES:] = ["..."]
    return ["", *("    " + line for line in lines)]


def _evidence(mark: Mark) -> list[str]:
    lines = _code_block(mark.evidence)
    if mark.command:
        lines += ["", "To see it again, in the folder that holds grades.csv:"]
        lines += _code_block(mark.command)
    return lines


def feedback(grade: Grade) -> str:
    lines = [f"# {markdown(grade.submission)}", "", f"Score: {grade.score} of 100."]
    for mark in grade.marks.values():
        if mark.shows_the_fault:
            lines += ["", "## What went wrong", *_evidence(mark)]
    for name in CRITERIA:
        mark = grade.marks.get(name, NOT_TRIED)
        worth = grade.worth(name)
        lines += ["", f"## {name.replace('_', ' ')}: {mark.credit * worth:.1f} of {worth:.1f}"]
        lines += ["", markdown(mark.summary)]
        if mark.is_undecided:
            lines += ["", "This check could not decide, so no points are taken off for it."]
        if not mark.shows_the_fault:
            lines += _evidence(mark)
    return "\n".join(lines) + "\n"

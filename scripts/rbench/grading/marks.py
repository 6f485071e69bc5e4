"""What a submission earned: a mark for each criterion, and the grade that they add up to."""

from dataclasses import dataclass
from typing import Mapping, Optional

from ..tables import Row
from ..text import one_line
from .rubric import CRITERIA

COLUMNS = ("submission", "score", *CRITERIA[:-1], "summary", "feedback", "student",
           "overlapping_ops", "reclaims")

# These come after any other failure, in this order.
LESSER_FINDINGS = ("data-race", "leak", "never-reclaims")

# How a summary starts, unless it is a failure's.
CORRECT = "correct"
REVIEW = "review"
UNFINISHED = "unfinished"


@dataclass(frozen=True)
class Mark:
    """`credit` runs from 0 to 1. A criterion that could not be tried has no mark, and no credit."""

    credit: float
    summary: str
    command: str = ""
    evidence: str = ""
    figure: str = ""  # what the table shows in place of "pass"
    is_undecided: bool = False  # a limit of ours, which costs the student nothing
    shows_the_fault: bool = False  # the evidence leads to the faulty line
    finding: str = ""  # the kind of failure in a word or two, such as "data-race"
    warnings: str = ""  # the compiler's or the explorer's, which cost nothing
    overlaps: Optional[int] = None  # operations of the checked history that overlapped another
    is_implied: bool = False  # by the explorer's finding, which another mark tells
    page: str = ""  # the explorer's, as HTML
    limits: str = ""  # what the checks could not try, from how the code is called

    @property
    def lightness(self) -> int:
        if self.is_implied:
            return 1 + len(LESSER_FINDINGS)
        return 1 + LESSER_FINDINGS.index(self.finding) if self.finding in LESSER_FINDINGS else 0

    @staticmethod
    def undecided(summary: str, command: str, evidence: str = "") -> "Mark":
        return Mark(1, summary, command, evidence, figure=REVIEW, is_undecided=True)


def counted(marks: Mapping[str, Mark], weights: Mapping[str, float]) -> list[Mark]:
    """Code that keeps its garbage to the end is still correct, unless the rubric asks for more."""
    return [mark for name, mark in marks.items() if name != "reclaims" or weights.get(name)]


@dataclass(frozen=True)
class Grade:
    student: str
    submission: str
    marks: Mapping[str, Mark]  # by criterion, in the order in which they were tried
    weights: Mapping[str, float]
    feedback_file: str

    def worth(self, criterion: str) -> float:
        """Out of 100."""
        return 100 * self.weights.get(criterion, 0) / sum(self.weights.values())

    def earned(self, criterion: str) -> float:
        mark = self.marks.get(criterion)
        return self.worth(criterion) * mark.credit if mark else 0

    @property
    def score(self) -> str:
        return f"{sum(map(self.earned, CRITERIA)):.1f}"

    @property
    def failures(self) -> list[Mark]:
        """The worst first."""
        return sorted((mark for mark in counted(self.marks, self.weights) if not mark.credit),
                      key=lambda mark: mark.lightness)

    @property
    def doubts(self) -> list[Mark]:
        return [mark for mark in counted(self.marks, self.weights) if mark.is_undecided]

    @property
    def summary(self) -> str:
        """The first failure; or else the first check that a person must settle."""
        if self.failures:
            # A submission can choose some of these words, and scripts go by the first.
            text = one_line(self.failures[0].summary).strip() or "failed"
            misleads = text.lower().startswith((CORRECT, REVIEW, UNFINISHED))
            return f"failed: {text}" if misleads else text
        if self.doubts:
            return f"{REVIEW}: {one_line(self.doubts[0].summary)}"
        limits = "".join(mark.limits for mark in self.marks.values())
        return f"{CORRECT}, but {one_line(limits)}" if limits else CORRECT

    def cell(self, criterion: str) -> str:
        mark = self.marks.get(criterion)
        if not mark:
            return "not tried"
        if not mark.credit:
            return "fail"
        return mark.figure or "pass"

    def row(self) -> Row:
        history = self.marks.get("linearizable")
        overlaps = "" if not history or history.overlaps is None else str(history.overlaps)
        cells = [self.submission, self.score, *map(self.cell, CRITERIA[:-1]), self.summary,
                 self.feedback_file, self.student, overlaps, self.cell("reclaims")]
        return dict(zip(COLUMNS, map(one_line, cells)))


def unfinished_row(student: str, submission: str) -> Row:
    """It has no score and no marks."""
    return {"submission": one_line(submission), "summary": UNFINISHED, "student": one_line(student)}

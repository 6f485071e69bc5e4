"""What a submission earned: a mark for each criterion, and the grade that they add up to."""

from dataclasses import dataclass
from typing import Mapping

from ..tables import Row
from .rubric import CRITERIA

COLUMNS = ("submission", "score", *CRITERIA, "summary", "feedback", "student")
REVIEW = "review"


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

    @staticmethod
    def undecided(summary: str, command: str, evidence: str = "") -> "Mark":
        return Mark(1, summary, command, evidence, figure=REVIEW, is_undecided=True)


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

    @property
    def score(self) -> str:
        earned = sum(self.weights.get(name, 0) * mark.credit for name, mark in self.marks.items())
        return f"{100 * earned / sum(self.weights.values()):.1f}"

    @property
    def summary(self) -> str:
        """The first failure; or else the first check that a person must settle."""
        for mark in self.marks.values():
            if not mark.credit:
                return mark.summary
        for mark in self.marks.values():
            if mark.is_undecided:
                return f"{REVIEW}: {mark.summary}"
        return "correct"

    def _cell(self, criterion: str) -> str:
        mark = self.marks.get(criterion)
        if not mark:
            return "not tried"
        if not mark.credit:
            return "fail"
        return mark.figure or "pass"

    def row(self) -> Row:
        cells = [self.submission, self.score, *map(self._cell, CRITERIA), self.summary,
                 self.feedback_file, self.student]
        return dict(zip(COLUMNS, cells))

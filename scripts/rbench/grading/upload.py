"""Decides which score goes in which row of the teacher's gradebook, and says who got none."""

import statistics
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, NamedTuple, Sequence

from ..tables import write_bytes, write_table
from ..text import one_line, plural
from .class_list import ClassList, Enrolled
from .marks import Grade
from .matching import Matcher
from .out_folder import OutFolder
from .roster import Person
from .submissions import hand_ins_in

# For each name in the `student` column, the people of each hand-in that has that name.
Owners = Mapping[str, set[tuple[Person, ...]]]


class Unfilled(NamedTuple):
    """One row of unfilled.csv."""

    student: str
    found_in: str
    reason: str


@dataclass(frozen=True)
class Upload:
    scores: dict[Enrolled, float]  # out of 100
    unfilled: list[Unfilled]

    @property
    def outcome(self) -> str:
        maxima = " or ".join(sorted({f"{student.maximum:g}" for student in self.scores}))
        return plural(len(self.scores), "score") + (maxima and f" out of {maxima}")


def read_owners(paths: Sequence[Path], folder: OutFolder) -> Owners:
    """From the names of the files in an export, and from its roster."""
    owners: dict[str, set[tuple[Person, ...]]] = defaultdict(set)
    for hand_in in hand_ins_in(paths, folder.sources):
        if hand_in.people:
            owners[hand_in.student].add(hand_in.people)
    return dict(owners)


def _match(class_list: ClassList, students: Sequence[str], owners: Owners
           ) -> tuple[dict[Enrolled, list[str]], dict[Enrolled, str], list[Unfilled]]:
    """The hand-ins that are each row's, one that may be, and the people who have no one row."""
    matcher = Matcher(class_list)
    sure: dict[Enrolled, list[str]] = defaultdict(list)
    possible: dict[Enrolled, str] = {}
    unmatched = []
    for student in students:
        groups = owners.get(student) or {(Person(student),)}
        for person in sorted({person for group in groups for person in group}):
            rows = matcher.candidates(person)
            if len(rows) == 1 and len(groups) == 1:
                sure[next(iter(rows))].append(student)
                continue
            possible.update(dict.fromkeys(rows, student))
            lines = " or ".join(map(str, sorted(row.line for row in rows)[:10]))
            reason = ("several students in the download have this name" if len(groups) > 1 else
                      f"it may be line {lines} of the gradebook" if rows else
                      "no row of the gradebook matches")
            known_as = person.number or person.student_id or person.email
            name = (person.name or student) + (known_as and f" ({known_as})")
            unmatched.append(Unfilled(name, "the download", reason))
    return sure, possible, unmatched


def decide(class_list: ClassList, grades: Sequence[Grade], owners: Owners) -> Upload:
    """A student with several grades gets their mean, and one with a check to review gets none."""
    by_student: dict[str, list[Grade]] = defaultdict(list)
    for grade in grades:
        by_student[grade.student].append(grade)
    sure, possible, unfilled = _match(class_list, list(by_student), owners)
    scores = {}
    for row in class_list.students:
        students = list(dict.fromkeys(sure.get(row, ())))
        if len(students) > 1:
            reason = f"several hand-ins match: {'; '.join(students)}"
        elif not students:
            reason = (f"the hand-in of {possible[row]} may be theirs" if row in possible
                      else "no hand-in matches")
        else:
            own = by_student[students[0]]
            score = statistics.mean(float(grade.score) for grade in own)
            reason = row.why_closed
            if not reason and any(grade.doubts for grade in own):
                reason = (f"to review; it would get {round(score * row.maximum / 100, 2):g} of "
                          f"{row.maximum:g}")
            if not reason:
                scores[row] = score
                continue
        unfilled.append(Unfilled(row.label, f"the gradebook, line {row.line}", reason))
    return Upload(scores, [Unfilled(*map(one_line, each)) for each in unfilled])


def write_upload(folder: OutFolder, class_list: ClassList, upload: Upload) -> None:
    write_table(folder.unfilled, Unfilled._fields, [each._asdict() for each in upload.unfilled])
    write_bytes(folder.upload, class_list.filled(upload.scores))

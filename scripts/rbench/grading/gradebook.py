"""Keeps the tables and the feedback pages of a batch in step with its marks."""

import dataclasses
import re
import unicodedata
from typing import Mapping, Optional, Sequence

from ..tables import write_file, write_table
from ..text import one_line
from .class_list import ClassList
from .feedback_pages import finding_name, html_name, html_page, is_feedback, markdown_page
from .marks import COLUMNS, Grade, Mark, unfinished_row
from .out_folder import OutFolder
from .submissions import Intake
from .summary_page import summary_page
from .upload import Owners, Upload, decide, write_upload

SKIPPED_COLUMNS = ("student", "file", "reason")


def page_names(students: Sequence[str]) -> list[str]:
    """A file name for each, in the student's own letters. They differ in more than case."""
    names: dict[str, str] = {}
    for student in students:
        letters = (each if unicodedata.category(each)[0] in "LMN" else " " for each in student)
        name = stem = re.sub(" +", "-", "".join(letters)[:50].strip()) or "unnamed"
        count = 1
        while name.casefold() in names:
            count += 1
            name = f"{stem}-{count}"
        names[name.casefold()] = f"{name}.md"
    return list(names.values())


class Gradebook:
    def __init__(self, folder: OutFolder, intake: Intake, weights: Mapping[str, float]) -> None:
        self.folder = folder
        self.intake = intake
        self.weights = weights
        self._pages = page_names([each.student for each in intake.submissions])
        self._rows = [unfinished_row(each.student, each.label) for each in intake.submissions]
        self._grades: dict[int, Grade] = {}
        self.upload: Optional[Upload] = None

    @property
    def grades(self) -> list[Grade]:
        """Those that are finished, in the order of the intake."""
        return [self._grades[number] for number in sorted(self._grades)]

    def begin(self) -> None:
        """Withdraws what an interrupted batch wrote, as its sources or its rubric may differ."""
        self.write_grades()
        self.folder.feedback.mkdir(exist_ok=True)
        if not self.folder.is_new:
            self.folder.summary.unlink(missing_ok=True)
            for page in self.folder.feedback.glob("*.md"):
                if is_feedback(page.read_text("utf-8", "replace")):
                    page.with_name(html_name(page.name)).unlink(missing_ok=True)
                    page.with_name(finding_name(page.name)).unlink(missing_ok=True)
                    page.unlink()
        write_table(self.folder.skipped, SKIPPED_COLUMNS,
                    [dict(zip(SKIPPED_COLUMNS, map(one_line, dataclasses.astuple(each))))
                     for each in self.intake.skipped])

    def enter(self, number: int, marks: Mapping[str, Mark]) -> None:
        """The final marks of that submission of the intake."""
        each = self.intake.submissions[number]
        page = self.folder.feedback / self._pages[number]
        grade = Grade(each.student, each.label, marks, self.weights,
                      str(page.relative_to(self.folder.path)))
        skipped = [file for file in self.intake.skipped if file.student == each.student]
        write_file(page, markdown_page(grade, skipped))
        write_file(page.with_name(html_name(page.name)), html_page(grade, skipped))
        if finding := next((mark.page for mark in marks.values() if mark.page), ""):
            write_file(page.with_name(finding_name(page.name)), finding)
        self._grades[number] = grade
        self._rows[number] = grade.row()

    def write_grades(self) -> None:
        write_table(self.folder.grades, COLUMNS, self._rows)

    def fill_in(self, class_list: ClassList, owners: Owners) -> None:
        """Only once every row is finished, so that half a class is never uploaded."""
        self.upload = decide(class_list, self.grades, owners)
        write_upload(self.folder, class_list, self.upload)

    def write_summary(self) -> None:
        write_file(self.folder.summary, summary_page(self.grades, self.intake.skipped, self.upload))

"""Finds the submissions among the paths that the grader gave, and gives each a folder."""

import os
import shutil
import tempfile
import time
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Iterator, Optional, Sequence

from ..building.course import Course
from ..building.includes import absolute
from ..building.probe import Launcher
from ..building.projects import OWN_MAIN, Found, Project, find_projects
from ..building.sources import copy_project, gather
from ..errors import UsageError
from ..suffixes import HEADER_SUFFIXES, SUFFIXES
from ..text import one_line, slug
from ..workers import run_jobs
from .exports import HandIn
from .layouts import hand_ins_of
from .staging import Stage
from .tree import Node, Refused, as_text, read_disk

MAX_SUBMISSIONS = 2000
MOST_SOURCES = 500  # of one student
MOST_PROJECTS = 50
MOST_SECONDS = 300  # to find out what one student's sources define

NO_SOURCE = "no C or C++ source was handed in"


@dataclass(frozen=True)
class Submission:
    """One row of grades.csv."""

    student: str
    label: str  # the `submission` column: where it came from
    folder: Path  # holds a copy of every file that it needs, and nothing of another student's
    project: Optional[Project]  # its files lie in `folder`
    problem: str = ""  # why there is no project

    @property
    def adapter_file(self) -> Optional[Path]:
        """The one that we wrote for it."""
        if not self.project or not self.project.adapter:
            return None
        return self.project.anchor.with_name(f"rb-adapter{self.project.adapter_suffix}")


@dataclass(frozen=True)
class Skipped:
    """One row of skipped.csv."""

    student: str
    file: str
    reason: str


@dataclass
class Intake:
    submissions: list[Submission] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)


def _in_place(stage: Stage) -> dict[Path, str]:
    """Loose files on the disk are read where they lie, as they may include files outside."""
    labels = {node.on_disk: node.label for node in stage.files.values() if node.on_disk}
    if len(labels) < len(stage.files):
        return {}
    return {path: labels.get(path) or as_text(str(path)) for path in gather(list(labels))}


def _with_course_headers(stage: Stage) -> dict[Path, str]:
    """A student's folder on the disk may include a header from a folder above it, and no other.

    Empty if it includes none.
    """
    own = {node.on_disk: node.label for node in stage.files.values() if node.on_disk}
    if len(own) < len(stage.files):
        return {}
    folders = {absolute(path).parent for path in own}
    above = {parent for folder in folders for parent in folder.parents} - folders
    headers = {path: as_text(str(path)) for path in gather(list(own))
               if path.suffix in HEADER_SUFFIXES and absolute(path).parent in above}
    return {**headers, **own} if headers else {}


class _Reading:
    """The sources of one hand-in, and what they turn out to be."""

    def __init__(self, hand_in: HandIn, scratch: Path, course: Course) -> None:
        self.hand_in = hand_in
        self.adapter: Optional[Path] = None
        self.lent: list[Path] = []
        self.labels: dict[Path, str] = {}
        self.found = Found()
        self.refusal: Optional[tuple[str, str]] = None  # of which file, and why
        try:
            self.stage = Stage(hand_in.nodes, scratch)
            self._choose_files(self.stage)
            self._add_course_files(course, scratch)
        except Refused as refusal:
            self.refusal = hand_in.label, str(refusal)

    def _choose_files(self, stage: Stage) -> None:
        staged = {path: node.label for path, node in stage.files.items()}
        if self.hand_in.is_loose:
            if len(staged) > 2 * MAX_SUBMISSIONS:
                raise UsageError(f"that is {len(staged)} loose files; the limit is "
                                 f"{MAX_SUBMISSIONS} submissions")
            self.labels = _in_place(stage) or staged
            return
        # A refused archive does not cost the sources that were handed in beside it.
        for node, reason in stage.faults:
            if not staged or not node.is_folder:
                self.refusal = node.label, reason
                return
        if len(staged) > MOST_SOURCES:
            raise Refused(f"it holds more than the limit of {MOST_SOURCES} sources")
        self.labels = _with_course_headers(stage) or staged

    def _add_course_files(self, course: Course, scratch: Path) -> None:
        """The student's files are then taken from the stage, and ours laid beside them."""
        staged = {path: node.label for path, node in self.stage.files.items()}
        if not staged or not (files := course.files_for(list(staged))):
            return
        self.labels = staged
        for file in files:
            copy = scratch / course.place_of(file)
            if os.path.lexists(copy) or any(parent.is_file() for parent in copy.parents):
                copy = scratch / ".course" / course.place_of(file)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
            self.labels[copy] = self.hand_in.label
            self.lent.append(copy)
            self.adapter = copy if file == course.adapter else self.adapter

    def find(self, launcher: Launcher, jobs: int) -> None:
        is_loose, deadline = self.hand_in.is_loose, time.monotonic() + MOST_SECONDS

        def in_time(writable: Path, readable: Path) -> Sequence[str]:
            if not is_loose and time.monotonic() > deadline:
                raise Refused(f"its sources take more than the limit of {MOST_SECONDS} seconds "
                              "to compile")
            return launcher(writable, readable)

        try:
            self.found = find_projects(list(self.labels), is_loose, in_time, jobs, self.adapter,
                                       self.lent)
            if not is_loose and len(self.found.projects) > MOST_PROJECTS:
                raise Refused(f"it holds more than the limit of {MOST_PROJECTS} structures")
        except Refused as refusal:
            self.refusal = self.hand_in.label, str(refusal)


class _Clerk:
    """Enters hand-ins into an Intake."""

    def __init__(self, into: Path) -> None:
        self.intake = Intake()
        self._into = into

    def _submit(self, student: str, label: str, project: Optional[Project],
                problem: str = "") -> None:
        number = len(self.intake.submissions) + 1
        if number > MAX_SUBMISSIONS:
            raise UsageError(f"that is too many submissions; the limit is {MAX_SUBMISSIONS}")
        folder = self._into / f"{number:03}-{slug(student)[:40]}"
        if project:
            project = copy_project(project, folder)
        for path in list(folder.rglob("*")):  # left by an earlier run, of other input
            if path.suffix in SUFFIXES and path.is_file() \
                    and not (project and path in project.files):
                path.unlink()
        submission = Submission(student, label, folder, project, problem)
        if project and submission.adapter_file:
            project.write_adapter(submission.adapter_file)
        self.intake.submissions.append(submission)

    def _skip(self, student: str, file: str, reason: str) -> None:
        self.intake.skipped.append(Skipped(student, file, reason))

    def _refuse(self, hand_in: HandIn, label: str, reason: str) -> None:
        student = hand_in.student or PurePosixPath(hand_in.label).stem
        self._submit(student, hand_in.label, None,
                     f"'{one_line(label[-200:])}' was refused: {reason}")
        self._skip(student, label, reason)
        for node in hand_in.nodes:
            if node.label != label:
                self._skip(student, node.label, f"the hand-in was refused: {reason}")

    def enter(self, reading: _Reading) -> None:
        if reading.refusal:
            self._refuse(reading.hand_in, *reading.refusal)
        else:
            is_loose = reading.hand_in.is_loose and not reading.adapter
            enter = self._enter_loose if is_loose else self._enter_student
            enter(reading.hand_in, reading.stage, reading.found, reading.labels)

    def _enter_student(self, hand_in: HandIn, stage: Stage, found: Found,
                       labels: dict[Path, str]) -> None:
        for project in found.projects:
            self._submit(hand_in.student, labels[project.anchor], project)
        if not found.projects:
            self._submit(hand_in.student, hand_in.label, None, _why_nothing(stage))
        self._account(hand_in.student, stage, found, labels)

    def _enter_loose(self, hand_in: HandIn, stage: Stage, found: Found,
                     labels: dict[Path, str]) -> None:
        given = {node.label for node in stage.files.values()}
        included = {path for project in found.projects for path in project.headers}
        found.projects = [each for each in found.projects
                          if labels[each.anchor] in given or each.anchor not in included]
        if not hand_in.student:  # A header that lies among the class is the course's.
            found.projects = [each for each in found.projects
                              if not (each.doubt and each.anchor.suffix in HEADER_SUFFIXES)]
        is_one = len(found.projects) <= 1 and bool(hand_in.student)
        if is_one and any(node.depth for node, _ in stage.faults):
            self._refuse(hand_in, stage.faults[0][0].label, stage.faults[0][1])
            return
        is_named = is_one and (hand_in.is_named or any(
            project.helpers or project.drivers for project in found.projects))
        student = hand_in.student if is_named else ""
        for project in found.projects:
            student = hand_in.student if is_named else as_text(project.anchor.stem)
            self._submit(student, labels[project.anchor], project)
        for node, reason in stage.faults:
            if node.is_source and not node.name.endswith(HEADER_SUFFIXES):
                self._submit(PurePosixPath(node.name).stem, node.label, None,
                             f"the file was refused: {reason}")
        if is_one and not found.projects and not stage.faults:
            self._submit(hand_in.student, hand_in.label, None, _why_nothing(stage))
        self._account(student if is_one else "", stage, found, labels)

    def _account(self, student: str, stage: Stage, found: Found, labels: dict[Path, str]) -> None:
        """Lists what was not used."""
        drivers = {path: OWN_MAIN for project in found.projects for path in project.drivers}
        given = {node.label for node in stage.files.values()}
        rows = [(node.label, reason) for node, reason in (*stage.faults, *stage.left_out)]
        rows += [(labels[path], reason) for path, reason in {**found.unused, **drivers}.items()
                 if labels[path] in given]
        for label, reason in sorted(rows):
            self._skip(student, label, reason)


def _why_nothing(stage: Stage) -> str:
    if stage.files:
        return "only headers were handed in, and none defines a structure or a scheme"
    names = [one_line(node.name) for node, _ in stage.left_out]
    if not names:
        return f"{NO_SOURCE}: the hand-in is empty"
    return f"{NO_SOURCE}, only {', '.join(names[:5])}{', and more' * (len(names) > 5)}"


def _by_folder(paths: Sequence[Path], into: Path) -> list[list[Node]]:
    """A path that is given twice, or lies in a folder that is given, counts once."""
    for path in paths:
        if not os.path.exists(path):
            raise UsageError(f"'{path}': no such file or folder")
    given = {absolute(path): path for path in reversed(paths)}
    groups: dict[Path, list[Node]] = {}
    for place in dict.fromkeys(map(absolute, paths)):
        if not any(parent in given for parent in place.parents):
            groups.setdefault(place.parent, []).append(read_disk(given[place], into.resolve()))
    return list(groups.values())


def _without_course(nodes: Sequence[Node], course: Course) -> list[Node]:
    return [replace(node, children=_without_course(node.children, course)) for node in nodes
            if not (node.on_disk and course.owns(node.on_disk))]


def hand_ins_in(paths: Sequence[Path], into: Path, course: Course = Course()) -> Iterator[HandIn]:
    for nodes in _by_folder(paths, into):
        yield from hand_ins_of(_without_course(nodes, course))


def _for_an_adapter(hand_in: HandIn, is_one_student: bool) -> Iterator[HandIn]:
    """It binds one structure, so each loose source is a student's, with all of the headers."""
    sources = [node for node in hand_in.nodes
               if node.is_source and not node.name.endswith(HEADER_SUFFIXES)]
    if not hand_in.is_loose or hand_in.is_named or is_one_student:
        yield hand_in
        return
    shared = [node for node in hand_in.nodes if node not in sources]
    for node in sources:
        yield HandIn(PurePosixPath(node.name).stem, node.label, [node, *shared])


def take_in(paths: Sequence[Path], into: Path, launcher: Launcher, jobs: int = 1,
            course: Course = Course(), is_one_student: bool = False) -> Intake:
    """The same input gives the same result, in the same order, with the same paths under `into`.

    The sources are compiled behind `launcher`, about `jobs` at a time.
    """
    clerk = _Clerk(into)
    hand_ins = hand_ins_in(paths, into, course)
    if course.adapter:
        hand_ins = (each for whole in hand_ins for each in _for_an_adapter(whole, is_one_student))
    while True:
        with tempfile.TemporaryDirectory(prefix="reclaimbench-") as scratch:
            readings = [_Reading(hand_in, Path(scratch, str(number)), course)
                        for number, hand_in in enumerate(islice(hand_ins, 4 * jobs))]
            if not readings:
                break
            run_jobs(readings, lambda each: each.find(launcher, jobs if each.hand_in.is_loose else
                                                      max(1, jobs // len(readings))),
                     lambda *_: None, jobs)
            for reading in readings:
                clerk.enter(reading)
    intake = clerk.intake
    if not any(each.project for each in intake.submissions):
        causes = [*(each.problem for each in intake.submissions),
                  *(each.reason for each in intake.skipped), NO_SOURCE]
        raise UsageError(f"'{paths[0]}': expected a .c file, a C++ file, or a folder or a zip that "
                         f"holds some; {causes[0]}")
    for each in intake.submissions:
        each.folder.mkdir(parents=True, exist_ok=True)
    return intake

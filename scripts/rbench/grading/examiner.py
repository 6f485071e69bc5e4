"""Builds a submission under each scheme, has every binary checked, and keeps the worst marks."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Sequence

from ..building import trial
from ..building.binding import NO_STRUCTURE
from ..building.kit import OWN_SCHEME, Kit, Order, diagnostics
from ..building.projects import Form, Project
from ..building.source_text import SourceText
from ..building.units import NOTHING_FOUND
from ..errors import Failure
from ..running.catalog import Binary, Catalog, describe
from .checks import Checks
from .marks import Mark
from .room import Room, Terms
from .rubric import CRITERIA
from .sandbox import Sandbox
from .submissions import Submission
from .timing import race

__all__ = ["Examiner", "Terms"]

REFERENCES = {"set": "lazy-list", "stack": "stack", "queue": "ltqueue"}

SYNCHROBENCH_HEADERS = ("atomic_ops.h", "urcu.h")
LACK = re.compile(r"error: (#error .*|.*(No such file or directory|file not found))")

# A scheme is tried under these structures of ours.
HOSTS = ("lazy-list", "lockfree-list", "stack")


def _worst(each: Sequence[dict[str, Mark]]) -> dict[str, Mark]:
    """A criterion that one binary never reached is not tried, unless another failed it."""
    marks = {}
    for name in dict.fromkeys(name for marks in each for name in marks):
        found = [marks[name] for marks in each if name in marks]
        mark = min(found, key=lambda mark: (mark.credit, not mark.shows_the_fault,
                                            not mark.is_undecided))
        if len(found) == len(each) or not mark.credit:
            marks[name] = mark
    return marks


def _is_synchrobenchs(project: Project) -> bool:
    return any(include.name.endswith(SYNCHROBENCH_HEADERS)
               for file in project.files for include in SourceText(file).includes)


def _doubt_about(project: Project) -> str:
    """Why it is not even built. Code that no build could compile is in no doubt."""
    if not project.errors():
        return project.doubt and f"{project.doubt}; --adapter can say how to call it"
    is_guess = (project.adapter.is_guess if project.adapter
                else project.doubt not in ("", NO_STRUCTURE))
    if is_guess and (lack := LACK.search(project.errors())):
        return f"it may need the course's headers or flags: {lack[1]}"
    if is_guess and _is_synchrobenchs(project):
        return "it does not compile without the flags of Synchrobench's make files"
    return ""


def _limits_of(project: Project) -> tuple[str, ...]:
    limits = project.adapter.limits if project.adapter else ()
    if not any("LOCKFREE" in unit.switches for unit in project.units) and any(
            "TX_START" in SourceText(file).words() for file in project.sources):
        return *limits, "its transactions ran one at a time"
    return limits


def _for_review(why: str, shown: Mark = Mark(1, "")) -> dict[str, Mark]:
    return {**dict.fromkeys(CRITERIA, Mark.undecided("not tried", "")),
            CRITERIA[0]: replace(Mark.undecided(why, shown.command, shown.evidence),
                                 page=shown.page)}


def _errors_first(said: str) -> tuple[str, str]:
    """The errors, and the warnings."""
    parts: dict[bool, list[str]] = {False: [], True: []}
    context: list[str] = []
    is_warning = False
    for message in re.split(r"\n(?![ \t])", said):
        first = message.partition("\n")[0]
        if re.search(r": (In|At|in) |^In file", first):
            context.append(message)
            continue
        is_warning = ": warning: " in first or (is_warning and ": note: " in first)
        parts[is_warning] += [message] if is_warning else [*context, message]
        context = []
    return "\n".join(parts[False]), "\n".join(parts[True])


class Examiner:
    """Works in `folder`, the one that holds grades.csv. `name` is plain, and differs for each."""

    def __init__(self, folder: Path, catalog: Catalog, terms: Terms, sandbox: Sandbox) -> None:
        self._folder = folder.resolve()
        self._catalog = catalog
        self._terms = terms
        self._sandbox = sandbox

    def prepare(self) -> None:
        """Builds our own part first, so that its failure is never blamed on a submission."""
        trial.require_for([])
        self._libraries = Kit(self._folder / "bin")
        self._libraries.use_cache()
        if (finished := self._libraries.make(["libraries"])).status:
            raise Failure(f"cannot build the harness: {diagnostics(finished)}")

    def _room(self, submission: Submission, name: str) -> Room:
        return Room(self._folder, self._folder / "bin" / name, submission.folder.resolve(),
                    self._terms, self._sandbox)

    def _pairs(self, project: Project, name: str) -> list[str]:
        if project.form is Form.SCHEME:
            return [f"{host}-{name}" for host in HOSTS]
        schemes = [OWN_SCHEME] if project.form.is_plain else self._terms.schemes
        return [f"{name}-{scheme}" for scheme in schemes]

    @staticmethod
    def _describe(room: Room, pair: str) -> Binary:
        path = room.place / pair
        return describe(path, room.launcher(path), 10 * room.terms.seconds)

    def _build(self, room: Room, project: Project, name: str) -> tuple[Mark, list[Binary]]:
        trial.require_for([project])
        pairs = self._pairs(project, name)
        targets = [f"bin/{folder}{pair}" for pair in pairs for folder in ("", "explore/")]
        finished = room.new_kit(self._libraries).build({name: project}, targets,
                                                       Order(self._terms.consumers))
        errors, warnings = _errors_first(diagnostics(finished))
        problem, binaries = "", []
        if finished.timed_out or finished.flooded:
            problem = f"it does not compile: {finished.how_it_ended()}"
        elif finished.status:
            is_empty = project.form is Form.UNKNOWN and not project.errors()
            problem = NOTHING_FOUND if is_empty else "it does not compile"
        else:
            try:
                binaries = [self._describe(room, pair) for pair in pairs]
            except ValueError:
                problem = "it compiles, but does not start"
        if any(binary.kind not in REFERENCES for binary in binaries):
            problem = "it is not a set, a stack or a queue"
        if problem:
            return Mark(0, problem, "", errors, warnings=warnings, finding="does-not-build"), []
        return Mark(1, "it compiles", warnings=warnings), binaries

    def _warns_of_races(self, project: Project) -> bool:
        if self._terms.races:
            return self._terms.races == "warn"
        return project.form.is_plain and _is_synchrobenchs(project)

    def check(self, submission: Submission, name: str) -> dict[str, Mark]:
        """Every criterion but throughput. Several threads may be in it at once."""
        if not submission.project:
            return {CRITERIA[0]: Mark(0, submission.problem, finding="nothing-to-grade")}
        room, project = self._room(submission, name), submission.project
        if doubt := _doubt_about(project):
            return _for_review(doubt, Mark(1, "", evidence=project.errors()))
        built, binaries = self._build(room, project, name)
        where = ""
        if submission.adapter_file:
            where = f"the adapter {submission.adapter_file.resolve().relative_to(self._folder)}"
            built = replace(built, summary=f"{built.summary}, with {where}")
        is_guess = project.adapter and project.adapter.is_guess
        if is_guess and not built.credit and not project.errors():
            return _for_review(built.summary, built)
        each = []
        for binary in binaries:
            marks = Checks(room, binary, self._warns_of_races(project)).run()
            if (alone := marks["sequential"]).is_undecided and "linearizable" not in marks:
                return _for_review(alone.summary, alone)
            if is_guess and not alone.credit:
                return _for_review(f"one thread fails with {where}, which may be a wrong guess: "
                                   f"{alone.summary}", marks.get("schedules", alone))
            host = binary.structure if project.form is Form.SCHEME else binary.scheme
            each.append({criterion: replace(mark, summary=f"{mark.summary} (with {host})")
                         if len(binaries) > 1 and (not mark.credit or mark.is_undecided) else mark
                         for criterion, mark in marks.items()})
        room.tidy()
        marks = {CRITERIA[0]: replace(built, limits="; ".join(_limits_of(project))),
                 **_worst(each)}
        if project.adapter and project.adapter.doubt and marks.get("schedules", Mark(0, "")).credit:
            marks["schedules"] = Mark.undecided(project.adapter.doubt, marks["schedules"].command)
        return marks

    def time(self, submission: Submission, name: str) -> Mark:
        """The throughput of one whose every check has credit. Nothing else may run meanwhile."""
        assert submission.project
        room = self._room(submission, name)
        binary = self._describe(room, self._pairs(submission.project, name)[0])
        reference = self._catalog.select([REFERENCES[binary.kind]], self._terms.schemes[:1])[0]
        mark = race(room, binary, reference)
        room.tidy()
        return mark

"""Works out what a set of source files is: which structures and schemes, made of which files.

It goes by the text, and so is only a plan for the build, which has the last word.
"""

import enum
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from ..suffixes import C_SUFFIXES, CXX_SUFFIXES, HEADER_SUFFIXES, SUFFIXES
from .includes import Resolver
from .outline import Outline

__all__ = ["C_SUFFIXES", "CXX_SUFFIXES", "HEADER_SUFFIXES", "SUFFIXES", "PLAIN_FORMS", "Form",
           "Found", "Project", "find_projects", "form_of"]

ENTRY = re.compile(r"(set|stack|queue)_(new|delete|size|contains|remove|pop|dequeue)(_l)?")
NOT_A_SOURCE = "it is not a C or C++ source"
OWN_MAIN = "it has a main() of its own, which is set aside"


class Form(enum.Enum):
    STRUCTURE = "structure"  # written against our headers
    SCHEME = "scheme"
    SET = "set"  # these three are plain functions
    STACK = "stack"
    QUEUE = "queue"
    UNKNOWN = "unknown"

    @property
    def is_plain(self) -> bool:
        return self in (Form.SET, Form.STACK, Form.QUEUE)


PLAIN_FORMS = {"set_add": Form.SET, "set_add_l": Form.SET, "stack_push": Form.STACK,
               "queue_enqueue": Form.QUEUE}


@dataclass(frozen=True)
class Project:
    """One structure or scheme."""

    form: Form
    anchor: Path  # the file that defines it
    helpers: tuple[Path, ...] = ()  # sources that are linked in as far as they are needed
    drivers: tuple[Path, ...] = ()  # the same, but each has a main(), and need not compile
    headers: tuple[Path, ...] = ()  # all that those include

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.anchor, *self.helpers, *self.drivers, *self.headers)


@dataclass
class Found:
    projects: list[Project] = field(default_factory=list)
    unused: dict[Path, str] = field(default_factory=dict)  # with the reason


def form_of(outline: Outline) -> Form:
    """What the file defines by itself."""
    if outline.is_structure:
        return Form.STRUCTURE
    if outline.is_scheme:
        return Form.SCHEME
    named = (form for name, form in PLAIN_FORMS.items() if name in outline.functions)
    return next(named, Form.UNKNOWN)


def _is_header(path: Path) -> bool:
    return path.suffix in HEADER_SUFFIXES


class _Survey:
    """What each file reaches through its includes, and what it is with them."""

    def __init__(self, files: Sequence[Path]) -> None:
        self.outlines = {path: Outline(path) for path in files}
        resolver = Resolver(files)
        self._direct = {path: [target for include in outline.includes
                               if (target := resolver.resolve(path, include))]
                        for path, outline in self.outlines.items()}
        self.reached = {path: self._included_by(path) for path in self.outlines}
        self.own = {path: form_of(outline) for path, outline in self.outlines.items()}
        self._claimed = {each for path, form in self.own.items() if form != Form.UNKNOWN
                         for each in self.reached[path]}
        self.forms = {path: self._whole_form(path) for path in self.outlines}

    def _included_by(self, path: Path) -> set[Path]:
        found = {path}
        waiting = [path]
        while waiting:
            fresh = set(self._direct[waiting.pop()]) - found
            found |= fresh
            waiting += fresh
        return found - {path}

    def _whole_form(self, path: Path) -> Form:
        forms = [self.own[path], *(self.own[each] for each in sorted(self.reached[path])
                                   if self._inherits(path, each))]
        if Form.STRUCTURE in forms:
            return Form.STRUCTURE
        return next((form for form in forms if form != Form.UNKNOWN), Form.UNKNOWN)

    def _inherits(self, path: Path, included: Path) -> bool:
        """Whether it completes or configures what it includes, rather than tests or uses it."""
        form = self.own[included]
        if form in (Form.UNKNOWN, Form.SCHEME):
            return False
        functions = self.outlines[path].functions
        inner = self.outlines[included]
        completes = bool((functions - {"main"}) & (inner.words - inner.functions))
        if form.is_plain:
            return included not in self._claimed and (completes or not functions)
        return completes or not self.is_driver(path) or _is_header(included)

    def is_driver(self, path: Path) -> bool:
        return "main" in self.outlines[path].functions

    def uses(self, user: Path, path: Path) -> set[str]:
        """The functions of `path` that `user` itself names and does not define."""
        outline = self.outlines[user]
        return (self.outlines[path].functions & outline.words) - outline.functions


class _Members:
    """The sources of one project, as it grows."""

    def __init__(self, survey: _Survey, anchor: Path) -> None:
        self._survey = survey
        self._is_plain = survey.forms[anchor].is_plain
        self._named: set[str] = set()
        self._defined: set[str] = set()
        self.sources: list[Path] = []
        self.included: set[Path] = set()
        self.add(anchor)

    def add(self, path: Path) -> None:
        self.sources.append(path)
        self.included |= self._survey.reached[path]
        for each in (path, *self._survey.reached[path]):
            outline = self._survey.outlines[each]
            self._named |= outline.words
            self._defined |= outline.functions
            if not _is_header(each):
                self._defined |= outline.exports

    def need(self, path: Path, among_strangers: bool) -> bool:
        """Among other people's files, a shared header means nothing, and a clash means a rival."""
        offered = self._survey.outlines[path].exports - {"main"}
        if among_strangers and offered & self._defined:
            return False
        if any(name in self._named or (self._is_plain and ENTRY.fullmatch(name))
               for name in offered - self._defined):
            return True
        reached = self._survey.reached[path]
        return (not among_strangers and self.sources[0] not in reached
                and bool(self._survey.outlines[path].exports) and bool(reached & self.included))


def _anchors(survey: _Survey, keep_included: bool) -> list[Path]:
    """A file that another includes is part of it, and so is a container that another calls."""
    whole = [path for path, form in survey.forms.items() if form != Form.UNKNOWN]
    absorbed: set[Path] = set()
    for path in whole:
        if path not in absorbed:
            is_variant = keep_included and survey.own[path] == Form.UNKNOWN
            absorbed.update(each for each in survey.reached[path]
                            if survey.forms[each] != Form.SCHEME
                            and (_is_header(each) or not is_variant))
    anchors = [path for path in whole if path not in absorbed]
    callers = [path for path in anchors if survey.forms[path] != Form.SCHEME and any(
        name in survey.outlines[path].words and name not in survey.outlines[path].functions
        and survey.forms[path] != form for name, form in PLAIN_FORMS.items())]
    for caller in callers:
        called = [path for path in anchors if survey.forms[path].is_plain
                  and survey.forms[path] != survey.forms[caller]
                  and survey.uses(caller, path) & PLAIN_FORMS.keys()]
        if caller in anchors and len(called) == 1:
            anchors.remove(called[0])
    return anchors


def _project(survey: _Survey, anchor: Path, others: Sequence[Path], near: set[Path],
             among_strangers: bool) -> Project:
    """`near` has the folders of the anchors: the files of another's folder are not this one's."""
    form = survey.forms[anchor]
    members = _Members(survey, anchor)
    spare = [path for path in others if path.parent not in near or path.parent == anchor.parent]
    while form != Form.SCHEME and (more := [path for path in spare
                                            if members.need(path, among_strangers)]):
        for path in more:
            members.add(path)
            spare.remove(path)
    included = members.included - {anchor}
    compiled = [path for path in members.sources[1:] if path not in included]
    return Project(form, anchor, tuple(path for path in compiled if not survey.is_driver(path)),
                   tuple(filter(survey.is_driver, compiled)), tuple(sorted(included)))


def _why_unused(survey: _Survey, path: Path) -> str:
    if path not in survey.outlines:
        return NOT_A_SOURCE
    if _is_header(path):
        return "no source that is built includes this header"
    if survey.is_driver(path):
        return OWN_MAIN
    return "it defines no structure, and nothing that one uses"


def find_projects(files: Sequence[Path], strays_too: bool = False) -> Found:
    """Files that each define a whole structure are separate projects, and may share the others.

    A source that is part of none becomes a project of an unknown form if there is no other project,
    or with `strays_too`, so that its author learns what is wrong with it.
    """
    survey = _Survey([path for path in files if path.suffix in SUFFIXES])
    anchors = _anchors(survey, keep_included=strays_too)
    taken = set(anchors).union(*(survey.reached[anchor] for anchor in anchors))
    others = [path for path in survey.outlines if not _is_header(path) and path not in taken]
    near = {anchor.parent for anchor in anchors}
    among_strangers = strays_too and len(anchors) != 1
    found = Found([_project(survey, anchor, others, near, among_strangers) for anchor in anchors])
    used = {path for project in found.projects for path in project.files}

    def is_test(path: Path) -> bool:
        return survey.is_driver(path) and any(
            survey.uses(path, anchor) or anchor in survey.reached[path] for anchor in anchors)

    included = {each for path in others for each in survey.reached[path]}
    strays = sorted((path for path in others if path not in used),
                    key=lambda path: (survey.is_driver(path), path in included))
    for path in strays:
        if path not in used and (not found.projects or (strays_too and not is_test(path))):
            rest = [each for each in strays if each not in used and each is not path]
            found.projects.append(_project(survey, path, rest, near, strays_too))
            used.update(found.projects[-1].files)
    found.unused = {path: _why_unused(survey, path) for path in files if path not in used}
    found.projects.sort(key=lambda project: project.anchor)
    return found

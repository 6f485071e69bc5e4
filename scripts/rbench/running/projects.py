"""Works out what a set of source files is: which structures and schemes, made of which files.

It goes by the text, and so is only a plan for the build, which has the last word.
"""

import enum
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence

C_SUFFIXES = (".c",)
CXX_SUFFIXES = (".cc", ".cpp", ".cxx", ".c++", ".C")
HEADER_SUFFIXES = (".h", ".hh", ".hpp", ".hxx", ".inc", ".inl", ".tpp")
SUFFIXES = (*C_SUFFIXES, *CXX_SUFFIXES, *HEADER_SUFFIXES)

MOST_BYTES = 4 << 20  # of a file that is looked at

NOISE = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|'(?:\\.|[^'\\\n])'|\"(?:\\.|[^\"\\\n])*\"", re.S)
INCLUDE = re.compile(r"(?m)^[ \t]*#[ \t]*include[ \t]*[\"<]([^\">\n]+)[\">]")
FUNCTION = re.compile(r"\b([A-Za-z_]\w*)\s*\([^;{}]{0,400}?\)\s*(?:const\s*|noexcept\s*)*\{")
NOT_FUNCTIONS = {"if", "for", "while", "switch", "catch"}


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
    has_main: bool = False

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.anchor, *self.helpers, *self.drivers, *self.headers)


@dataclass
class Found:
    projects: list[Project] = field(default_factory=list)
    unused: dict[Path, str] = field(default_factory=dict)  # with the reason


class _Source:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            text = file.read(MOST_BYTES).decode("latin-1")
        self.path = path
        self.includes = INCLUDE.findall(text)
        self.code = NOISE.sub(" ", text)
        self.words = set(re.findall(r"[A-Za-z_]\w*", self.code))
        self.functions = set(FUNCTION.findall(self.code)) - NOT_FUNCTIONS
        self.is_header = path.suffix in HEADER_SUFFIXES

    @property
    def form(self) -> Form:
        if re.search(r"\brb_this_structure\s*(=(?!=)|\{)", self.code):
            return Form.STRUCTURE
        if re.search(r"\bstruct\s+rb_scheme\s+rb_scheme\s*=", self.code):
            return Form.SCHEME
        named = (form for name, form in PLAIN_FORMS.items() if name in self.functions)
        return next(named, Form.UNKNOWN)


class _Survey:
    def __init__(self, files: Sequence[Path]) -> None:
        self.sources = {path: _Source(path) for path in files}
        self._by_name: dict[str, list[Path]] = {}
        for path in files:
            self._by_name.setdefault(path.name.lower(), []).append(path)
        self.reached = {path: self._included_by(path) for path in files}

    def _resolve(self, includer: Path, name: str) -> Optional[Path]:
        """The nearest file of that name."""
        alike = self._by_name.get(Path(name).name.lower(), [])
        if name.startswith(("reclaim/", "structure/", "sync/")):
            return None
        return max((path for path in alike if path != includer), default=None,
                   key=lambda path: len(set(path.parents) & set(includer.parents)))

    def _included_by(self, path: Path) -> list[Path]:
        found = [path]
        for each in found:
            for name in self.sources[each].includes:
                target = self._resolve(each, name)
                if target and target not in found:
                    found.append(target)
        return found[1:]

    def form_of(self, path: Path) -> Form:
        """A source also is what the files that it includes define, unless that is a scheme."""
        own = self.sources[path].form
        inherited = (self.sources[each].form for each in self.reached[path])
        forms = [own, *(form for form in inherited if form != Form.SCHEME)]
        if Form.STRUCTURE in forms:
            return Form.STRUCTURE
        return next((form for form in forms if form != Form.UNKNOWN), Form.UNKNOWN)

    def is_driver(self, path: Path) -> bool:
        return "main" in self.sources[path].functions

    def serves(self, path: Path, users: Sequence[Path]) -> bool:
        """Whether it defines what one of them names, or shares a header with one."""
        offered = self.sources[path].functions - {"main"}
        for user in users:
            seen = [self.sources[each] for each in (user, *self.reached[user])]
            wanted = set().union(*(each.words for each in seen))
            wanted -= set().union(*(each.functions for each in seen))
            is_entry = any(re.match(r"(set|stack|queue)_(new|delete|size)", n) for n in offered)
            if offered & wanted or set(self.reached[path]) & set(self.reached[user]):
                return True
            if is_entry and self.form_of(user).is_plain and path.parent == user.parent:
                return True
        return False


def _anchors(survey: _Survey) -> list[Path]:
    """A file that is included is part of its includer, unless that is only a test of it."""
    absorbed: set[Path] = set()
    tests = set()
    for path, source in survey.sources.items():
        inner = [each for each in survey.reached[path] if survey.sources[each].form != Form.UNKNOWN]
        whole = [each for each in inner if not survey.sources[each].is_header]
        if survey.is_driver(path) and source.form == Form.UNKNOWN and whole:
            tests.add(path)
        elif survey.form_of(path) != Form.UNKNOWN:
            absorbed.update(each for each in inner if survey.sources[each].form != Form.SCHEME)
    return [path for path in survey.sources
            if survey.form_of(path) != Form.UNKNOWN and path not in absorbed | tests]


def _project(survey: _Survey, anchor: Path, others: Sequence[Path], near: set[Path]) -> Project:
    """`near` has the folders of the anchors: the files of another's folder are not this one's."""
    form = survey.form_of(anchor)
    members = [anchor]
    spare = [path for path in others if path.parent == anchor.parent or path.parent not in near]
    while form != Form.SCHEME and (more := [path for path in spare
                                            if survey.serves(path, members)]):
        members += more
        spare = [path for path in spare if path not in more]
    included = {each for member in members for each in survey.reached[member]} - {anchor}
    compiled = [path for path in members[1:] if path not in included]
    return Project(form, anchor, tuple(path for path in compiled if not survey.is_driver(path)),
                   tuple(filter(survey.is_driver, compiled)), tuple(sorted(included)),
                   any(map(survey.is_driver, (anchor, *survey.reached[anchor]))))


def find_projects(files: Sequence[Path], strays_too: bool = False) -> Found:
    """Files that each define a whole structure are separate projects, and may share the others.

    A source that is part of none becomes a project of an unknown form if there is no other project,
    or with `strays_too`, so that its author learns what is wrong with it.
    """
    survey = _Survey([path for path in files if path.suffix in SUFFIXES])
    anchors = _anchors(survey)
    others = [path for path, source in survey.sources.items()
              if not source.is_header and survey.form_of(path) == Form.UNKNOWN]
    near = {anchor.parent for anchor in anchors}
    found = Found([_project(survey, anchor, others, near) for anchor in anchors])

    def is_used(path: Path) -> bool:
        return any(path in project.files for project in found.projects)

    strays = sorted((path for path in others if not is_used(path)), key=survey.is_driver)
    for path in strays:
        is_test = survey.is_driver(path) and any(path.parent == each.parent for each in anchors) \
            and any(survey.sources[path].words & survey.sources[each].functions for each in anchors)
        if not is_used(path) and (not found.projects or (strays_too and not is_test)):
            found.projects.append(_project(survey, path, [each for each in strays if each != path],
                                           near))
    for path in files:
        if is_used(path):
            continue
        if path not in survey.sources:
            found.unused[path] = "it is not a C or C++ source"
        elif survey.sources[path].is_header:
            found.unused[path] = "no source includes this header"
        elif survey.is_driver(path):
            found.unused[path] = "it has a main() of its own, which is set aside"
        else:
            found.unused[path] = "it defines no structure, and nothing that one uses"
    found.projects.sort(key=lambda project: project.anchor)
    return found

"""Works out what a set of source files is: which structures and schemes, made of which files."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Collection, Iterable, Optional, Sequence

from .. import machine
from ..suffixes import C_SUFFIXES, SUFFIXES
from .adapter import Adapter
from .binding import Binder, Binding
from .forms import ADAPTED, ENTRIES, MARKS, Form
from .probe import Launcher, Unit
from .survey import Survey, is_header

__all__ = ["Form", "Found", "Project", "find_projects"]

NOT_A_SOURCE = "it is not a C or C++ source"
OWN_MAIN = "it has a main() of its own, which is set aside"


@dataclass(frozen=True)
class Project:
    """One structure or scheme."""

    form: Form
    anchor: Path  # the file that defines it
    helpers: tuple[Path, ...] = ()  # sources that define what it needs
    drivers: tuple[Path, ...] = ()  # the same, but each has a main(), and need not compile
    headers: tuple[Path, ...] = ()  # all that those include
    units: tuple[Unit, ...] = field(default=(), compare=False)  # of its sources, in their order
    adapter: Optional[Adapter] = None  # that we wrote for the anchor
    doubt: str = ""  # why a person must look at one whose form is unknown

    @property
    def sources(self) -> tuple[Path, ...]:
        return (self.anchor, *self.helpers, *self.drivers)

    @property
    def files(self) -> tuple[Path, ...]:
        return (*self.sources, *self.headers)

    @property
    def adapter_suffix(self) -> str:
        return ".cpp" if self.units[0].language.is_cxx else ".c"

    def write_adapter(self, path: Path) -> None:
        assert self.adapter
        path.write_text(self.adapter.as_file(self.anchor), "utf-8", "surrogateescape")

    def errors(self, of_drivers: bool = False) -> str:
        """Of the sources that do not compile."""
        return "".join(f"{unit.error.rstrip()}\n" for path, unit in zip(self.sources, self.units)
                       if unit.error and (path in self.drivers) == of_drivers)


@dataclass
class Found:
    projects: list[Project] = field(default_factory=list)
    unused: dict[Path, str] = field(default_factory=dict)  # with the reason


def _names(symbols: Iterable[str]) -> set[str]:
    """Without parameters, so that a function has one name in C and in C++."""
    return {symbol.partition("(")[0] for symbol in symbols}


def _last_names(symbols: Iterable[str]) -> set[str]:
    return {name.rpartition("::")[2] for name in _names(symbols) if "std::" not in name}


def _is_driver(survey: Survey, path: Path) -> bool:
    return survey.units[path].homes.get("main") == path


def _form(survey: Survey, path: Path) -> Form:
    """What it defines, or else what it completes or configures, rather than tests or uses."""
    unit = survey.units[path]
    mark = survey.mark(path)
    form, home = MARKS.get(mark, Form.UNKNOWN), unit.homes.get(mark, path)
    if home == path:
        return form
    inner = survey.units.get(home, unit)
    own = {name for name, file in unit.homes.items() if file == path}
    completes = bool(own & _last_names(inner.needs) or (inner.error and not unit.error))
    if form is Form.STRUCTURE:
        is_whole = completes or not _is_driver(survey, path) or is_header(home)
    else:
        is_whole = form.is_plain and (completes or own <= unit.variables)
    return form if is_whole else Form.UNKNOWN


def _anchors(survey: Survey, keep_included: bool) -> dict[Path, Form]:
    """A file that another includes is part of it, and so is a container that another calls."""
    whole = {path: form for path in survey.units
             if path not in survey.lent and (form := _form(survey, path)) != Form.UNKNOWN}
    marks = {path: survey.mark(path) for path in whole}
    absorbed: set[Path] = set()
    for path in whole:
        if path not in absorbed:
            is_variant = keep_included and survey.units[path].homes[marks[path]] != path
            absorbed.update(each for each in survey.reached[path]
                            if whole.get(each) != Form.SCHEME
                            and (is_header(each) or not is_variant))
    anchors = {path: form for path, form in whole.items() if path not in absorbed}
    for caller, form in list(anchors.items()):
        wanted = {name for name in _names(survey.units[caller].needs) & MARKS.keys()
                  if MARKS[name].is_plain and MARKS[name] != form}
        called = [path for path in anchors if marks[path] in wanted] if wanted else []
        if caller in anchors and form != Form.SCHEME and len(called) == 1:
            del anchors[called[0]]
    return anchors


def _next_helper(survey: Survey, form: Form, members: Sequence[Path], spare: Sequence[Path],
                 among_strangers: bool) -> Optional[Path]:
    """One that defines what the members lack. Among other people's files, a clash means a rival."""
    units = [survey.units[path] for path in members]
    defined = {name: home for unit in units for name, home in unit.homes.items() if name != "main"}
    exported = set().union(*(unit.exports for unit in units))
    missing = set().union(*(unit.needs for unit in units)) - exported
    missing.update(*(entry.names for entry in ENTRIES.get(form, [])
                     if defined.keys().isdisjoint([*entry.names, ENTRIES[form][0].names[0]])))
    names, last_names = _names(missing), _last_names(missing) - defined.keys()

    def fits(path: Path) -> bool:
        unit = survey.units[path]
        offered = _names(unit.exports - exported) - {"main"}
        return bool(offered & (last_names if unit.error else names)) and not (
            among_strangers and any(unit.homes.get(name) == path != defined[name]
                                    for name in _last_names(unit.exports) & defined.keys()))

    fitting = list(filter(fits, spare))
    included = set().union(*(survey.reached[path] for path in fitting))
    fitting.sort(key=lambda path: (path in survey.lent, bool(survey.units[path].error),
                                   _is_driver(survey, path), path in included))
    return fitting[0] if fitting else None


def _project(survey: Survey, anchor: Path, form: Form, others: Sequence[Path], near: set[Path],
             among_strangers: bool) -> Project:
    """`near` has the folders of the anchors: the files of another's folder are not this one's."""
    members = [anchor]
    spare = [path for path in others if path != anchor and form != Form.SCHEME
             and (path.parent not in near or path.parent == anchor.parent)]
    spare += [path for path in survey.lent if not _is_driver(survey, path)]
    while path := _next_helper(survey, form, members, spare, among_strangers):
        members.append(path)
        spare.remove(path)
    # If one .c file is C++, they all are.
    in_c = [path for path in members if not survey.units[path].language.is_cxx]
    if in_c and anchor not in survey.adapted and any(
            path.suffix in C_SUFFIXES and path not in in_c for path in members):
        survey.compile(in_c, as_cxx=True)
        return _project(survey, anchor, form, others, near, among_strangers)
    drivers = tuple(path for path in members[1:] if _is_driver(survey, path))
    helpers = tuple(path for path in members[1:] if path not in drivers)
    headers = set().union(*(survey.reached[path] for path in members)).difference(members)
    return Project(form, anchor, helpers, drivers, tuple(sorted(headers)),
                   tuple(survey.units[path] for path in (anchor, *helpers, *drivers)))


def _why_unused(survey: Survey, path: Path) -> str:
    if path not in survey.reached:
        return NOT_A_SOURCE
    if is_header(path):
        return "no source that is built includes this header"
    if _is_driver(survey, path):
        return OWN_MAIN
    if survey.units[path].error:
        return "it does not compile, and seems to define nothing that a structure uses"
    return "it defines no structure, and nothing that one uses"


def _bound(survey: Survey, binding: Binding, files: Sequence[Path]) -> Project:
    """`files` may be its helpers, or other structures that are like it."""
    source = binding.source
    if not binding.unit:
        unit = survey.units.get(source)
        return Project(Form.UNKNOWN, source, headers=tuple(sorted(survey.reached[source])),
                       units=(unit,) if unit else (), doubt=binding.doubt)
    survey.units[source] = binding.unit
    survey.adapted.add(source)
    others = [path for path in files if path in survey.units and not is_header(path)
              and path not in survey.reached[source] and path not in survey.adapted]
    others.sort(key=lambda path: path.parent != source.parent)
    return replace(_project(survey, source, binding.form, others, set(), False),
                   adapter=binding.adapter)


def _with_adapter(survey: Survey, project: Project, others: Sequence[Path]) -> Project:
    """One that has our names may still need int values, or what its driver sets up."""
    if not project.form.is_plain or project.errors() or survey.mark(project.anchor).startswith(
            ADAPTED):
        return project
    own = survey.units[project.anchor].homes.keys()
    drivers = [path for path in others if _is_driver(survey, path) and (
        project.anchor in survey.reached[path] or _last_names(survey.units[path].needs) & own)]
    needed = set().union(*(_names(survey.units[path].needs) for path in drivers))
    files = list(dict.fromkeys([*project.sources, *drivers, *(
        path for path in others if _names(survey.units[path].exports) & needed)]))
    for binding in Binder(survey, files).bindings():
        if binding.unit and binding.form is project.form and binding.source in project.files:
            return _bound(survey, binding, files)
    return project


def _by_other_names(survey: Survey, files: Sequence[Path],
                    among_strangers: bool) -> tuple[list[Project], str]:
    """Also returns why a person should look, if there are none.

    Among other people's files, each source that has a main() and uses no other stands alone.
    """
    exports = {path: _names(survey.units[path].exports) - {"main"} for path in files}
    alone = [path for path in files if among_strangers and _is_driver(survey, path) and not any(
        _names(survey.units[path].needs) & exports[other] for other in files if other != path)]
    projects: list[Project] = []
    doubt = ""
    for group in [[path] for path in alone] + [[path for path in files if path not in alone]]:
        if any(group and set(group) <= set(project.files) for project in projects):
            continue
        binder = Binder(survey, group)
        taken = {project.anchor for project in projects}
        projects += [_bound(survey, binding, group) for binding in binder.bindings()
                     if (binding.unit or binding.doubt) and binding.source not in taken]
        doubt = doubt or binder.doubt_of_the_rest()
    helpers = {path for project in projects for path in project.helpers}
    return [each for each in projects if not (each.doubt and each.anchor in helpers)], doubt


def find_projects(files: Sequence[Path], strays_too: bool = False,
                  launcher: Optional[Launcher] = None, jobs: int = 0,
                  adapter: Optional[Path] = None, lent: Collection[Path] = ()) -> Found:
    """Files that each define a whole structure are separate projects, and may share the others.

    A source that is part of none becomes a project of an unknown form if there is no other project,
    or with `strays_too`, so that its author learns what is wrong with it. The files are compiled
    behind `launcher`, `jobs` at a time. If one of them is the `adapter`, it is the only structure.
    Those that are `lent` by the course are never one.
    """
    survey = Survey([path for path in files if path.suffix in SUFFIXES], launcher,
                    jobs or machine.cores(), set(lent) - {adapter})
    own = [path for path in survey.units if path not in survey.lent]
    anchors = _anchors(survey, keep_included=strays_too)
    if adapter:
        anchors = {adapter: MARKS.get(survey.mark(adapter), Form.UNKNOWN)}
        strays_too = False
    taken = set(anchors).union(*(survey.reached[anchor] for anchor in anchors))
    others = [path for path in own
              if not is_header(path) and not (path in taken and survey.mark(path))]
    near = set() if adapter else {anchor.parent for anchor in anchors}
    among_strangers = strays_too and len(anchors) != 1
    found = Found([_project(survey, anchor, form, others, near, among_strangers)
                   for anchor, form in anchors.items()])
    found.projects = [_with_adapter(survey, each, others) for each in found.projects]
    used = {path for project in found.projects for path in project.files}

    def is_test(path: Path) -> bool:
        return _is_driver(survey, path) and any(
            anchor in survey.reached[path] or (anchor in survey.units and _last_names(
                survey.units[path].needs) & _last_names(
                    {*survey.units[anchor].homes, *survey.units[anchor].exports}))
            for anchor in anchors)

    doubt = ""
    if not anchors or strays_too:
        rest = [path for path in own if path not in used and not is_test(path)]
        bound, doubt = _by_other_names(survey, rest, strays_too)
        found.projects += bound
        used.update(path for project in bound for path in project.files)
        others = [path for path in others
                  if not any(project.anchor in survey.reached[path] for project in bound)]
        anchors.update({project.anchor: project.form for project in bound})
    included = {each for path in others for each in survey.reached[path]}
    strays = sorted((path for path in others if path not in used), key=lambda path: (
        _is_driver(survey, path), path in included, not survey.units[path].error))
    for path in strays:
        if path not in used and (not found.projects or (strays_too and not is_test(path))):
            rest = [each for each in strays if each not in used]
            project = _project(survey, path, Form.UNKNOWN, rest, near, strays_too)
            found.projects.append(replace(project, doubt=doubt))
            used.update(found.projects[-1].files)
    if doubt and not found.projects:
        header = own[0]
        found.projects.append(_bound(survey, Binding(Form.UNKNOWN, header, doubt=doubt), []))
        used.update(found.projects[0].files)
    found.unused = {path: _why_unused(survey, path) for path in files
                    if path not in used and path not in survey.lent}
    found.projects.sort(key=lambda project: project.anchor)
    return found

"""Binds a structure that has other names or conventions, and tries that with the compiler."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Iterator, Optional, Sequence

from .adapter import USUAL_HEADERS, Adapter, Writer
from .calls import Unclear
from .declarations import Declarations, read_declarations
from .forms import ENTRIES, Form
from .probe import Language, Unit
from .roles import (THREAD, Candidate, find_candidates, handle_of, is_single_producer,
                    needs_an_item, only_loads_and_stores, operands)
from .set_up import SetUp
from .survey import Survey, is_header

MOST_FILES_TRIED = 3
ONE_PRODUCER = ("it passes with one producer at a time, but cannot serve more: it has no lock and "
                "no compare-and-swap")
NO_STRUCTURE = "no set, stack or queue was recognised among its functions"


@dataclass(frozen=True)
class Binding:
    """With neither an adapter nor a doubt, the code can be called as it is."""

    form: Form
    source: Path
    adapter: Optional[Adapter] = None
    unit: Optional[Unit] = None  # of the source with the adapter
    doubt: str = ""


def _has_our_names(candidate: Candidate) -> bool:
    ours = {name for entry in ENTRIES.get(candidate.form, ()) for name in entry.names}
    new = candidate.roles.get("new")
    return not candidate.owner and bool(new and not handle_of(new)) and all(
        each.name in ours for role, each in candidate.roles.items() if role != "size") and (
            candidate.form is Form.SET or bool(operands(candidate.roles["take"])))


def _fits_as_it_is(candidate: Candidate, set_up: SetUp) -> bool:
    take = candidate.roles.get("take")
    if take and ([each.type.spelling for each in operands(take)[:1]] != ["long *"]
                 or min(take.returns, default=0) < 0):
        return False
    if set_up.calls or set_up.locks or candidate.needs_item or candidate.has_one_producer:
        return False
    return all(len(each.needed) <= 2 or (len(each.needed) == 3 and len(operands(each)) == 1
                                         and THREAD.fullmatch(each.needed[2].name))
               for each in candidate.roles.values())


def _lenient(unit: Unit) -> Language:
    more = [f"--include={name}" for name in USUAL_HEADERS if unit.error and unit.language.is_cxx]
    return unit.language._replace(flags=(*unit.language.flags, *more))


class Binder:
    """Reads `files`, which hold one hand-in or one structure."""

    def __init__(self, survey: Survey, files: Sequence[Path]) -> None:
        self._survey = survey
        self._sources = [path for path in files if path in survey.units]
        self._files = sorted({each for path in self._sources
                              for each in (path, *survey.reached[path])})
        languages = {path: _lenient(survey.units[path]) for path in self._sources}
        self.declarations = (read_declarations(languages, self._files, survey.launcher)
                             if languages else Declarations())
        functions = self.declarations.functions
        mains = {each.file for each in functions if each.name == "main"}
        self._drivers = [each for each in functions if each.file in mains and not each.is_member]

    def _users(self, home: Path) -> list[Path]:
        users = [path for path in self._sources if home in self._survey.reached[path]]
        return sorted(users, key=lambda path: (bool(self._survey.units[path].error),
                                               is_header(path)))

    def _files_to_try(self, home: Path) -> list[Path]:
        """One that includes its file may give that what it lacks."""
        users = self._users(home)
        return ([home, *users] if is_header(home) else [*users, home])[:MOST_FILES_TRIED]

    def _attempts(self, candidate: Candidate, set_up: SetUp) -> Iterator[Binding]:
        home, is_usual = candidate.first.file, _has_our_names(candidate)
        units = self._survey.units
        for source in self._files_to_try(home):
            like = units[source if source in units else self._users(home)[0]]
            writer = Writer(candidate, set_up, self._survey.variant(self._files))
            adapter = writer.adapter(source, self._survey.words(self._survey.reached[source]),
                                     is_usual)
            more = "".join(f"#include <{name}>\n" for name in USUAL_HEADERS)
            for each in [adapter] + [replace(adapter, before=more)] * like.language.is_cxx:
                unit = self._survey.probe_with(source, like, each.before, each.after)
                yield Binding(candidate.form, source, each, unit)

    def _is_named_by_macro(self, candidate: Candidate) -> bool:
        unit = self._survey.units.get(candidate.first.file)
        ours = [entry.function for entry in ENTRIES.get(candidate.form, [])[:2]]
        new = candidate.roles.get("new")
        return bool(unit and ours and set(ours) <= unit.functions.keys()
                    and candidate.first.name != ours[0] and new and not handle_of(new))

    def _bind(self, candidate: Candidate) -> Binding:
        home, mains = candidate.first.file, {each.file for each in self._drivers}
        own = [path for path in self._files if path not in mains]
        set_up = SetUp(candidate, self.declarations.functions, self._drivers,
                       self._survey.words(own))
        words = self._survey.words([*own, home])
        candidate.needs_item = needs_an_item(candidate, self.declarations.functions)
        candidate.has_one_producer = is_single_producer(candidate)
        doubt = ""
        if candidate.form is Form.QUEUE and only_loads_and_stores(words) and not (
                candidate.has_one_producer or _has_our_names(candidate)):
            candidate.has_one_producer, doubt = True, ONE_PRODUCER
        if (_has_our_names(candidate) or self._is_named_by_macro(candidate)) \
                and _fits_as_it_is(candidate, set_up):
            return Binding(candidate.form, home)
        if candidate.doubt:
            raise Unclear(candidate.doubt)
        if set_up.thread_starters:
            raise Unclear(f"its driver starts a thread for it, by {set_up.thread_starters[0]}()")
        for binding in self._attempts(candidate, set_up):
            if binding.adapter and binding.unit and not binding.unit.error:
                return replace(binding, adapter=replace(binding.adapter, doubt=doubt))
        said = binding.unit.error if binding.unit else ""
        error = next((line for line in said.split("\n") if "error: " in line), "")
        raise Unclear(f"the adapter for {candidate.title} does not compile: "
                      f"{error.partition('error: ')[2][:200]}")

    def bindings(self) -> Iterator[Binding]:
        for candidate in find_candidates(self.declarations, self._drivers):
            try:
                yield self._bind(candidate)
            except Unclear as unclear:
                source = self._files_to_try(candidate.first.file)[0]
                is_better = source in self._survey.units and not self._survey.units[source].error
                yield Binding(Form.UNKNOWN, source if is_better else candidate.first.file,
                              doubt=str(unclear))

    def doubt_of_the_rest(self) -> str:
        """If it found nothing: why a person should look, or nothing if there is no code to see."""
        has_code = any(each.name != "main" for each in self.declarations.functions)
        return self.declarations.problem or NO_STRUCTURE * has_code

"""What each of a set of files includes, which language it is in, and what it comes to."""

from dataclasses import replace
from pathlib import Path
from typing import Collection, Iterable, Iterator, Optional, Sequence

from ..suffixes import CXX_SUFFIXES, HEADER_SUFFIXES
from ..workers import run_jobs
from .forms import MARKS
from .includes import Resolver
from .probe import Language, Launcher, Unit, probe
from .source_text import SourceText, switches_of

CXX_HEADER_SUFFIXES = (".hh", ".hpp", ".hxx", ".H", ".HPP", ".tpp", ".ipp", ".tcc")

# These follow mk/linked.mk.
C = ("-fgnu89-inline", "-Werror=implicit-function-declaration")
CXX = ("-fpermissive",)

# The harness includes a structure of one C file, and reclaim.h a scheme, on easier terms.
INCLUDED = {"rb_this_structure": ("-URB_SCHEME_HEADER",),
            "rb_scheme": ("-DRB_RECLAIM_RECLAIM_H", "-include", "reclaim/scheme.h", "-include",
                          "sync/sanitizer.h")}


def is_header(path: Path) -> bool:
    return path.suffix in HEADER_SUFFIXES


def _unfinished(path: Path, error: TimeoutError) -> Unit:
    return Unit(error=f"{path.name}: error: the compiler did not finish: {error}")


class Survey:
    """Every source is compiled, and a header if it may be a structure or a scheme by itself.

    The `lent` sources are the course's. They only supply what the others lack.
    """

    def __init__(self, files: Sequence[Path], launcher: Optional[Launcher], jobs: int,
                 lent: Collection[Path] = ()) -> None:
        self.lent = [path for path in files if path in lent and not is_header(path)]
        self.launcher, self._jobs = launcher, jobs
        self._texts = {path: SourceText(path) for path in files}
        self._guesses: dict[Path, set[str]] = {}
        resolver = Resolver(files)
        self._direct = {path: [target for include in text.includes
                               if (target := resolver.resolve(path, include))]
                        for path, text in self._texts.items()}
        self.reached = {path: self._included_by(path) for path in files}
        # Of headers that include each other, the first stands for them all.
        included = {each for path in files for each in self.reached[path]
                    if path not in self.reached[each] or path < each}
        self.units: dict[Path, Unit] = {}
        self.adapted: set[Path] = set()  # whose units have an adapter in them
        self.compile(path for path in files if not is_header(path) or path not in included
                     or self._guess(path) & MARKS.keys())
        self.compile({unit.homes[mark] for unit in self.units.values()
                      for mark in MARKS if mark in unit.homes} - self.units.keys())
        self.units = {path: self.units[path] for path in files if path in self.units}

    def compile(self, paths: Iterable[Path], as_cxx: bool = False) -> None:
        run_jobs(list(paths), lambda path: self._unit(path, as_cxx), self.units.__setitem__,
                 self._jobs)

    def mark(self, path: Path) -> str:
        """The name that gives it a form, if any. A container that it only uses comes last."""
        homes = self.units[path].homes
        marks = [mark for mark in MARKS if mark in homes]
        return min(marks, default="", key=lambda mark: mark != "rb_this_structure" and 1 + sum(
            homes[mark] in self.reached[homes[other]] for other in marks))

    def words(self, files: Iterable[Path]) -> set[str]:
        return set().union(*(self._texts[path].words() for path in files))

    def variant(self, files: Sequence[Path]) -> Optional[int]:
        return next((number for path in files for number in self._texts[path].variants), None)

    def probe_with(self, path: Path, like: Unit, before: str, after: str) -> Unit:
        """With an adapter's lines around it, in the language of `like`."""
        try:
            unit = probe([path, *sorted(self.reached[path])], like.language, self.launcher,
                         (before, after))
        except TimeoutError as error:
            unit = _unfinished(path, error)
        return replace(unit, switches=like.switches)

    def _included_by(self, path: Path) -> set[Path]:
        found = {path}
        waiting = [path]
        while waiting:
            fresh = set(self._direct[waiting.pop()]) - found
            found |= fresh
            waiting += fresh
        return found - {path}

    def _guess(self, path: Path) -> set[str]:
        if path not in self._guesses:
            self._guesses[path] = self._texts[path].seems_to_define()
        return self._guesses[path]

    def _attempts(self, files: Sequence[Path], as_cxx: bool,
                  macros: tuple[str, ...]) -> Iterator[Unit]:
        """In each language that it may be in, the likeliest first."""
        path = files[0]
        is_cxx = as_cxx or path.suffix in {*CXX_SUFFIXES, *CXX_HEADER_SUFFIXES} - {".C"}
        if not is_cxx:
            unit = probe(files, Language(flags=C + macros), self.launcher)
            # Some courses keep the names of C files for C++, which shows in a missing <memory>.
            is_cxx = any(f" {include.name}: No such" in unit.error
                         or f"'{include.name}' file not found" in unit.error
                         for file in files for include in self._texts[file].includes
                         if "." not in include.name)
        if not is_cxx:
            yield unit
            yield from (probe(files, Language(flags=flags), self.launcher)
                        for mark, flags in INCLUDED.items()
                        if any(mark in self._guess(file) for file in files))
        if is_cxx or path.suffix == ".C":
            for standard in ("gnu++20", "gnu++17"):
                yield probe(files, Language(standard, CXX + macros), self.launcher)

    def _unit(self, path: Path, as_cxx: bool) -> Unit:
        files = [path, *sorted(self.reached[path])]
        texts = [self._texts[file] for file in files]
        switches = switches_of(texts)
        failures = []
        try:
            for unit in self._attempts(files, as_cxx, tuple(f"-D{name}" for name in switches)):
                if not unit.error:
                    return replace(unit, switches=switches)
                failures.append(unit)
        except TimeoutError as error:
            failures = [_unfinished(path, error)]
        # The language with the fewest errors is taken for its own. All else can only be guessed.
        return replace(min(failures, key=lambda unit: unit.error.count(" error: ")),
                       homes={name: file for file in reversed(files) for name in self._guess(file)},
                       exports=frozenset(self._guess(path)),
                       needs=frozenset(texts[0].words() - self._guess(path)))

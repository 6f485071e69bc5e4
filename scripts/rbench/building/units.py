"""Writes the small files through which the compiler sees a user's structure.

Each unit includes one of the user's sources, by a path that make can handle. After it come the
entry points for the plain functions that this source defines; src/adapt/entries.h explains those.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from ..folders import link, write_if_changed
from ..suffixes import C_SUFFIXES, CXX_SUFFIXES
from .includes import Resolver
from .outline import COMMENT_OR_LITERAL, MOST_BYTES, Outline
from .projects import Form, Project

PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]*")
PARAMETERS = r"\s*\(([^(){};]{0,400})\)[\w\s]{0,40}\{"  # of a definition
CXX_HEADER_SUFFIXES = (".hh", ".hpp", ".hxx", ".H", ".HPP", ".tpp", ".ipp", ".tcc")

# Synchrobench's own make files choose these, and its driver passes a 2, for the lazy variant.
SYNCHROBENCH_SWITCHES = ("MUTEX", "LOCKFREE")
VARIANT = "2"

THREAD_NUMBER = re.compile(r"(?is)[^*&]*\s(\w*(tid|thread)\w*|id|me)\s*")
CAPACITY = "1024"  # for a _new function that takes a number


class MissingFunction(Exception):
    """Its text is for the author."""


@dataclass(frozen=True)
class _Entry:
    macro: str
    function: str
    arguments: tuple[str, ...] = ("RB_INSTANCE", "rb_item")
    default: str = ""  # the call, if the function may be left out

    def call(self, name: str, parameters: Sequence[str]) -> str:
        arguments = list(self.arguments[:len(parameters)])
        for parameter in parameters[2:] if len(self.arguments) == 2 else ():
            arguments.append("rb_number" if THREAD_NUMBER.fullmatch(parameter) else VARIANT)
        return f"{name}({', '.join(arguments)})"


def _common_entries(kind: str) -> list[_Entry]:
    return [_Entry("NEW", f"{kind}_new", (CAPACITY,)),
            _Entry("DELETE", f"{kind}_delete", ("RB_INSTANCE",), default="0")]


ENTRIES = {
    Form.SET: [_Entry("ADD", "set_add"), _Entry("REMOVE", "set_remove"),
               _Entry("CONTAINS", "set_contains"), *_common_entries("set"),
               _Entry("SIZE", "set_size", ("RB_INSTANCE",), default="-1")],
    Form.STACK: [_Entry("PUT", "stack_push"), _Entry("TAKE", "stack_pop"),
                 *_common_entries("stack")],
    Form.QUEUE: [_Entry("PUT", "queue_enqueue"), _Entry("TAKE", "queue_dequeue"),
                 *_common_entries("queue")],
}


class _Source:
    """A source, with all that it includes of the project."""

    def __init__(self, path: Path, resolver: Resolver) -> None:
        self.path = path
        self.files = [path]
        self.outlines = []
        for file in self.files:
            self.outlines.append(outline := Outline(file))
            targets = (resolver.resolve(file, include) for include in outline.includes)
            self.files += [each for each in dict.fromkeys(targets)
                           if each and each not in self.files]

    def parameters(self, function: str) -> Optional[list[str]]:
        """None if it does not define the function."""
        for file, outline in zip(self.files, self.outlines):
            if function in outline.functions:
                text = COMMENT_OR_LITERAL.sub(" ", file.read_bytes()[:MOST_BYTES].decode("latin-1"))
                lists = [re.sub("<[^>]*>", "", each).strip()
                         for each in re.findall(rf"\b{function}{PARAMETERS}", text)]
                longest = max(lists, key=lambda each: each.count(","), default="instance, item")
                return [] if longest in ("", "void") else longest.split(",")
        return None

    def needs_cxx(self) -> bool:
        """Whatever its name, it includes a header such as <memory>, and not only for C++."""
        return any("__cplusplus" not in file.read_bytes()[:MOST_BYTES].decode("latin-1")
                   for file, outline in zip(self.files, self.outlines)
                   if any("." not in include.name for include in outline.includes))

    def switches(self) -> list[str]:
        text = b"".join(file.read_bytes()[:MOST_BYTES] for file in self.files)
        return [name for name in SYNCHROBENCH_SWITCHES
                if re.search(rb"(?:ifdef|ifndef|defined)[ \t(]{1,9}%s\b" % name.encode(), text)]


def _entry_lines(form: Form, sources: Sequence[_Source]) -> dict[Path, list[str]]:
    lines: dict[Path, list[str]] = {source.path: [] for source in sources}
    prefers_l = sources[0].parameters("set_add") is None
    for entry in ENTRIES.get(form, []):
        names = [entry.function, f"{entry.function}_l"][::-1 if prefers_l else 1]
        calls = ((source, entry.call(name, parameters)) for name in names for source in sources
                 if (parameters := source.parameters(name)) is not None)
        source, call = next(calls, (sources[0], entry.default))
        if not call:
            raise MissingFunction(f"it defines {ENTRIES[form][0].function}(), but no "
                                  f"{entry.function}()")
        lines[source.path].append(f"RB_ENTRY_{entry.macro}({call})")
    return lines


def write_units(project: Project, others: Sequence[Path], folder: Path, as_c: bool) -> list[str]:
    """For the anchor, and then `others`. Returns their names. `as_c` is for files ending in .C."""
    resolver = Resolver(project.files)
    paths = (project.anchor, *others)
    sources = [_Source(path, resolver) for path in paths]
    entries = _entry_lines(project.form, sources)
    folder.mkdir(parents=True, exist_ok=True)
    parents = list(dict.fromkeys(path.absolute().parent for path in paths))
    # Some courses keep the names of C files, and compile them all as C++.
    all_cxx = any(source.needs_cxx() for source in sources if source.path.suffix in C_SUFFIXES)
    cxx_suffixes = {*CXX_SUFFIXES, *CXX_HEADER_SUFFIXES} - ({".C"} if as_c else set())
    names = []
    for number, source in enumerate(sources):
        path = source.path.absolute()
        inside = f"{parents.index(path.parent)}/{path.name}"
        link(folder / inside.partition("/")[0], path.parent)
        if not PLAIN_NAME.fullmatch(path.name):
            inside = f"source-{number}{path.suffix}"
            link(folder / inside, path)
        lines = [f"#define {name} 1" for name in source.switches() if project.form.is_plain]
        is_cxx = all_cxx or source.needs_cxx() or path.suffix in cxx_suffixes
        if not is_cxx:  # C++ is always linked apart, which hides its main()
            lines += ["#pragma redefine_extname main rb_users_main"]
        lines += [f'#include "{inside}"']
        if entries[source.path]:
            lines += ['#include "adapt/entries.h"', *entries[source.path]]
        names.append(f"unit-{number}.{'cpp' if is_cxx else 'c'}")
        write_if_changed(folder / names[-1], "".join(f"{line}\n" for line in lines))
    return names

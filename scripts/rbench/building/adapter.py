"""Writes the few functions through which the harness calls a structure that has other names."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Collection, Optional, Sequence

from ..suffixes import HEADER_SUFFIXES
from .calls import VARIANT, Calls, Unclear
from .declarations import Declared
from .forms import ADAPTED, ENTRIES, Form
from .operations import Operations
from .roles import THREAD, Candidate, handle_of, handle_type, operands
from .set_up import SetUp

SMALL = re.compile(r"(?i).*(level|height|bucket|stripe|lock|hazard|hp|shard).*")

# Code from other compilers leaves some of these out.
USUAL_HEADERS = ("atomic", "condition_variable", "cstddef", "cstdint", "cstring", "memory", "mutex",
                 "optional", "stdexcept", "thread", "tuple", "vector")

HOOKS = {"start": "unsigned threads", "thread_start": "unsigned number",
         "thread_end": "unsigned number", "end": "void"}


@dataclass(frozen=True)
class Adapter:
    after: str  # the lines that follow the user's file
    is_guess: bool  # so it may be the adapter's fault if one thread goes wrong
    before: str = ""
    limits: tuple[str, ...] = ()  # what the checks cannot see through it
    doubt: str = ""  # why a person must look, even if every check passes

    def as_file(self, source: Path) -> str:
        return ("/* How this hand-in is called. To change that, edit a copy and give it to "
                f'--adapter. */\n{self.before}#include "{source.name}"\n{self.after}')


def _define(head: str, body: Sequence[str]) -> str:
    return "\n".join(["", f"static {head}", "{", *(f"    {line}" for line in body), "}", ""])


def _size(name: str) -> str:
    if THREAD.fullmatch(name):
        return "RB_MOST_THREADS"
    if VARIANT.fullmatch(name):
        return "0"
    return "16" if SMALL.fullmatch(name) else "RB_CAPACITY"


def _frees_its_argument(function: Declared) -> bool:
    handle = handle_of(function)
    return bool(handle) and any(step.name == "free" and handle and "->" not in step.words
                                and handle.name in step.words for step in function.steps)


class Writer:
    def __init__(self, candidate: Candidate, set_up: SetUp, variant: Optional[int]) -> None:
        self._candidate, self._roles, self._set_up = candidate, candidate.roles, set_up
        self._kind = candidate.form.value
        self._handle = handle_of(candidate.first)
        self._calls = Calls(candidate, variant)
        self._call, self._statics = self._calls.of, self._calls.statics
        self._bodies = Operations(candidate, self._calls, set_up.locks)

    def _type(self) -> str:
        if not (owner := self._candidate.owner):
            return handle_type(self._candidate.first) or "void"
        arguments = ["long" if is_type else _size(name) for name, is_type in owner.parameters]
        is_template = arguments or any("type-parameter" in each.type.name
                                       for each in self._candidate.first.parameters)
        return owner.name + f"<{', '.join(arguments)}>" * bool(is_template)

    def _sizes(self, function: Declared) -> list[str]:
        return [_size(each.name) if each.type.is_number else "NULL" for each in operands(function)]

    def _new(self) -> list[str]:
        new, delete = self._roles.get("new"), self._roles.get("delete")
        if self._candidate.owner:
            sizes = [_size(each.name) for each in new.needed] if new else []
            return [f"adapted = new adapted_type({', '.join(sizes)});"]
        call = self._call(new, *self._sizes(new)) if new else ""
        if new and self._handle and not handle_of(new) and not new.result.stars:
            self._statics.append("static adapted_type adapted_object;")
            return [f"adapted_object = {call};", "adapted = &adapted_object;"]
        if new and not handle_of(new):
            return [f"adapted = {call};" if self._handle else f"{call};"]
        made = handle_of(new) if new else self._handle
        lines = [f"{call};"] * bool(call)
        if made and made.type.base == "void":
            raise Unclear(f"it is not clear what makes the structure for {self._candidate.title}")
        if not made or made.type.stars > 1:
            return ["adapted = NULL;", *lines]
        if delete and _frees_its_argument(delete):
            return ["adapted = (adapted_type *)calloc(1, sizeof *adapted);", *lines]
        self._statics.append("static adapted_type adapted_object;")
        return ["adapted = &adapted_object;", *lines]

    def _delete(self) -> list[str]:
        if self._candidate.owner:
            return ["delete adapted;"]
        return [f"{self._call(self._roles['delete'])};"] if "delete" in self._roles else []

    def _operations(self, is_usual: bool) -> list[str]:
        names = [ADAPTED + entry.function for entry in ENTRIES[self._candidate.form]]
        if self._candidate.form is Form.SET:
            size = self._roles.get("size") if is_usual else None
            return [_define(f"int {name}(void *unused, long key, unsigned thread)",
                            self._bodies.of_set(role, is_usual))
                    for name, role in zip(names, ("add", "remove", "contains"))] + (
                [_define(f"long {ADAPTED}set_size(void)", [f"return {self._call(size)};"])]
                if size and not size.needed[1:] else [])
        return [_define(f"int {names[0]}(void *unused, long value, unsigned thread)",
                        self._bodies.put()),
                _define(f"int {names[1]}(void *unused, long *value, unsigned thread)",
                        self._bodies.take())]

    def _prototypes(self, source: Path, seen: Collection[str]) -> list[str]:
        """Its file may not include the headers that the driver does."""
        return [f"{each.result.spelling} {each.name}"
                f"({', '.join(p.type.spelling for p in each.parameters) or 'void'});"
                for each in (*self._roles.values(), *self._set_up.functions)
                if each.file != source and each.file.suffix not in HEADER_SUFFIXES
                and not each.scope and each.name not in seen
                ] + [f"extern {each};" for each in self._set_up.variables]

    def adapter(self, source: Path, seen: Collection[str], is_usual: bool) -> Adapter:
        """`seen` has the words of the headers that the source includes.

        `is_usual` if its functions have our names, and so should keep our conventions.
        """
        operations = self._operations(is_usual)
        new = [*self._new(), *self._bodies.after_new, "return adapted;"]
        delete = self._delete()
        calls = {hook: [*self._set_up.calls.get(hook, []), *self._calls.hooks.get(hook, [])]
                 for hook in HOOKS}
        calls["start"].insert(0, "adapted_threads = threads;")
        parts = [_define(f"void {ADAPTED}{hook}({parameter})", calls[hook])
                 for hook, parameter in HOOKS.items() if calls[hook]]
        parts += [_define(f"void *{ADAPTED}{self._kind}_new(void)", new),
                  _define(f"void {ADAPTED}{self._kind}_delete(void)", delete), *operations]
        if not is_usual if self._candidate.form is Form.SET else self._bodies.has_small_values:
            parts.append(_define(f"int {ADAPTED}small_values(void)", ["return 1;"]))
        head = ["#include <stdlib.h>", '#include "adapt/entries.h"',
                '#include "adapt/wrapping.h"', "", *self._prototypes(source, seen),
                f"typedef {self._type()} adapted_type;", "static adapted_type *adapted;",
                "static unsigned adapted_threads;", *self._statics, ""]
        return Adapter("\n".join(head) + "".join(parts), not is_usual,
                       limits=tuple(self._bodies.limits))

"""Writes the few functions through which the harness calls a structure that has other names."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from ..suffixes import HEADER_SUFFIXES
from .declarations import Declared, Parameter, Type
from .forms import ADAPTED, ENTRIES, Form
from .roles import THREAD, Candidate, handle_of, handle_type, operands
from .set_up import SetUp

VARIANT = re.compile(r"(?i).*(transactional|type|variant|mode|algo|unit_tx|elastic).*")
LAZY_VARIANT = 2  # of Synchrobench's lists
SECOND_VALUE = re.compile(r"(?i)val(ue)?|v|data|item")
SMALL = re.compile(r"(?i).*(level|height|bucket|stripe|lock|hazard|hp|shard).*")
HOLDER = re.compile(r"optional<|_ptr<|^auto$")

# Code from other compilers leaves some of these out.
USUAL_HEADERS = ("atomic", "condition_variable", "cstddef", "cstdint", "cstring", "memory", "mutex",
                 "optional", "stdexcept", "thread", "tuple", "vector")

HOOKS = {"start": "unsigned threads", "thread_start": "unsigned number",
         "thread_end": "unsigned number", "end": "void"}


class Unclear(Exception):
    """Why no adapter can be written, for the teacher."""


@dataclass(frozen=True)
class Adapter:
    after: str  # the lines that follow the user's file
    is_guess: bool  # so it may be the adapter's fault if one thread goes wrong
    before: str = ""

    def as_file(self, source: Path) -> str:
        return ("/* How this hand-in is called. To change that, edit a copy and give it to "
                f'--adapter. */\n{self.before}#include "{source.name}"\n{self.after}')


def _define(head: str, body: Sequence[str]) -> str:
    return "\n".join(["", f"static {head}", "{", *(f"    {line}" for line in body), "}", ""])


def _size(name: str) -> str:
    if THREAD.fullmatch(name):
        return "RB_MOST_THREADS"
    return "16" if SMALL.fullmatch(name) else "RB_CAPACITY"


def _fails_below_zero(function: Declared) -> bool:
    return bool(function.returns) and function.returns[0] < 0 and function.returns[-1] <= 0


def _succeeds(function: Declared, call: str) -> str:
    if function.result.base == "enum":
        return f"(int){call} == 0"
    if function.result.base == "integer" and not function.result.stars:
        return f"{call} >= 0" if _fails_below_zero(function) else f"{call} > 0"
    if "pair<" in function.result.name:
        return f"std::get<bool>({call})"
    return f"!!{call}"


def _is_value(kind: Type) -> bool:
    """A pointer counts if the structure cannot know what it points to."""
    is_opaque = kind.base == "void" or (kind.base == "parameter" and not kind.is_const)
    return kind.is_number or (kind.stars == 1 and is_opaque and not kind.is_reference)


def _ours(kind: Type) -> str:
    return "long" if kind.base == "parameter" else kind.name


def _unknown_argument(function: Declared, parameter: Parameter) -> Unclear:
    return Unclear(f"it is not clear what to pass to {function.name}() as `{parameter.name}`")


def _frees_its_argument(function: Declared) -> bool:
    handle = handle_of(function)
    return bool(handle) and any(step.name == "free" and handle and "->" not in step.words
                                and handle.name in step.words for step in function.steps)


class Writer:
    def __init__(self, candidate: Candidate, set_up: SetUp, variant: Optional[int]) -> None:
        self._candidate, self._roles, self._set_up = candidate, candidate.roles, set_up
        self._variant, self._kind = variant, candidate.form.value
        self._handle = handle_of(candidate.first)
        self._has_small_values = False
        self._statics: list[str] = []
        self._after_new: list[str] = []

    def _type(self) -> str:
        if not (owner := self._candidate.owner):
            return handle_type(self._candidate.first) or "void"
        arguments = ["long" if is_type else _size(name) for name, is_type in owner.parameters]
        is_template = arguments or any("type-parameter" in each.type.name
                                       for each in self._candidate.first.parameters)
        return owner.name + f"<{', '.join(arguments)}>" * bool(is_template)

    def _spare_argument(self, parameter: Parameter, function: Declared) -> str:
        if not parameter.type.is_number:
            raise _unknown_argument(function, parameter)
        if not THREAD.fullmatch(parameter.name):
            if VARIANT.fullmatch(parameter.name) or parameter.name in function.switches \
                    or self._variant is not None:
                return str(LAZY_VARIANT if self._variant is None else self._variant)
            if SECOND_VALUE.fullmatch(parameter.name) and self._candidate.form is Form.SET:
                return "key"
        return "thread"

    def _call(self, function: Declared, *given: str) -> str:
        """`given` are for its first operands."""
        known = dict(zip(map(id, operands(function)), given))
        if handle := handle_of(function):
            if handle.type.name != handle_type(self._candidate.first):
                raise _unknown_argument(function, handle)
            known[id(handle)] = {0: "*", 1: ""}.get(handle.type.stars, "&") + "adapted"
        arguments = [known.get(id(each)) or self._spare_argument(each, function)
                     for each in function.needed]
        scope = "adapted->" if function.is_member else f"{function.scope}::" * bool(function.scope)
        return f"{scope}{function.name}({', '.join(arguments)})"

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
        if not made or made.type.stars > 1:
            return lines
        if delete and _frees_its_argument(delete):
            return ["adapted = (adapted_type *)calloc(1, sizeof *adapted);", *lines]
        self._statics.append("static adapted_type adapted_object;")
        return ["adapted = &adapted_object;", *lines]

    def _delete(self) -> list[str]:
        if self._candidate.owner:
            return ["delete adapted;"]
        return [f"{self._call(self._roles['delete'])};"] if "delete" in self._roles else []

    def _passed(self, function: Declared, name: str) -> tuple[list[str], str]:
        """The lines before a call that takes our number, and its argument."""
        parameter = operands(function)[0]
        kind = parameter.type
        self._has_small_values |= kind.bits < 64
        if _is_value(kind):
            cast = f"({_ours(kind)} *)" if kind.stars else "(long)" * (kind.base == "parameter")
            return [], cast + name
        if kind.base in ("integer", "parameter") and (
                (kind.stars == 1 and kind.is_const) or not kind.stars):
            return [f"{_ours(kind)} item = {name};"], "&" * kind.stars + "item"
        raise Unclear(f"{function.name}() takes `{parameter.name}`, which is not a number")

    def _set_operation(self, role: str, is_usual: bool) -> list[str]:
        function = self._roles[role]
        if function.result.is_void:
            raise Unclear(f"{function.name}() does not say whether it succeeded")
        lines, key = self._passed(function, "key")
        call = self._call(function, key)
        return [*lines, f"return {f'{call} != 0' if is_usual else _succeeds(function, call)};"]

    def _put(self) -> list[str]:
        put = self._roles["put"]
        lines, value = self._passed(put, "value")
        call = self._call(put, value)
        if put.result.base == "bool" or (put.result.is_number and _fails_below_zero(put)):
            return [*lines, f"return {_succeeds(put, call)};"]
        if put.result.is_number and len(put.returns) == 2 and put.returns[0] == 0 \
                and put.returns[1] > 1:  # an error's number
            return [*lines, f"return {call} == 0;"]
        return [*lines, f"{call};", "return 1;"]

    def _take_into(self, take: Declared, kind: Type, stars: int) -> list[str]:
        item = _ours(kind) + " *" * stars
        call = self._call(take, "item" if kind.is_reference else "&item")
        self._has_small_values |= kind.bits < 64
        test = _succeeds(take, call)
        if take.result.is_void:
            test = f"({call}, item != 0)"
        elif take.result.base in ("integer", "enum"):
            self._statics.append("static long adapted_when_empty;")
            self._after_new = [f"{item} item = 0;", "unsigned thread = 0;",
                               f"adapted_when_empty = {call}; /* so that any convention will do */"]
            test = f"{call} != adapted_when_empty"
        return [f"{item} item = 0;", f"int found = {test};", "*value = (long)item;",
                "return found;"]

    def _take(self) -> list[str]:
        take = self._roles["take"]
        result, places = take.result, [each.type for each in operands(take)]
        given = operands(self._roles["put"])[0].type
        stars = given.stars * _is_value(given)
        if places and places[0].stars + places[0].is_reference == 1 + stars and \
                places[0].base in ("integer", "parameter", "void"):
            return self._take_into(take, places[0], stars)
        call = self._call(take)
        if HOLDER.search(result.name):
            return [f"auto result = {call};", "*value = result ? (long)*result : 0;",
                    "return !!result;"]
        if re.search(r"(pair|tuple)<", result.name):
            at = int(bool(re.search(r"<bool,", result.name)))
            return [f"auto result = {call};", f"*value = (long)std::get<{at}>(result);",
                    f"return std::get<{1 - at}>(result);"]
        if not _is_value(result) or result.stars != stars:
            raise Unclear(f"it is not clear how {take.name}() gives its value")
        self._has_small_values = True
        return [f"*value = (int)(long){call};",
                "return *value > 0 && *value < 0x7fffffff; /* Any other value means empty. */"]

    def _operations(self, is_usual: bool) -> list[str]:
        names = [ADAPTED + entry.function for entry in ENTRIES[self._candidate.form]]
        if self._candidate.form is Form.SET:
            size = self._roles.get("size") if is_usual else None
            return [_define(f"int {name}(void *unused, long key, unsigned thread)",
                            self._set_operation(role, is_usual))
                    for name, role in zip(names, ("add", "remove", "contains"))] + (
                [_define(f"long {ADAPTED}set_size(void)", [f"return {self._call(size)};"])]
                if size and not size.needed[1:] else [])
        take = self._take()
        if self._roles["take"].throws:
            take = ["try {", *(f"    {line}" for line in take),
                    "} catch (std::exception *thrown) {", "    delete thrown;", "} catch (...) {",
                    "}", "return 0;"]
        return [_define(f"int {names[0]}(void *unused, long value, unsigned thread)", self._put()),
                _define(f"int {names[1]}(void *unused, long *value, unsigned thread)", take)]

    def _prototypes(self, source: Path) -> list[str]:
        """Its file may not include the headers that the driver does."""
        return [f"{each.result.spelling} {each.name}"
                f"({', '.join(p.type.spelling for p in each.parameters) or 'void'});"
                for each in (*self._roles.values(), *self._set_up.functions)
                if each.file != source and each.file.suffix not in HEADER_SUFFIXES
                and not each.scope] + [f"extern {each};" for each in self._set_up.variables]

    def text(self, source: Path, is_usual: bool) -> str:
        """`is_usual` if its functions have our names, and so should keep our conventions."""
        operations = self._operations(is_usual)
        new = [*self._new(), *self._after_new, "return adapted;"]
        calls = {**self._set_up.calls}
        calls["start"] = ["adapted_threads = threads;", *calls.get("start", [])]
        parts = [_define(f"void {ADAPTED}{hook}({parameter})", calls[hook])
                 for hook, parameter in HOOKS.items() if hook in calls]
        parts += [_define(f"void *{ADAPTED}{self._kind}_new(void)", new),
                  _define(f"void {ADAPTED}{self._kind}_delete(void)", self._delete()), *operations]
        if not is_usual if self._candidate.form is Form.SET else self._has_small_values:
            parts.append(_define(f"int {ADAPTED}small_values(void)", ["return 1;"]))
        head = ["#include <stdlib.h>", '#include "adapt/entries.h"', "", *self._prototypes(source),
                f"typedef {self._type()} adapted_type;", "static adapted_type *adapted;",
                "static unsigned adapted_threads;", *self._statics, ""]
        return "\n".join(head) + "".join(parts)

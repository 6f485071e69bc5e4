"""The bodies of an adapter's operations, which turn a user's conventions into ours."""

import re
from typing import Mapping

from .calls import Calls, Unclear, with_long
from .declarations import Declared, Step, Type
from .roles import Candidate, operands

HOLDER = re.compile(r"optional<|_ptr<|^auto$")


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


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


class Operations:
    """Each part of a body leaves whether it succeeded in `done`."""

    def __init__(self, candidate: Candidate, calls: Calls, locks: Mapping[str, Step]) -> None:
        """`locks` are those that the driver holds around each operation."""
        self._locks = locks
        self._candidate, self._roles, self._calls = candidate, candidate.roles, calls
        self.has_small_values = False
        self.after_new: list[str] = []
        self.limits: list[str] = []  # what the checks cannot see through this adapter

    def _whole(self, role: str, lines: list[str]) -> list[str]:
        if step := self._locks.get(role):
            kind, lock = step.name.rpartition("_")[0], f"adapted_{step.words[1]}"
            self._calls.declare(f"{lock} = {kind.upper()}_INITIALIZER", f"{kind}_t")
            lines = [f"{step.name}(&{lock});", *lines, f"{kind}_unlock(&{lock});"]
        return [*lines, "return done;"]

    def _passed(self, function: Declared, name: str) -> tuple[list[str], str]:
        """The lines before a call that takes our number, and that call."""
        parameter = operands(function)[0]
        kind, item = parameter.type, f"for_{function.name}"
        self.has_small_values |= kind.bits < 64
        if _is_value(kind):
            cast = f"({with_long(kind)} *)" if kind.stars else "(long)" * (kind.base == "parameter")
            return [], self._calls.of(function, cast + name)
        if kind.base in ("integer", "parameter") and (
                (kind.stars == 1 and kind.is_const) or not kind.stars):
            return ([f"{with_long(kind)} {item} = {name};"],
                    self._calls.of(function, "&" * kind.stars + item))
        raise Unclear(f"{function.name}() takes `{parameter.name}`, which is not a number")

    def _set_test(self, role: str, is_usual: bool) -> tuple[list[str], str]:
        function = self._roles[role]
        if function.result.is_void:
            raise Unclear(f"{function.name}() does not say whether it succeeded")
        lines, call = self._passed(function, "key")
        return lines, f"{call} != 0" if is_usual else _succeeds(function, call)

    def of_set(self, role: str, is_usual: bool) -> list[str]:
        function = self._roles[role]
        if role == "contains" or not function.result.is_void:
            lines, test = self._set_test(role, is_usual)
            return self._whole(role, [*lines, f"int done = {test};"])
        self.limits.append(f"{function.name}() has no result, so two calls of it with one key "
                           "never ran at once")
        before_test, test = self._set_test("contains", is_usual)
        before_call, call = self._passed(function, "key")
        turn = f"RB_TURN_TO_{role.upper()}, key"
        return self._whole(role, [
            *before_test, *before_call, f"rb_turn_begin({turn});",
            f"int done = {'!' * (role == 'add')}({test});", "if (done)", f"    {call};",
            f"rb_turn_end({turn});"])

    def _put(self) -> list[str]:
        put = self._roles["put"]
        lines, call = self._passed(put, "value")
        if put.result.base == "bool" or (put.result.is_number and _fails_below_zero(put)):
            return [*lines, f"int done = {_succeeds(put, call)};"]
        if put.result.is_number and len(put.returns) == 2 and put.returns[0] == 0 \
                and put.returns[1] > 1:  # an error's number
            return [*lines, f"int done = {call} == 0;"]
        return [*lines, f"{call};", "int done = 1;"]

    def put(self) -> list[str]:
        lines = self._put()
        if self._candidate.has_one_producer:
            self.limits.append("it is for one producer, so the producers took turns")
            lines = ["rb_turn_begin(RB_TURN_TO_ADD, 0);", *lines, "rb_turn_end(RB_TURN_TO_ADD, 0);"]
        counted = ["rb_item_comes(&adapted_items);"] * self._candidate.needs_item
        return counted + self._whole("put", lines)

    def _take_into(self, take: Declared, kind: Type, stars: int) -> list[str]:
        item = with_long(kind) + " *" * stars
        call = self._calls.of(take, "item" if kind.is_reference else "&item")
        self.has_small_values |= kind.bits < 64
        test = _succeeds(take, call)
        if take.result.is_void or self._candidate.needs_item:
            test = f"({call}, item != 0)"
        elif take.result.base in ("integer", "enum"):
            self._calls.declare("adapted_when_empty", "long")
            self.after_new = [f"{item} item = 0;", "unsigned thread = 0;",
                              f"adapted_when_empty = {call}; /* so that any convention will do */"]
            test = f"{call} != adapted_when_empty"
        return [f"{item} item = 0;", f"done = {test};", "*value = (long)item;"]

    def _take(self) -> list[str]:
        take = self._roles["take"]
        result, places = take.result, [each.type for each in operands(take)]
        given = operands(self._roles["put"])[0].type
        stars = given.stars * _is_value(given)
        if places and places[0].stars + places[0].is_reference == 1 + stars and \
                places[0].base in ("integer", "parameter", "void"):
            return self._take_into(take, places[0], stars)
        call = self._calls.of(take)
        if HOLDER.search(result.name):
            return [f"auto result = {call};", "done = !!result;",
                    "*value = result ? (long)*result : 0;"]
        if re.search(r"(pair|tuple)<", result.name):
            at = int(bool(re.search(r"<bool,", result.name)))
            return [f"auto result = {call};", f"done = std::get<{1 - at}>(result);",
                    f"*value = (long)std::get<{at}>(result);"]
        if not _is_value(result) or result.stars != stars:
            raise Unclear(f"it is not clear how {take.name}() gives its value")
        self.has_small_values = True
        return [f"*value = (int)(long){call};",
                "done = *value > 0 && *value < 0x7fffffff; /* Any other value means empty. */"]

    def take(self) -> list[str]:
        take, lines = self._roles["take"], self._take()
        if take.throws:
            lines = ["try {", *_indented(lines), "} catch (std::exception *thrown) {",
                     "    delete thrown;", "} catch (...) {", "}"]
        if self._candidate.needs_item and self._locks:
            raise Unclear(f"{take.name}() waits, and its driver holds a lock meanwhile")
        if self._candidate.needs_item:
            self.limits.append(f"{take.name}() waits or exits when empty, so it ran only when an "
                               "item was on its way")
            self._calls.declare("adapted_items", "struct rb_items")
            self.after_new = ["adapted_items.unclaimed = adapted_items.untaken = 0;"]
            lines = ["if (!rb_item_claim(&adapted_items))", "    return 0;", "while (!done) {",
                     *_indented(lines), "}", "rb_item_taken(&adapted_items);"]
        return self._whole("take", ["int done = 0;", *lines])

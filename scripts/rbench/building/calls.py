"""How an adapter calls one of a user's functions: which argument goes where."""

import re
from typing import Optional

from .declarations import Declared, Parameter, Type
from .forms import Form
from .roles import THREAD, Candidate, handle_of, handle_type, operands

VARIANT = re.compile(r"(?i).*(transactional|type|variant|mode|algo|unit_tx|elastic).*")
LAZY_VARIANT = 2  # of Synchrobench's lists
SECOND_VALUE = re.compile(r"(?i)val(ue)?|v|data|item")
OF_A_THREAD = re.compile(r"(?i)thread|epoch|local|context|ctx|token")


class Unclear(Exception):
    """Why no adapter can be written, for the teacher."""


def with_long(kind: Type) -> str:
    """Its name, where a template's parameter is our number."""
    return re.sub(r"type-parameter-\d+-\d+", "long", kind.name)


def _unknown_argument(function: Declared, parameter: Parameter) -> Unclear:
    return Unclear(f"it is not clear what to pass to {function.name}() as `{parameter.name}`")


class Calls:
    """Collects the variables and the hooks' statements that its calls need."""

    def __init__(self, candidate: Candidate, variant: Optional[int]) -> None:
        self._candidate, self._variant = candidate, variant
        self.statics: list[str] = []
        self.hooks: dict[str, list[str]] = {}

    def declare(self, name: str, kind: str) -> None:
        if (line := f"static {kind} {name};") not in self.statics:
            self.statics.append(line)

    def _number(self, parameter: Parameter, function: Declared) -> str:
        if function is self._candidate.roles.get("new"):
            return "RB_MOST_THREADS"
        if function is self._candidate.roles.get("delete"):
            return "0"
        if not THREAD.fullmatch(parameter.name):
            if VARIANT.fullmatch(parameter.name) or parameter.name in function.switches \
                    or self._variant is not None:
                return str(LAZY_VARIANT if self._variant is None else self._variant)
            if SECOND_VALUE.fullmatch(parameter.name) and self._candidate.form is Form.SET:
                return "key"
        return "thread"

    def _spare_argument(self, parameter: Parameter, function: Declared) -> str:
        """A number, a place for a result that we do not need, or the thread's own object."""
        kind = parameter.type
        if kind.is_number:
            return self._number(parameter, function)
        depth = kind.stars + kind.is_reference
        if depth == 2 or (depth == 1 and kind.base in ("integer", "parameter", "bool")):
            name = f"adapted_{function.name}_{function.parameters.index(parameter)}"
            self.declare(name, f"__thread {with_long(kind)}{' *' * (depth - 1)}")
            return "&" * (not kind.is_reference) + name
        if depth == 1 and kind.base == "record" and function.is_member \
                and OF_A_THREAD.search(kind.name):
            self.declare("adapted_own", f"__thread {with_long(kind)} *")
            self.hooks = {"thread_start": [f"adapted_own = new {with_long(kind)}();"],
                          "thread_end": ["delete adapted_own;"]}
            return "*" * kind.is_reference + "adapted_own"
        raise _unknown_argument(function, parameter)

    def of(self, function: Declared, *given: str) -> str:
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

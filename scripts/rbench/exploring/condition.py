"""The condition at the end of a litmus test, such as `0:r0=1 /\\ ~(x=2)`."""

import re
from dataclasses import dataclass
from typing import Mapping, Union

# A register, as "0:r1"; or a variable, as "x" or "y[1]".
Observed = str

# A number, or the name of the variable whose address it is.
Value = Union[int, str]

OBSERVED = r"(?:P?\d+\s*:\s*\w+|\[\s*\w+(?:\[\d+\])?\s*\]|[A-Za-z_]\w*(?:\[\d+\])?)"
TOKEN = re.compile(rf"\s*(?:({OBSERVED})\s*(==|!=|<>|=)\s*&?({OBSERVED}|-?(?:0x[\da-fA-F]+|\d+))"
                   r"|(/\\|\\/|=>|[~()]|not\b|true\b|false\b))")
DEEPEST = 100


def observed_name(text: str) -> Observed:
    text = re.sub(r"\s", "", text)
    return re.sub(r"^P(?=\d+:)", "", text[1:-1] if text.startswith("[") else text)


def number(text: str) -> int:
    """As C reads it."""
    return int(text, 16 if "x" in text else 8 if re.fullmatch("-?0[0-7]+", text) else 10)


@dataclass(frozen=True)
class Equals:
    observed: Observed
    value: Value  # which may also be a register


@dataclass(frozen=True)
class Joined:
    operator: str  # "all", "any" or "none"
    parts: tuple["Condition", ...]


Condition = Union[Equals, Joined]
ALWAYS = Joined("all", ())


def _tokens(text: str) -> list[Union[str, Condition]]:
    tokens: list[Union[str, Condition]] = []
    at = 0
    while text[at:].strip():
        found = TOKEN.match(text, at)
        if not found:
            raise ValueError(f"cannot read the condition from {text[at:].strip()[:30]!r}")
        at = found.end()
        if found[4]:
            tokens.append(found[4])
            continue
        is_number = re.fullmatch(r"-?(0x\w+|\d+)", found[3])
        test = Equals(observed_name(found[1]),
                      number(found[3]) if is_number else observed_name(found[3]))
        tokens.append(test if found[2] in ("=", "==") else Joined("none", (test,)))
    return tokens


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = _tokens(text)[::-1]

    def accept(self, token: str) -> bool:
        return bool(self.tokens) and self.tokens[-1] == token and bool(self.tokens.pop())

    def either(self, depth: int) -> Condition:
        parts = [self.both(depth)]
        while self.accept("\\/"):
            parts.append(self.both(depth))
        return Joined("any", tuple(parts))

    def both(self, depth: int) -> Condition:
        parts = [self.implication(depth)]
        while self.accept("/\\"):
            parts.append(self.implication(depth))
        return Joined("all", tuple(parts))

    def implication(self, depth: int) -> Condition:
        """In herd it binds tighter than the other two."""
        left = self.single(depth)
        if self.accept("=>"):
            return Joined("any", (Joined("none", (left,)), self.implication(depth + 1)))
        return left

    def single(self, depth: int) -> Condition:
        if not self.tokens or depth > DEEPEST:
            raise ValueError("the condition ends too soon, or is nested too deeply")
        token = self.tokens.pop()
        if token in ("~", "not"):
            return Joined("none", (self.single(depth + 1),))
        if token in ("true", "false"):
            return ALWAYS if token == "true" else Joined("any", ())
        if token == "(":
            inner = self.either(depth + 1)
            if not self.accept(")"):
                raise ValueError("a bracket in the condition is not closed")
            return inner
        if isinstance(token, str):
            raise ValueError(f"the condition has {token} where a test should be")
        return token


def parse(text: str) -> Condition:
    """Raises ValueError."""
    parser = _Parser(text)
    condition = parser.either(0)
    if parser.tokens:
        raise ValueError("the condition goes on after its end")
    return condition


def observed_in(condition: Condition) -> list[Observed]:
    if isinstance(condition, Joined):
        return [name for part in condition.parts for name in observed_in(part)]
    is_register = isinstance(condition.value, str) and ":" in condition.value
    return [condition.observed, str(condition.value)] if is_register else [condition.observed]


def holds(condition: Condition, outcome: Mapping[Observed, Value]) -> bool:
    if isinstance(condition, Equals):
        is_register = isinstance(condition.value, str) and ":" in condition.value
        wanted = outcome[str(condition.value)] if is_register else condition.value
        return outcome[condition.observed] == wanted
    results = [holds(part, outcome) for part in condition.parts]
    return {"all": all(results), "any": any(results), "none": not any(results)}[condition.operator]

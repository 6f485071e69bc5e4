"""Reads a litmus test in herd's C format: a name, an initial state, threads, and a condition."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional

from ..errors import UsageError
from ..tables import read_text
from . import condition
from .condition import ALWAYS, Condition, Observed

MOST_BYTES = 1 << 20
MOST_THREADS = 31
MOST_OBSERVED = 64

KERNELS = re.compile(r"\b((?:READ|WRITE)_ONCE|smp_\w+|s?rcu_\w+|synchronize_s?rcu\w*|spin_\w+"
                     r"|(?:cmp)?xchg\w*|atomic_(?:read|set|inc|dec|add|sub|(?:cmp)?xchg)\w*)\s*\(")
THREAD = re.compile(r"\s*(?:void\s+)?P(\d+)\s*\(([^()]*)\)\s*\{")
DECLARATION = re.compile(r"(?s)(?:(.*?[\s*]))?\s*(P?\d+\s*:\s*\w+|\[\s*\w+\s*\]|[A-Za-z_]\w*)\s*"
                         r"(?:\[(\d+)\])?\s*(?:=\s*(.+))?")
FINAL = re.compile(r"(?s)\s*(?:locations\s*\[(?P<locations>.*?)\]"
                   r"(?=\s*(?:filter|~|exists|forall|$)))?"
                   r"\s*(?:filter\b(?P<filter>.*?))?"
                   r"\s*(?:(?P<quantifier>~\s*exists|exists|forall)\b(?P<condition>.*?))?[\s;]*")


@dataclass
class Variable:
    type: str = ""
    length: Optional[int] = None
    initial: str = ""


@dataclass(frozen=True)
class Thread:
    parameters: dict[str, str]  # the type of each, by the name of its variable
    body: str
    line: int


@dataclass
class Litmus:
    path: Path
    name: str
    variables: dict[str, Variable] = field(default_factory=dict)
    registers: dict[Observed, Variable] = field(default_factory=dict)  # those given a value
    threads: list[Thread] = field(default_factory=list)
    quantifier: str = "exists"
    condition: Condition = ALWAYS
    condition_text: str = "true"
    filter: Condition = ALWAYS
    observed: list[Observed] = field(default_factory=list)


def _without_comments(text: str) -> str:
    """(* begins a comment only outside braces, as inside it is C: if (*x)."""
    kept, depth, at = [], 0, 0
    for found in re.finditer(r"[{}]|\(\*|/\*|//|\"", text):
        if found.start() < at:
            continue
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        is_herds = found[0] == "(*" and (depth == 0 or text[found.end():found.end() + 1] == " ")
        ending = {"/*": "*/", "//": "\n", '"': '"'}.get(found[0], "*)" if is_herds else "")
        end = text.find(ending, found.end()) if ending else -1
        if end < 0 and ending != "\n":
            continue
        end = end + len(ending) if end >= 0 else len(text)
        kept += [text[at:found.start()], re.sub(r"[^\n]", " ", text[found.start():end])]
        at = end
    return "".join(kept) + text[at:]


def _end_of_block(text: str, start: int) -> int:
    """`start` is just inside a brace. Returns where the one that closes it is."""
    depth = 1
    for found in re.compile(r"[{}]").finditer(text, start):
        depth += 1 if found[0] == "{" else -1
        if depth == 0:
            return found.start()
    raise ValueError(f"the brace on line {text.count(chr(10), 0, start) + 1} is not closed")


def _read_initial_state(test: Litmus, text: str) -> None:
    for item in filter(None, map(str.strip, text.split(";"))):
        found = DECLARATION.fullmatch(item)
        if not found:
            raise ValueError(f"cannot read {item[:40]!r} in the initial state")
        name = condition.observed_name(found[2])
        variable = Variable((found[1] or "").strip(), int(found[3]) if found[3] else None,
                            re.sub(r"ATOMIC_(?:VAR_)?INIT", "", found[4] or "").strip())
        (test.registers if ":" in name else test.variables)[name] = variable


def _read_parameters(test: Litmus, text: str) -> dict[str, str]:
    parameters = {}
    items = [] if text.strip() in ("", "void") else text.split(",")
    for item in map(str.strip, items):
        found = re.fullmatch(r"(?s)(.*)\*\s*(?:const\s+)?([A-Za-z_]\w*)", item)
        if not found:
            raise ValueError(f"the parameter {item[:40]!r} is not a pointer")
        parameters[found[2]] = found[1].strip()
        variable = test.variables.setdefault(found[2], Variable())
        variable.type = variable.type or re.sub(r"\bconst\b", "", found[1]).strip()
    return parameters


def _read_threads(test: Litmus, text: str, at: int) -> int:
    while found := THREAD.match(text, at):
        if int(found[1]) != len(test.threads):
            raise ValueError(f"expected the thread P{len(test.threads)}, not P{found[1]}")
        end = _end_of_block(text, found.end())
        test.threads.append(Thread(_read_parameters(test, found[2]), text[found.end():end],
                                   text.count("\n", 0, found.end()) + 1))
        at = end + 1
    if not 0 < len(test.threads) <= MOST_THREADS:
        raise ValueError(f"expected 1 to {MOST_THREADS} threads, such as P0 (atomic_int* x) {{}}")
    return at


def _read_final(test: Litmus, text: str) -> None:
    found = FINAL.fullmatch(text)
    if not found:
        raise ValueError("expected a condition after the threads, such as exists (0:r0=1)")
    if found["quantifier"]:
        test.quantifier = re.sub(r"\s", "", found["quantifier"])
        test.condition = condition.parse(found["condition"])
        test.condition_text = " ".join(found["condition"].split())
    if found["filter"]:
        test.filter = condition.parse(found["filter"])
    listed = re.findall(condition.OBSERVED, found["locations"] or "")
    names = {*map(condition.observed_name, listed), *condition.observed_in(test.condition),
             *condition.observed_in(test.filter)}
    test.observed = sorted(names, key=lambda name: (":" not in name, name))
    if len(names) > MOST_OBSERVED:
        raise ValueError(f"the condition names more than {MOST_OBSERVED} things")
    for name in test.observed:
        thread, _, register = name.rpartition(":")
        if not thread and name.partition("[")[0] not in test.variables:
            raise ValueError(f"the condition names {name}, which is no variable of the test")
        if thread and (int(thread) >= len(test.threads) or name not in test.registers and
                       not re.search(rf"\b{register}\b", test.threads[int(thread)].body)):
            raise ValueError(f"the condition names {name}, which is no register of P{thread}")


def _parse(path: Path, text: str) -> Litmus:
    text = _without_comments(text)
    heading = re.match(r"\s*(\S+)[ \t]+(\S+)", text)
    if not heading or heading[1] != "C":
        raise ValueError("expected 'C' and a name on the first line; only tests in C are read")
    if found := KERNELS.search(text):
        raise ValueError(f"{found[1]}() belongs to the Linux kernel's memory model, and only C11's "
                         "is supported")
    test = Litmus(path, heading[2])
    start = text.find("{", heading.end()) + 1
    if not start or re.search(r"\bP0\s*\(", text[:start]):
        raise ValueError("expected the initial state, in braces, before the threads")
    end = _end_of_block(text, start)
    _read_initial_state(test, text[start:end])
    _read_final(test, text[_read_threads(test, text, end + 1):])
    return test


def read(path: Path) -> Litmus:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ValueError("it is larger than 1 MiB")
        return _parse(path, read_text(path).replace("\r\n", "\n").replace("\r", "\n"))
    except ValueError as problem:
        raise UsageError(f"'{path}' is no litmus test that can be read: {problem}") from None

"""Turns a litmus test into a C program that tells the explorer how each execution ends.

The threads' bodies are C already, and go to the compiler as they are. Only the registers that the
condition names are moved, to the top of their thread, where they can be read at its end.
"""

import os
import re
from typing import Sequence

from .. import ROOT
from .condition import Condition, Equals, Observed, Value
from .litmus import Litmus, Variable

# An outcome is a row of numbers, so the address of the nth variable is given as this plus n.
FIRST_ADDRESS = 1 << 62

TYPE = (r"(?:(?:const|volatile|register|unsigned|signed|int|long|short|char|bool|_Bool|void"
        r"|atomic_\w+|\w+_t)\b\s*)+")


def _quoted(path: object) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(str(path))) + '"'


def _initial(test: Litmus, variable: Variable) -> str:
    name = variable.initial.strip("&() ")
    return f"(void *)&{name}" if name in test.variables else variable.initial or "0"


def _variables(test: Litmus) -> list[str]:
    declared = {name: f"{variable.type or 'int'} {name}" + (
        f"[{variable.length}]" if variable.length else "")
        for name, variable in test.variables.items()}
    lines = [f"static {declaration};" for declaration in declared.values()]
    lines += [f"static {declared[name]} = {_initial(test, variable)};"
              for name, variable in test.variables.items() if variable.initial]
    tests = "".join(f"value == (int64_t)&{name} ? {FIRST_ADDRESS + n} : "
                    for n, name in enumerate(test.variables))
    return [*lines, f"static int64_t litmus_encode(int64_t value) {{ return {tests}value; }}"]


def _hoist(body: str, register: str) -> tuple[str, str]:
    """Returns the register's type, and the body in which it is no longer declared."""
    found = re.search(rf"\b({TYPE})([^;(){{}}]*,)?([\s*]*)\b{register}\b\s*([=;,])", body)
    if not found:
        return "int", body
    kind = re.sub(r"\b(const|register)\b", "", found[1]) + found[3]
    if found[2] or found[4] == ",":
        # It is one of several in a declaration, so that stays and declares a dummy.
        name = f"litmus_was_{register}" + (f" = {register}" if found[4] == "=" else "")
        edited = found[1] + (found[2] or "") + found[3] + name + " " + found[4]
    else:
        edited = "\n" * found[0].count("\n") + f"{register} {found[4]}"
    return kind, body[:found.start()] + _hoist(edited + body[found.end():], register)[1]


def _thread(test: Litmus, number: int) -> list[str]:
    thread = test.threads[number]
    body, declarations = thread.body, ""
    own = [name for name in {*test.observed, *test.registers} if name.startswith(f"{number}:")]
    for name in sorted(own):
        register = name.partition(":")[2]
        given = test.registers.get(name, Variable())
        kind, body = _hoist(body, register)
        declarations += f"{given.type or kind} {register} = {_initial(test, given)}; "
    reports = "".join(
        f"rbx_outcome_value({n}, litmus_encode((int64_t){name.partition(':')[2]})); "
        for n, name in enumerate(test.observed) if name in own)
    parameters = ", ".join(f"{kind} *{name}" for name, kind in thread.parameters.items())
    arguments = ", ".join(f"(void *)&{name}" for name in thread.parameters)
    body = re.sub(r"\breturn\s*;", "goto litmus_end;", body)
    return [f"#line {thread.line} {_quoted(test.path.absolute())}",
            f"static void P{number}({parameters or 'void'}) {{ {declarations}{{{body}}} "
            f"litmus_end:; {reports}}}",
            f"#line 1 {_quoted(ROOT / 'src/explore/programs/litmus.h')}",
            f"static void *litmus_start{number}(void *unused) "
            f"{{ P{number}({arguments}); return unused; }}"]


def _as_c(test: Litmus, condition: Condition) -> str:
    if isinstance(condition, Equals):
        value = condition.value
        if isinstance(value, str):
            value = (f"rbx_outcome_at({test.observed.index(value)})" if ":" in value
                     else f"litmus_encode((int64_t)&{value})")
        return f"(rbx_outcome_at({test.observed.index(condition.observed)}) == {value})"
    parts = [_as_c(test, part) for part in condition.parts]
    if condition.operator == "all":
        return f"({' && '.join([*parts, '1'])})"
    either = f"({' || '.join([*parts, '0'])})"
    return either if condition.operator == "any" else f"!{either}"


def _main(test: Litmus, as_assertion: bool) -> list[str]:
    count = len(test.threads)
    lines = ["int main(void) {", f"pthread_t litmus_threads[{count}];",
             "rbx_weaken_plain_accesses();"]
    lines += [f'rbx_name_next_thread("P{n}"); '
              f"pthread_create(&litmus_threads[{n}], NULL, litmus_start{n}, NULL);"
              for n in range(count)]
    lines += [f"pthread_join(litmus_threads[{n}], NULL);" for n in range(count)]
    for n, name in enumerate(test.observed):
        if ":" not in name:
            is_array = "[" not in name and test.variables[name].length
            place = f"{name}[0]" if is_array else name
            lines.append(f"rbx_outcome_value({n}, litmus_encode((int64_t){place}));")
    lines += [f"if (!{_as_c(test, test.filter)}) return 0;", f"rbx_outcome({len(test.observed)});"]
    if as_assertion:
        met = _as_c(test, test.condition)
        claim = "condition_holds" if test.quantifier == "forall" else "!condition_holds"
        lines += [f"int condition_holds = {met};", f"assert({claim});"]
    return [" ".join([*lines, "return 0; }"])]


def translate(test: Litmus, as_assertion: bool = False) -> str:
    """With `as_assertion`, an execution that meets the condition, or breaks a `forall`, fails."""
    lines = [f"#include \"{ROOT / 'src/explore/programs/litmus.h'}\"",
             f"#line 1 {_quoted(test.path.absolute())}", " ".join(_variables(test))]
    for number in range(len(test.threads)):
        lines += _thread(test, number)
    return "\n".join([*lines, *_main(test, as_assertion), ""])


def decode(test: Litmus, row: Sequence[int]) -> dict[Observed, Value]:
    addresses = {FIRST_ADDRESS + n: name for n, name in enumerate(test.variables)}
    return {name: addresses.get(value, value) for name, value in zip(test.observed, row)}

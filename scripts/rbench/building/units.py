"""Writes the small files through which the compiler sees a user's structure.

Each unit includes one of the user's sources, by a path that make can handle. After it come the
entry points for the plain functions that this source defines; src/adapt/entries.h explains those.
"""

import re
from pathlib import Path
from typing import Mapping

from ..folders import link, write_if_changed
from .calls import LAZY_VARIANT
from .forms import ADAPTED, ENTRIES, Entry, Form
from .probe import Function, Unit
from .projects import Project
from .roles import THREAD

PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]*")

NOTHING_FOUND = ("it defines no structure: expected rb_this_structure, set_add(), stack_push() or "
                 "queue_enqueue()")


class MissingFunction(Exception):
    """Its text is for the author."""


def _call(entry: Entry, function: Function) -> str:
    arguments = list(entry.arguments)
    if function.parameters is not None:
        del arguments[len(function.parameters):]
        for parameter in function.parameters[2:] if len(arguments) == 2 else ():
            arguments.append("rb_number" if THREAD.fullmatch(parameter) else str(LAZY_VARIANT))
    return f"{function.name}({', '.join(arguments)})"


def _entry_lines(form: Form, anchor: Path, units: Mapping[Path, Unit]) -> dict[Path, list[str]]:
    lines: dict[Path, list[str]] = {path: [] for path in units}
    prefers_l = "set_add_l" in units[anchor].functions and "set_add" not in units[anchor].functions
    for entry in ENTRIES.get(form, []):
        names = [entry.names[0], *entry.names[1:][::-1 if prefers_l else 1]]
        if ENTRIES[form][0].names[0] in units[anchor].functions:
            del names[1:]
        calls = ((path, _call(entry, unit.functions[name])) for name in names
                 for path, unit in units.items() if name in unit.functions)
        path, call = next(calls, (anchor, entry.default))
        if not call:
            raise MissingFunction(f"it defines {ENTRIES[form][0].function}(), but no "
                                  f"{entry.function}()")
        may_refuse = entry.macro == "PUT" and call.startswith(ADAPTED)
        lines[path].append(f"RB_ENTRY_{'ADD' if may_refuse else entry.macro}({call})")
    return lines


def write_units(project: Project, folder: Path) -> list[str]:
    """For each source that compiles, the anchor first. Returns their names."""
    if project.form is Form.UNKNOWN:
        raise MissingFunction(project.doubt or NOTHING_FOUND)
    units = {path.absolute(): unit for path, unit in zip(project.sources, project.units)
             if not unit.error}
    entries = _entry_lines(project.form, project.anchor.absolute(), units)
    folder.mkdir(parents=True, exist_ok=True)
    parents = list(dict.fromkeys(path.parent for path in units))
    names = []
    for number, (path, unit) in enumerate(units.items()):
        inside = f"{parents.index(path.parent)}/{path.name}"
        link(folder / inside.partition("/")[0], path.parent)
        if not PLAIN_NAME.fullmatch(path.name):
            inside = f"source-{number}{path.suffix}"
            link(folder / inside, path)
        lines = [f"#define {name} 1" for name in unit.switches if project.form.is_plain]
        if not unit.language.is_cxx:  # C++ is always linked apart, which hides its main()
            lines += ["#pragma redefine_extname main rb_users_main"]
        adapter = project.adapter if number == 0 else None
        lines += [adapter.before] if adapter else []
        lines += [f'#include "{inside}"']
        lines += ['#line 1 "adapter"', adapter.after] if adapter else []
        if entries[path]:
            lines += ['#include "adapt/entries.h"', *entries[path]]
        names.append(f"unit-{number}.{'cpp' if unit.language.is_cxx else 'c'}")
        write_if_changed(folder / names[-1], "".join(f"{line}\n" for line in lines))
    return names

"""Reads what an object file defines, from the output of `readelf --debug-dump=info,rawline`."""

import os
import re
from dataclasses import dataclass, field
from typing import Iterator, NamedTuple, Optional

ENTRY = re.compile(r" <(\d+)><(\w+)>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)")
ATTRIBUTE = re.compile(r" +<\w+> +DW_AT_(name|decl_file|declaration|specification) *: (.*)")
FORM_OF_VALUE = re.compile(r"(?:\([^()]*\):? )*")


class Definition(NamedTuple):
    """A function or a variable, outside any class or function."""

    name: str  # with its namespaces
    file: str  # as the compiler was given it
    parameters: Optional[tuple[str, ...]]  # their names; None for a variable


@dataclass
class _Entry:
    tag: str
    parent: Optional["_Entry"]
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["_Entry"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.attributes.get("name", "").partition("<")[0]  # a template's has its arguments


def _value(text: str) -> str:
    return FORM_OF_VALUE.sub("", text, count=1)


def _entries(dump: str) -> dict[str, _Entry]:
    """By the text with which others refer to them."""
    entries: dict[str, _Entry] = {}
    nest: list[_Entry] = []
    for line in dump.split("\n"):
        if match := ENTRY.match(line):
            del nest[int(match[1]):]
            entry = entries[f"<0x{match[2]}>"] = _Entry(match[3], nest[-1] if nest else None)
            if entry.parent:
                entry.parent.children.append(entry)
            nest.append(entry)
        elif nest and (match := ATTRIBUTE.match(line)):
            nest[-1].attributes[match[1]] = _value(match[2])
    return entries


def _files(dump: str) -> dict[str, str]:
    """By number. A row has a number, in the second table also a folder's, and last a name."""
    def rows(title: str) -> list[list[str]]:
        table = dump.partition(f"\n The {title} Table (")[2].partition("\n\n")[0]
        return [line.strip().split("\t") for line in table.split("\n") if "\t" in line]

    folders = {row[0]: _value(row[-1]) for row in rows("Directory")}
    return {row[0]: os.path.join(folders.get(_value(row[1]), ""), _value(row[-1]))
            for row in rows("File Name") if len(row) > 2}


def definitions_in(dump: str) -> Iterator[Definition]:
    entries, files = _entries(dump), _files(dump)
    for entry in entries.values():
        if entry.tag not in ("subprogram", "variable") or "declaration" in entry.attributes:
            continue
        # A definition that follows a declaration may say only how it differs from that.
        declared = entries.get(entry.attributes.get("specification", ""), entry)
        names, scope = [declared.name], declared.parent
        while scope and scope.tag == "namespace":
            names, scope = [scope.name, *names], scope.parent
        if declared.name and scope and scope.tag == "compile_unit":
            file = {**declared.attributes, **entry.attributes}.get("decl_file", "")
            parameters = (child.name for child in entry.children if child.tag == "formal_parameter")
            yield Definition("::".join(filter(None, names)), files.get(file, ""),
                             tuple(parameters) if entry.tag == "subprogram" else None)

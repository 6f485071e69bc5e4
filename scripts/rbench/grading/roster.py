"""Reads the students' names from the submission_metadata.yml of a Gradescope export.

Ruby writes that file, always in block style, so this reads only that much of YAML.
"""

import base64
import re

from ..building.source_text import as_utf8
from .tree import decoded

FILE_NAME = "submission_metadata.yml"

KEY = re.compile(r"""['"]?:?([\w.-]+)['"]?:(?: +|$)""")
ESCAPE = re.compile(r"\\(x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4}|U000[0-9A-Fa-f]{5}|.)")
ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "e": "\x1b", "_": "\xa0", "N": "\x85", "L": "\u2028",
           "P": "\u2029", "0": "\0", "a": "\a", "b": "\b", "f": "\f", "v": "\v"}


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else ESCAPED.get(code, code)


def _scalar(lines: list[str]) -> str:
    first, *rest = (line.strip() for line in lines)
    if first.startswith(("!binary", "!!binary")):
        try:
            return base64.b64decode("".join(rest)).decode("utf-8", "replace")
        except ValueError:
            return ""
    if first.startswith(("|", ">")):
        return ("\n" if first[0] == "|" else " ").join(rest).strip()
    folded = " ".join(line or "\n" for line in (first, *rest)).strip().replace(" \n ", "\n")
    text = folded.removeprefix("! ")
    if text.startswith("'"):
        return text[1:-1].replace("''", "'")
    if text.startswith('"'):
        return ESCAPE.sub(_unescape, text[1:-1]).encode("utf-8", "replace").decode()
    return text


def read_roster(data: bytes) -> dict[str, str]:
    """The name for each submission's folder. The names of a group are joined by commas."""
    names: dict[str, list[list[str]]] = {}
    folder = section = ""
    section_column = name_column = 0
    for line in decoded(as_utf8(data)).split("\n"):
        line = line.rstrip()
        if name_column and (not line or len(line) - len(line.lstrip()) > name_column):
            names[folder][-1].append(line)
            continue
        name_column = 0
        column = len(line) - len(line.lstrip(" -"))
        if not (key := KEY.match(line, column)):
            continue
        if not column:
            folder, section, section_column = key[1], "", 0
        elif not section_column or column <= section_column:
            section, section_column = key[1], column
        elif section == "submitters" and key[1] == "name":
            names.setdefault(folder, []).append([line[key.end():]])
            name_column = column
    return {folder: ", ".join(filter(None, map(_scalar, each))) for folder, each in names.items()}

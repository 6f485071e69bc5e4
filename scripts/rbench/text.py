"""Small ways of writing things down."""

import re
from typing import Sequence


def slug(text: str) -> str:
    """Safe as a file name, in a URL and in a gnuplot script."""
    words = re.sub(r" -(\w) (?=\d)", r" \1", text).replace(" -x ", " ")
    return re.sub(r"[^A-Za-z0-9]+", "-", words).strip("-")[:150] or "unnamed"


def one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def brief(value: float) -> str:
    """Three significant digits: 1.23M."""
    value = float(f"{value:.3g}")
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.3g}"


def joined(separator: str, *parts: str) -> str:
    """Leaves out the parts that are empty."""
    return separator.join(part for part in parts if part)


def plural(count: object, noun: str) -> str:
    return f"{count} {noun}" if str(count) == "1" else f"{count} {noun}s"


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table for the terminal. The first row is the header; columns of figures align right."""
    columns = [[one_line(cell) for cell in column] for column in zip(*rows)]
    padded = []
    for column in columns:
        width = max(map(len, column))
        figures = all(re.match(r"\d|-?$", cell) for cell in column[1:])
        padded.append([cell.rjust(width) if figures else cell.ljust(width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded))


def markdown(text: str) -> str:
    """As plain text, in a paragraph, a heading or a table cell."""
    return re.sub(r"([\\`*_\[\]<>|&#!~$])", r"\\\1", one_line(text))

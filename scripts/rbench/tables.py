"""Reads tables as people save them, and writes them so that text stays text."""

import codecs
import csv
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Collection, Iterable, Iterator, Mapping, Sequence

from .errors import UsageError, note

MAX_FILE_BYTES = 256 << 20
MAX_TITLE_LINES = 20

# The cells of a line, by column, before they are given a meaning.
Row = dict[str, str]

# A spreadsheet would run such a cell as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
          (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


def read_text(path: Path) -> str:
    """Decodes UTF-8, UTF-16 or UTF-32, and turns every line ending into a newline."""
    if not path.is_file():
        raise UsageError(f"{path}: no such file")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise UsageError(f"{path}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise UsageError(f"{path}: this is a workbook or an archive; save it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        # Not final: a kill can cut the file in the middle of a character.
        text = codecs.getincrementaldecoder(encoding)().decode(data, final=False)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{path}, line {line}: not UTF-8 or UTF-16; save it as UTF-8") from None
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\0\x1a"))


def column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _unescape(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _escape(cell: str) -> str:
    return "'" + cell if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


@dataclass
class Table:
    path: Path
    columns: list[str]
    rows: list[Row]
    lines: list[int]  # where each row ends in the file
    delimiter: str
    ends_in_newline: bool

    def complain(self, index: int, column: str, expected: str) -> UsageError:
        return UsageError(f"{self.path}, line {self.lines[index]}: {column} is "
                          f"{self.rows[index][column][:40]!r}; expected {expected}")

    def drop_cut_row(self) -> None:
        note(f"{self.path}, line {self.lines.pop()}: leaving out the last row, which is cut off")
        self.rows.pop()

    def normalise_numbers(self, reals: Collection[str], whole: Collection[str]) -> None:
        """Checks the numbers in those columns, and rewrites them in the plain form.

        A comma is a decimal mark only in a file that does not separate cells with it, and then
        no number may hold a point: one of the two would be grouping thousands.
        """
        columns = [column for column in self.columns if column in reals or column in whole]
        comma = self.delimiter != "," and any("," in row[c] for row in self.rows for c in columns)
        mark, other = (",", ".") if comma else (".", ",")
        for index, row in enumerate(self.rows):
            for column in columns:
                cell = row[column]
                if not cell or (cell.isascii() and cell.isdigit() and len(cell) < 20):
                    row[column] = cell and str(int(cell))
                    continue
                if other in cell or len(cell) > 40 or not _NUMBER.fullmatch(cell):
                    raise self.complain(index, column, f"a number with '{mark}' as its decimal "
                                        "mark, and no units or thousands separators")
                value = float(cell.replace(",", "."))
                if column in whole and (not value.is_integer() or re.search(r"[.,]000$", cell)):
                    raise self.complain(index, column, "a whole number with no separators")
                row[column] = str(int(value)) if value.is_integer() else repr(value)


def _find_header(path: Path, lines: Sequence[str], required: Collection[str]) -> tuple[int, str]:
    missing = set(required)
    for number, line in enumerate(lines[:MAX_TITLE_LINES]):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:1 << 16]], delimiter=delimiter, skipinitialspace=True))
            absent = set(required) - set(map(column_name, cells))
            if not absent:
                return number, delimiter
            missing = min(missing, absent, key=len)
    raise UsageError(f"{path}: no header row has the columns {', '.join(sorted(missing))}")


def _records(lines: Sequence[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        if any(cell.strip() for cell in cells):
            yield start + reader.line_num, cells


def read_table(path: Path, required: Collection[str]) -> Table:
    """Column names come back in lower case. Title rows, blank rows and repeated headers go."""
    text = read_text(path)
    lines = list(io.StringIO(text))
    try:
        start, delimiter = _find_header(path, lines, required)
        (_, header), *records = _records(lines, start, delimiter)
    except csv.Error as error:
        raise UsageError(f"{path}: not a table: {error}") from None
    names = [column_name(cell) for cell in header]
    columns = [name for name in names if name]
    if len(set(columns)) < len(columns):
        twice = next(name for name in columns if columns.count(name) > 1)
        raise UsageError(f"{path}, line {start + 1}: there are two columns named {twice}")

    table = Table(path, columns, [], [], delimiter, text.endswith("\n"))
    for line, cells in records:
        if cells == header:
            continue
        is_cut = len(cells) < len(names) and line == len(lines) and not table.ends_in_newline
        if any(cell.strip() for cell in cells[len(names):]):
            raise UsageError(f"{path}, line {line}: {len(cells)} cells, but the header has "
                             f"{len(names)}")
        cells += [""] * (len(names) - len(cells))
        table.rows.append({name: _unescape(cell) for name, cell in zip(names, cells) if name})
        table.lines.append(line)
        if is_cut:
            table.drop_cut_row()
            table.ends_in_newline = True
    return table


def format_rows(columns: Sequence[str], rows: Iterable[Mapping[str, str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_escape(row.get(column, "")) for column in columns] for row in rows)
    return text.getvalue()


def write_file(path: Path, text: str) -> None:
    """Replaces the file in one step, so that a kill leaves the old one or the new."""
    draft = path.with_name(f".{path.name}.new")
    with draft.open("w", encoding="utf-8", errors="replace") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, str]]) -> None:
    write_file(path, format_rows(columns, [dict(zip(columns, columns)), *rows]))

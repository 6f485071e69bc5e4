"""Holds a column's cells in little more room than their text takes."""

import itertools
import sys
from array import array
from typing import Sequence, Union


class Packed:
    """One string, and where each cell starts in it. A string for each would cost 57 bytes more."""

    __slots__ = ("text", "starts")

    def __init__(self, cells: Sequence[str]) -> None:
        self.text = "".join(cells)
        width = "H" if len(self.text) < 1 << 16 else "L"
        self.starts = array(width, [0, *itertools.accumulate(map(len, cells))])


# A plain string stands for the same cell in every row.
Column = Union[str, Packed]


def pack(cells: Sequence[str]) -> Column:
    return cells[0] if cells.count(cells[0]) == len(cells) else Packed(cells)


def bytes_in(column: Column) -> int:
    if isinstance(column, str):
        return sys.getsizeof(column) if column else 0
    return sum(map(sys.getsizeof, (column, column.text, column.starts)))

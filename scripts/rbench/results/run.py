"""One run of a binary, and how it ended."""

from collections import ChainMap
from enum import Enum
from typing import Iterator, Mapping, MutableMapping, Optional

from .packing import Column

# The algorithm of a program that is not ours, such as Synchrobench.
EXTERNAL = "external"

# The column that tells two builds of one name apart. Older tables do not have it.
DIGEST = "binary_sha256"

# Starts a verdict that is neither a pass nor a failure.
UNDECIDED = "undecided"

# For runs that have no column "unsafe": these fail by design.
UNSAFE_SCHEMES = ("unsafe", "delay")

# A run that got less than this share of the CPU time of an idle machine was disturbed.
LEAST_CPU_SHARE = 0.9

_UNSHARED = -1


class Outcome(Enum):
    OK = "ok"
    CORRUPT = "corrupt"
    CRASHED = "crashed"
    HUNG = "hung"
    MEMORY_LIMIT = "memory-limit"
    INTERRUPTED = "interrupted"
    UNSUPPORTED = "unsupported"  # the explorer cannot model the code

    def __str__(self) -> str:
        return self.value

    @property
    def is_failure(self) -> bool:
        """A run that was stopped from outside, or that we could not judge, has not failed."""
        return self in (Outcome.CORRUPT, Outcome.CRASHED, Outcome.HUNG)


class Run(Mapping[str, str]):
    """A row of results, which never changes.

    The cells stay as the text that was read, so a column that this version does not know is written
    back as it came. The accessors give them their types, and take a missing cell for an empty one.
    The runs of a file share their packed columns, and each knows its index in them.
    """

    __slots__ = ("_cells", "_index")

    def __init__(self, cells: Mapping[str, object]) -> None:
        self._cells: MutableMapping[str, Column] = {
            name: "" if value is None else str(value) for name, value in cells.items()}
        self._index = _UNSHARED

    @staticmethod
    def _sharing(columns: MutableMapping[str, Column], index: int) -> "Run":
        run = Run.__new__(Run)
        run._cells, run._index = columns, index
        return run

    @staticmethod
    def rows_of(columns: dict[str, Column], count: int) -> list["Run"]:
        return [Run._sharing(columns, index) for index in range(count)]

    @staticmethod
    def ended(outcome: Outcome, detail: str) -> "Run":
        """A run of which nothing else is known."""
        return Run({"outcome": outcome, "detail": detail})

    def __getitem__(self, column: str) -> str:
        if column not in self._cells:
            raise KeyError(column)
        return self.text(column)

    def __contains__(self, column: object) -> bool:
        return column in self._cells

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    def __len__(self) -> int:
        return len(self._cells)

    def __repr__(self) -> str:
        return f"Run({dict(self)!r})"

    def updated(self, **cells: object) -> "Run":
        if self._index == _UNSHARED:
            return Run({**self._cells, **cells})
        return Run._sharing(ChainMap(Run(cells)._cells, self._cells), self._index)

    def only(self, *columns: str) -> "Run":
        return Run({column: self.text(column) for column in columns})

    def text(self, column: str) -> str:
        cells = self._cells.get(column, "")
        if isinstance(cells, str):
            return cells
        return cells.text[cells.starts[self._index]:cells.starts[self._index + 1]]

    def whole(self, column: str) -> Optional[int]:
        cell = self.text(column)
        return int(cell) if cell else None

    def real(self, column: str) -> Optional[float]:
        cell = self.text(column)
        return float(cell) if cell else None

    def truth(self, column: str) -> Optional[bool]:
        return {"true": True, "1": True, "false": False, "0": False}.get(self.text(column))

    def figure(self, column: str) -> Optional[float]:
        """Only a run that was correct has figures."""
        return self.real(column) if self.is_ok else None

    @property
    def structure(self) -> str:
        return self.text("structure")

    @property
    def scheme(self) -> str:
        return self.text("scheme")

    @property
    def algorithm(self) -> str:
        return self.text("algorithm")

    @property
    def kind(self) -> str:
        return self.text("kind")

    @property
    def study(self) -> str:
        return self.text("study")

    @property
    def detail(self) -> str:
        return self.text("detail")

    @property
    def verdict(self) -> str:
        """What `memcheck` or `verify` made of the run."""
        return self.text("verdict")

    @property
    def finding(self) -> str:
        """What an explorer found, or else how it ended."""
        return self.text("finding") or str(self.outcome)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.text("outcome"))

    @property
    def is_ok(self) -> bool:
        return self.text("outcome") == "ok"

    @property
    def disturbed(self) -> bool:
        """Whether other work, or a CPU quota, took enough of its time to spoil its speed."""
        share = self.real("cpu_share")
        return share is not None and share < LEAST_CPU_SHARE

    @property
    def is_unsafe(self) -> bool:
        stated = self.truth("unsafe")
        if stated is None:
            return self.scheme.split(" ")[0] in UNSAFE_SCHEMES
        return stated

    @property
    def is_unexpected_failure(self) -> bool:
        """An unsafe scheme fails by chance, which is no news."""
        return self.outcome.is_failure and not self.is_unsafe


def pair_name(structure: str, scheme: str) -> str:
    """The name of the binary, for a structure that may have no scheme."""
    return f"{structure}-{scheme}" if scheme else structure

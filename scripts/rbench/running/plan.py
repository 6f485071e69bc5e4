"""Turns grids of settings into the list of runs, in the order in which they are made."""

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Callable, Hashable, Mapping, NamedTuple, Optional, Sequence

from .. import FORMAT_VERSION
from ..errors import UsageError
from ..results.run import EXTERNAL, Run
from ..settings import MAX_KEY, SETTINGS, Setting, Value
from .catalog import Binary, Catalog, check_known

MAX_RUNS = 1_000_000

# Roughly what a run takes besides its timed part.
START_SECONDS = 0.005
ELEMENT_SECONDS = 3e-7

# The values to try, by the name of the setting.
Axes = Mapping[str, Sequence[Value]]


@dataclass(frozen=True)
class Grid:
    """Every combination of these. No schemes means all; no algorithms means the default one.

    An axis named "study" sets no flag. Runs that share a study are plotted side by side.
    """

    structures: Sequence[str]
    axes: Axes
    schemes: Sequence[str] = ()
    algorithms: Sequence[str] = ()
    externals: Optional[Sequence[str]] = None  # by name; None means all that suit a structure
    compared: str = ""  # an axis whose values are run back to back, in place of the series

    @property
    def is_experiment(self) -> bool:
        return "threads" not in self.axes

    def with_default(self, name: str, value: Value) -> "Grid":
        return replace(self, axes={name: [value], **self.axes})


class Shard(NamedTuple):
    """The Kth of N shares of a sweep."""

    part: int = 1
    parts: int = 1


class Series(NamedTuple):
    binary: Binary
    algorithm: str


@dataclass(frozen=True)
class Case:
    """A run that is yet to be made."""

    binary: Binary
    settings: Mapping[str, Value] = field(default_factory=dict)

    def updated(self, **settings: Value) -> "Case":
        return Case(self.binary, {**self.settings, **settings})

    def only(self, wanted: Callable[[Setting], bool]) -> "Case":
        kept = {name: value for name, value in self.settings.items() if wanted(SETTINGS[name])}
        return Case(self.binary, kept)

    def number(self, name: str, default: int = 0) -> int:
        return int(self.settings.get(name, default))

    @property
    def variant(self) -> Binary:
        """The binary, which is `unsafe` if its scheme or the chosen variant is."""
        return self.binary.under(str(self.settings.get("algorithm", "")))

    def arguments(self) -> list[str]:
        words: list[str] = []
        for name, value in self.settings.items():
            if value == EXTERNAL:
                continue
            words += SETTINGS[name].arguments(value)
            if name == "in_processes" and value:
                words.append(str(self.number("threads")))  # Its flag says how many.
        return words

    def planned(self) -> Run:
        """What is known of the run before it is made."""
        binary = self.variant
        return Run({"format_version": FORMAT_VERSION, "structure": binary.structure,
                    "scheme": binary.scheme, "kind": binary.kind, "unsafe": int(binary.unsafe),
                    **self.settings})

    def seconds(self) -> float:
        """About how long it takes. The operations of a counted run are left out."""
        timed_ms = self.number("requested_ms") + self.number("warmup_ms")
        return timed_ms / 1000 + START_SECONDS + self.number("initial") * ELEMENT_SECONDS

    def label(self) -> str:
        shown = self.only(lambda setting: setting.in_label)
        return " ".join([self.binary.name, *shown.arguments()])


def _own_series(grid: Grid, binaries: Sequence[Binary]) -> list[Series]:
    if any(grid.axes.get("stall_ms", ())) and not grid.schemes:
        binaries = [binary for binary in binaries if binary.stalls] or binaries
    if list(grid.algorithms) == ["all"]:
        return [Series(binary, name) for binary in binaries for name in binary.algorithms]
    check_known("--algorithms", grid.algorithms, (name for b in binaries for name in b.algorithms))
    series = []
    for binary in binaries:
        wanted = [name for name in grid.algorithms if name in binary.algorithms]
        series += [Series(binary, name) for name in wanted or binary.algorithms[:1]]
    return series


def _external_series(grid: Grid, externals: Sequence[Binary]) -> list[Series]:
    suited = [binary for binary in externals if binary.structure in grid.structures]
    if grid.externals is not None:
        suited = [binary for binary in suited if binary.scheme in grid.externals]
    return [Series(binary, EXTERNAL) for binary in suited]


def _with_range(case: Case) -> Case:
    """The range is twice the size, unless it was given."""
    kind = case.binary.kind
    if "initial" not in case.settings or kind == "accounts":
        return case
    size = case.number("initial")
    least = 1
    if kind == "set":
        least = max(size, 1)
    elif kind == "queue":
        least = max(size, case.number("threads"))
    key_range = case.number("range", default=min(max(2 * size, 2, least), MAX_KEY))
    if key_range < least:
        raise UsageError(f"--range {key_range}: expected at least {least}, for {case.binary.name}")
    return case.updated(range=key_range)


def _cell_key(grid: Grid, series: Series, settings: Mapping[str, Value]) -> Hashable:
    fixed = sorted(item for item in settings.items() if item[0] != grid.compared)
    if grid.compared:
        return (series, *fixed)
    return (settings.get("study", series.binary.structure), *fixed)


def _cells(grids: Sequence[Grid], catalog: Catalog, externals: Sequence[Binary],
           repeat: int) -> list[list[Case]]:
    """A cell is the series that are to be compared at one combination of settings. Where grids
    overlap, a cell has each of them once."""
    cells: dict[Hashable, dict[Hashable, Case]] = {}
    runs = 0
    for grid in grids:
        every_series = _own_series(grid, catalog.select(grid.structures, grid.schemes))
        every_series += _external_series(grid, externals)
        runs += math.prod(map(len, grid.axes.values())) * len(every_series) * repeat
        if runs > MAX_RUNS:
            raise UsageError(f"this is {runs:,} runs or more; the limit is {MAX_RUNS:,}")
        for values in itertools.product(*grid.axes.values()):
            settings = dict(zip(grid.axes, values))
            for series in every_series:
                case = Case(series.binary, {"algorithm": series.algorithm, **settings})
                cell = cells.setdefault(_cell_key(grid, series, settings), {})
                cell[series, settings.get(grid.compared)] = _with_range(case)
    return [list(cell.values()) for cell in cells.values()]


def _check_names(grids: Sequence[Grid], catalog: Catalog, externals: Sequence[Binary]) -> None:
    built = {binary for grid in grids for binary in catalog.select(grid.structures, ())}
    check_known("--schemes", (name for grid in grids for name in grid.schemes),
                (binary.scheme for binary in catalog.binaries))
    names = [binary.name for binary in (*built, *externals)]
    for binary in externals:
        if names.count(binary.name) > 1:
            raise UsageError(f"--external: the name {binary.scheme!r} is taken; choose another")


def expand(grids: Sequence[Grid], catalog: Catalog, repeat: int = 1, seed: int = 1,
           externals: Sequence[Binary] = (), shard: Shard = Shard()) -> list[Case]:
    """Each repeat is a pass over everything, so that drift in the machine's speed touches all
    series alike. The series of a cell share a seed, and take turns at going first. A shard gets
    whole cells, so what is compared is measured on one machine."""
    _check_names(grids, catalog, externals)
    cells = _cells(grids, catalog, externals, repeat)
    if not cells:
        raise UsageError("none of those structures is built with any of those schemes")
    cases = []
    for turn in range(repeat):
        for cell in cells[shard.part - 1::shard.parts]:
            first = turn % len(cell)
            for case in cell[first:] + cell[:first]:
                cases.append(case.updated(seed=case.number("seed", default=seed + turn),
                                          repeat=turn + 1))
    return cases

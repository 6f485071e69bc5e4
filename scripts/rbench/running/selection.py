"""Adjusts a preset's grids to what the user asked for."""

import os
import shutil
from dataclasses import dataclass, field, replace
from typing import Sequence

from ..errors import note
from ..settings import SETTINGS, Takers
from .catalog import Catalog
from .plan import Axes, Grid
from .presets import stall_axes


@dataclass(frozen=True)
class Selection:
    """Whatever is empty here stays as the grids have it."""

    structures: Sequence[str] = ()
    schemes: Sequence[str] = ()
    algorithms: Sequence[str] = ()
    axes: Axes = field(default_factory=dict)


def _takes(grid: Grid, name: str) -> bool:
    """The experiments' settings and the structures' do not pass to each other."""
    takers = SETTINGS[name].takers
    if name in grid.axes or takers is Takers.ALL:
        return True
    if takers is Takers.STRUCTURES:
        return not grid.is_experiment
    # Each of memory-order's grids has the orders, or is of tests that take none.
    return takers.value in grid.structures and name != "order"


def _axes(grid: Grid, given: Axes) -> Axes:
    axes = dict(grid.axes)
    if "stall_at_ms" in axes and "requested_ms" in given:
        # A preset's stall keeps its place in the run.
        axes.update(stall_axes(min(map(int, given["requested_ms"]))))
    for name, values in given.items():
        if _takes(grid, name):
            axes[name] = values
    if "requested_ops" in axes:
        # A run lasts for a count or for a time, and a count wins.
        axes.pop("requested_ms", None)
    return axes


def _algorithms(grid: Grid, grids: Sequence[Grid], wanted: Sequence[str]) -> Sequence[str]:
    """An experiment's grids each have settings for their own algorithms alone. The last of them
    takes the algorithms that none names."""
    siblings = [other for other in grids if other.structures == grid.structures]
    if not grid.is_experiment or len(siblings) == 1 or list(wanted) == ["all"]:
        return wanted
    own = set(grid.algorithms)
    if grid is siblings[-1]:
        named = {name for other in siblings for name in other.algorithms}
        own |= set(wanted) - named
    return [name for name in wanted if name in own]


def _built(structures: Sequence[str], catalog: Catalog) -> list[str]:
    if missing := [name for name in structures if not catalog.has(name)]:
        note("leaving out what is not built: " + ", ".join(missing))
    for binary in catalog.binaries:
        if binary.launcher and binary.structure in structures and not (
                os.environ.get("RECLAIMBENCH_MPIRUN") or shutil.which(binary.launcher)):
            note(f"leaving out {binary.structure}, as there is no {binary.launcher} on the PATH")
            missing.append(binary.structure)
    return [name for name in structures if name not in missing]


def _for_structures(grids: Sequence[Grid], wanted: Sequence[str], catalog: Catalog) -> list[Grid]:
    """A structure that no grid names gets the settings of the first."""
    named = list(dict.fromkeys(name for grid in grids for name in grid.structures))
    wanted = wanted or catalog.own_structures or _built(named, catalog)
    narrowed = [replace(grid, structures=[name for name in grid.structures if name in wanted])
                for grid in grids]
    others = replace(grids[0], structures=[name for name in wanted if name not in named])
    return [grid for grid in (*narrowed, others) if grid.structures]


def apply(selection: Selection, grids: Sequence[Grid], catalog: Catalog) -> list[Grid]:
    grids = _for_structures(grids, selection.structures, catalog)
    adjusted = []
    for grid in grids:
        algorithms = _algorithms(grid, grids, selection.algorithms or grid.algorithms)
        if selection.algorithms and not algorithms:
            continue
        schemes = selection.schemes or grid.schemes
        adjusted.append(Grid(grid.structures, _axes(grid, selection.axes), schemes, algorithms))
    return adjusted

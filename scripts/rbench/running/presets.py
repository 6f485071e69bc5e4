"""The named sweeps."""

from dataclasses import dataclass
from typing import Optional, Sequence

from ..results.run import pair_name
from .plan import Axes, Grid


@dataclass(frozen=True)
class Preset:
    duration_ms: int
    repeat: int
    grids: Sequence[Grid]  # the first is the one that --structures replaces
    # All the schemes that it runs, so that a new one does not lengthen it. None means any built.
    schemes: Optional[Sequence[str]] = None

    def program_names(self) -> list[str]:
        """Every name that one of its binaries may have, if it names its schemes. Only the build
        knows which of them exist: a structure has some schemes, or none at all."""
        structures = dict.fromkeys(name for grid in self.grids for name in grid.structures)
        return [pair_name(structure, scheme)
                for structure in structures for scheme in ("", *(self.schemes or ()))]


def axes(threads: Sequence[int], updates: Sequence[int], sizes: Sequence[int]) -> Axes:
    return {"initial": sizes, "update_pct": updates, "threads": threads}


def stall_axes(ms: int) -> Axes:
    """The reader sleeps through the second quarter of the run."""
    return {"requested_ms": [ms], "stall_at_ms": [ms // 4], "stall_ms": [max(ms // 4, 1)]}


def stalled(structure: str, updates: int, ms: int) -> Grid:
    return Grid([structure], {**axes([1], [updates], [128]), **stall_axes(ms)},
                ["none", "refcount", "ebr", "urcu", "hp", "delay"])


def accounting(processes: Sequence[int], updates: Sequence[int]) -> Grid:
    return Grid(["seqlock-accounting"], {**axes(processes, updates, [0]), "in_processes": [1]},
                algorithms=["all"])


EXPERIMENTS = [
    Grid(["memory-order"], {"order": ["relaxed", "acq-rel", "seq-cst", "fence"],
                            "requested_ops": [200_000]}, algorithms=["sb", "mp", "lb"]),
    Grid(["memory-order"], {"requested_ops": [1_000_000]},
         algorithms=["false-sharing", "ping-pong", "fences"]),
    Grid(["receive-livelock"], {"rate": [1000, 2000, 5000, 10_000, 20_000, 30_000, 50_000, 70_000,
                                         100_000, 200_000]}, algorithms=["all"]),
]

# With no preset: the first grid, or those of the structures that are asked for.
DEFAULT = Preset(200, 3, [
    Grid(["lazy-list", "lockfree-list", "hash-set"], axes([1, 2, 4], [0, 20, 50], [1024])),
    Grid(["stack"], axes([1, 2, 4], [0, 20, 100], [32])),
    Grid(["ltqueue", "ltqueue-mpi"], axes([1, 2, 4], [100], [256])),
    Grid(["seqlock-accounting", "snapshot-accounting"], axes([1, 2, 4], [20, 100], [0])),
    *EXPERIMENTS,
])

PRESETS = {
    "quick": Preset(25, 3, [
        Grid(["lazy-list"], axes([1, 2, 4], [0, 20, 50], [256, 1024])),
        Grid(["lockfree-list", "hash-set"], axes([1, 2], [20], [1024])),
        Grid(["stack"], axes([1, 2, 4], [20, 100], [32])),
        Grid(["stack"], axes([1, 2, 4], [0, 20], [32]), ["ebr"], ["all"]),
        stalled("lazy-list", 50, 400),
        Grid(["ltqueue"], axes([1, 4], [100], [256])),
        Grid(["ltqueue", "ltqueue-mpi"], axes([1], [100], [256]), ["announce"], ["paper", "fast"]),
        accounting([1, 2, 8], [20]),
        Grid(["snapshot-accounting"], axes([1, 2], [20], [0])),
    ], schemes=["none", "unsafe", "refcount", "ebr", "urcu", "hp", "delay", "announce"]),
    "course": Preset(200, 3, [
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [1024, 2048, 4096, 8192, 16384])),
    ]),
    "full": Preset(200, 5, [
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [128, 1024, 8192])),
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [1024]), ["ebr"], ["all"]),
        Grid(["lockfree-list", "hash-set"], axes([1, 2, 4, 8], [0, 20, 50], [1024])),
        Grid(["stack"], axes([1, 2, 4, 8], [0, 20, 100], [32])),
        Grid(["stack"], axes([1, 2, 4, 8], [0, 20, 100], [32]), ["ebr"], ["all"]),
        stalled("lazy-list", 50, 1000),
        stalled("stack", 100, 1000),
        Grid(["ltqueue"], axes([1, 2, 4, 8], [100], [256])),
        Grid(["ltqueue"], axes([1, 2, 4, 8, 16, 32, 64], [100], [256]), ["announce"],
             ["paper", "fast"]),
        Grid(["ltqueue-mpi"], axes([1, 2, 4], [100], [256]), (), ["all"]),
        accounting([1, 2, 4, 8, 16, 32], [20, 100]),
        Grid(["snapshot-accounting"], axes([1, 2, 4, 8], [20, 100], [0])),
        *EXPERIMENTS,
    ]),
}

# The course preset, and the full one without its own sweep of the lazy list.
PRESETS["reference"] = Preset(100, 3, [*PRESETS["course"].grids, *PRESETS["full"].grids[1:]])

"""The named sweeps."""

from dataclasses import dataclass, field
from typing import Mapping, Optional, Sequence

from ..results.run import pair_name
from .plan import Axes, Grid


@dataclass(frozen=True)
class Preset:
    duration_ms: int
    repeat: int
    grids: Sequence[Grid]  # the first is the one that --structures replaces
    # All the schemes that it runs, so that a new one does not lengthen it. None means any built.
    schemes: Optional[Sequence[str]] = None
    narrower: Mapping[str, Sequence[str]] = field(default_factory=dict)  # for some structures

    def takes(self, structure: str, scheme: str) -> bool:
        return (not scheme or self.schemes is None
                or scheme in self.narrower.get(structure, self.schemes))

    def program_names(self) -> list[str]:
        """Every name that one of its binaries may have, if it names its schemes. Only the build
        knows which of them exist: a structure has some schemes, or none at all."""
        structures = dict.fromkeys(name for grid in self.grids for name in grid.structures)
        return [pair_name(structure, scheme) for structure in structures
                for scheme in ("", *(self.schemes or ())) if self.takes(structure, scheme)]


COURSE_SCHEMES = ["none", "unsafe", "refcount", "ebr", "urcu", "hp", "delay", "announce"]
MODERN_SCHEMES = ["he", "ibr", "hyaline", "deferred-rc"]
LOGARITHMIC_SETS = ["skip-list", "bst", "ab-tree"]

_SAFE_COURSE_SCHEMES = [name for name in COURSE_SCHEMES if name not in ("unsafe", "delay")]


def axes(threads: Sequence[int], updates: Sequence[int], sizes: Sequence[int]) -> Axes:
    return {"initial": sizes, "update_pct": updates, "threads": threads}


def stall_axes(ms: int) -> Axes:
    """The reader sleeps through the second quarter of the run."""
    return {"requested_ms": [ms], "stall_at_ms": [ms // 4], "stall_ms": [max(ms // 4, 1)]}


def stalled(structure: str, updates: int, ms: int) -> Grid:
    return Grid([structure], {**axes([1], [updates], [128]), **stall_axes(ms)},
                ["none", "refcount", "ebr", "urcu", "hp", "delay", *MODERN_SCHEMES])


def not_stalled(structure: str, updates: int, ms: int) -> Grid:
    """What to set beside stalled()."""
    like = stalled(structure, updates, ms)
    return Grid([structure], {**axes([1], [updates], [128]), "requested_ms": [ms]}, like.schemes)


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
    Grid(LOGARITHMIC_SETS, axes([1, 2, 4], [0, 20, 50], [65536])),
    Grid(["stack"], axes([1, 2, 4], [0, 20, 100], [32])),
    Grid(["ltqueue", "ltqueue-mpi", "ms-queue"], axes([1, 2, 4], [100], [256])),
    Grid(["seqlock-accounting", "snapshot-accounting"], axes([1, 2, 4], [20, 100], [0])),
    *EXPERIMENTS,
])

PRESETS = {
    "quick": Preset(25, 3, [
        Grid(["lazy-list"], axes([1, 2, 4], [0, 20, 50], [256, 1024])),
        Grid(["lockfree-list", "hash-set", *LOGARITHMIC_SETS], axes([1, 2], [20], [1024])),
        Grid(["stack"], axes([1, 2, 4], [20, 100], [32])),
        Grid(["stack"], axes([1, 2, 4], [0, 20], [32]), ["ebr"], ["all"]),
        stalled("lazy-list", 50, 200),
        Grid(["ltqueue", "ms-queue"], axes([1, 4], [100], [256])),
        Grid(["ltqueue", "ltqueue-mpi"], axes([1], [100], [256]), ["announce"], ["paper", "fast"]),
        accounting([1, 2, 8], [20]),
        Grid(["snapshot-accounting"], axes([1, 2], [20], [0])),
    ], schemes=[*COURSE_SCHEMES, *MODERN_SCHEMES], narrower={
        "stack": COURSE_SCHEMES,
        "ltqueue": _SAFE_COURSE_SCHEMES,
        "hash-set": _SAFE_COURSE_SCHEMES,
        **dict.fromkeys(["lockfree-list", "snapshot-accounting"], ["none", "ebr", "hp"]),
        **dict.fromkeys([*LOGARITHMIC_SETS, "ms-queue"], ["ebr"]),
    }),
    "course": Preset(200, 3, [
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [1024, 2048, 4096, 8192, 16384])),
    ], schemes=COURSE_SCHEMES),
    "full": Preset(200, 5, [
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [128, 1024, 8192])),
        Grid(["lazy-list"], axes([1, 2, 4, 8], [0, 20, 50], [1024]), ["ebr"], ["all"]),
        Grid(["lockfree-list", "hash-set"], axes([1, 2, 4, 8], [0, 20, 50], [1024])),
        Grid(LOGARITHMIC_SETS, axes([1, 2, 8], [50], [16384])),
        Grid(["skip-list", "hash-set"], axes([1, 2, 8], [20], [16384]), ["ebr"], ["all"]),
        Grid(["skip-list"], {**axes([2], [50], [16384]), "scan_pct": [10], "scan_length": [1000]}),
        Grid(["stack"], axes([1, 2, 4, 8], [0, 20, 100], [32])),
        Grid(["stack"], axes([1, 2, 4, 8], [0, 20, 100], [32]), ["ebr"], ["all"]),
        *(grid(structure, updates, 500) for grid in (stalled, not_stalled)
          for structure, updates in (("lazy-list", 50), ("stack", 100))),
        Grid(["ms-queue"], {**axes([1, 2, 4], [100], [256]), "consumers": [2]}),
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

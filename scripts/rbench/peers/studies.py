"""The studies that `reclaimbench peers` runs."""

from typing import Sequence

from ..running.plan import Axes, Grid
from ..running.presets import LOGARITHMIC_SETS, MODERN_SCHEMES, axes

SYNCHROBENCH = ["synchrobench-mutex", "synchrobench-spin", "synchrobench-mutex+jemalloc",
                "synchrobench-spin+jemalloc"]
SYNCHROBENCH_HASH = ["synchrobench-hash", "synchrobench-hash+jemalloc"]
SAFE = ["none", "refcount", "ebr", "urcu", "hp", "announce", *MODERN_SCHEMES]

MOST_BUILDS = 6


def builds(peer: str) -> list[str]:
    """The names of a peer's binaries, where several may be given."""
    return [peer, *(f"{peer}-{number}" for number in range(2, MOST_BUILDS + 1))]


SKIP_LISTS = [*builds("ascylib-skip-list"), *builds("synchrobench-skip-list")]

_LISTS = axes([1, 2, 8], [0, 20, 50], [128, 1024, 8192])
_SETS = ["lazy-list", "lockfree-list", "hash-set", *LOGARITHMIC_SETS]
_RECLAIMING = [*_SETS, "stack", "ltqueue", "ms-queue", "snapshot-accounting"]
# All of these peers but Synchrobench count attempted updates.
_LARGE: Axes = {**axes([1, 2], [0, 20, 50], [1024, 65536, 1048576]), "effective": [0]}
_SMALL: Axes = {**axes([1, 2], [0, 20, 50], [1024]), "effective": [0]}
_QUEUES = ["ltqueue", "wfcqueue", "mutex-queue"]


def _study(name: str, structures: Sequence[str], settings: Axes,
           schemes: Sequence[str] = (), algorithms: Sequence[str] = (),
           externals: Sequence[str] = (), compared: str = "") -> Grid:
    return Grid(structures, {"study": [name], **settings}, schemes, algorithms, externals, compared)


def study_name(grid: Grid) -> str:
    return str(grid.axes["study"][0])


STUDIES = [
    _study("lists", ["lazy-list"], _LISTS, ["ebr", "hp"], externals=SYNCHROBENCH),
    _study("lists", ["lazy-list"], axes([1, 2], [20], [1024]), ["none", "urcu"]),
    # ASCYLIB counts attempted updates.
    _study("attempts", ["lazy-list"], {**_LISTS, "effective": [0]}, ["ebr"], ["lazy", "frugal"],
           ["ascylib"]),
    _study("traversal", ["lazy-list", "bare-list"], axes([1], [0], [128, 1024, 8192]), ["ebr"]),
    _study("harness", ["empty-set"], {**axes([1], [0], [0]), "range": [2048]}),
    _study("hash sets", ["hash-set"], axes([1, 2], [50], [1024, 65536]),
           ["ebr", "none", "ck_epoch"], externals=SYNCHROBENCH_HASH),
    _study("wide trees", ["ab-tree"], _LARGE, ["ebr"], externals=builds("setbench-ab-tree")),
    _study("skip lists", ["skip-list"], _LARGE, ["ebr"], ["all"], SKIP_LISTS),
    _study("binary trees", ["bst"], _LARGE, ["ebr"], externals=builds("ascylib-bst")),
    _study("buckets", ["hash-set"], _LARGE, ["ebr"], ["bucket"], builds("clht")),
    _study("schemes", _SETS, _SMALL, ["ebr", *MODERN_SCHEMES]),
    _study("eras", ["lazy-list"], _SMALL, ["he", "ibr"],
           externals=[*builds("setbench-he"), *builds("setbench-ibr")]),
    _study("consumers", ["ms-queue", "ck-hp-fifo"],
           {**axes([1, 2], [100], [256]), "consumers": [1, 2]}, ["ebr"]),
    _study("stacks", ["stack"], axes([1, 2, 8], [100], [256]), ["ebr"]),
    _study("stacks", ["ck-stack", "lfstack"], axes([1, 2, 8], [100], [256])),
    _study("queues", _QUEUES, axes([1, 2, 8], [100], [256]), ["announce", "ebr"],
           ["paper", "fast"]),
    _study("queue latency", _QUEUES, {**axes([1, 2, 8], [100], [256]), "latency": [1]},
           ["announce"], ["paper", "fast"]),
    _study("backlog", ["ltqueue"], {**axes([8], [100], [1000]), "range": [10**8]}, ["announce"],
           ["paper", "fast"]),
    _study("ledgers", ["seqlock-accounting", "ck-sequence"], axes([1, 2], [100], [0]), (),
           ["seqlock", "seqlock-rmw", "rwlock"]),
    _study("sums", ["seqlock-accounting"], axes([1], [0], [63, 1023]), compared="initial"),
    _study("readers", ["seqlock-accounting"], axes([2], [20, 50, 90], [0])),
    _study("crowding", [*_RECLAIMING, "seqlock-accounting"], axes([2, 8], [100], [256]), SAFE,
           compared="threads"),
    # Garbage that never levels off would be four times as much.
    _study("levelling", ["hash-set", "stack", "ms-queue"],
           {**axes([8], [20], [256]), "requested_ms": [150, 600]},
           [scheme for scheme in SAFE if scheme != "none"], compared="requested_ms"),
]
STUDY_NAMES = list(dict.fromkeys(map(study_name, STUDIES)))

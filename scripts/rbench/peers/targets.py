"""The speed targets that the studies are held to."""

from dataclasses import dataclass, field
from typing import Literal, Mapping, Sequence

from .studies import SKIP_LISTS, SYNCHROBENCH, SYNCHROBENCH_HASH, builds

# The values that a run may have, by column.
Selector = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Target:
    """Ours over the best of theirs, in each cell. A cell is one value of each `cells` column.

    The goal is for the geometric mean over the cells, or for the least.
    """

    claim: str
    study: str
    ours: Selector
    theirs: Selector
    goal: float
    over: Literal["mean", "least"] = "least"
    where: Selector = field(default_factory=dict)
    cells: Sequence[str] = ("threads", "update_pct", "initial")
    column: str = "ops_per_sec"
    none_behind: bool = False  # whether the goal is also that no cell is surely behind
    floor: float = 0  # below which no cell may be, whatever the mean


def _scheme(*names: str) -> Selector:
    return {"scheme": names}


def _structure(*names: str) -> Selector:
    return {"structure": names}


def _ledger(algorithm: str) -> Selector:
    return {"structure": ["seqlock-accounting"], "algorithm": [algorithm]}


def _large(claim: str, study: str, algorithm: str, rivals: Sequence[str], goal: float) -> Target:
    return Target(claim, study, {"algorithm": [algorithm]}, _scheme(*rivals), goal, "mean",
                  floor=0.9)


_EBR = _scheme("ebr")
_UNCROWDED = {"threads": ["1", "2"]}
_TYPICAL = {**_UNCROWDED, "update_pct": ["20"], "initial": ["1024"]}
_ALONE = {"threads": ["1"]}

TARGETS = [
    Target("lazy list / Synchrobench, all cells", "lists", _EBR, _scheme(*SYNCHROBENCH), 1.4,
           "mean", none_behind=True),
    Target("lazy list / Synchrobench, size 1024, 20% updates", "lists", _EBR,
           _scheme(*SYNCHROBENCH), 1.5, where=_TYPICAL),
    *(Target(f"{name} / ASCYLIB, all cells", "attempts", {"algorithm": [algorithm]},
             _scheme("ascylib"), 1.2, "mean", none_behind=True)
      for name, algorithm in (("lazy list", "lazy"), ("lazy list -x frugal", "frugal"))),
    Target("lazy list / bare pointer chase", "traversal", _EBR, _structure("bare-list"), 0.9),
    Target("lazy list: ebr / none, size 1024, 20% updates", "lists", _EBR, _scheme("none"), 0.9,
           where=_TYPICAL),
    Target("lazy list: urcu / none, size 1024, 20% updates", "lists", _scheme("urcu"),
           _scheme("none"), 0.9, where=_TYPICAL),
    Target("lazy list: hp / ebr, all cells", "lists", _scheme("hp"), _EBR, 0.6, "mean"),
    Target("hash set / Synchrobench", "hash sets", _EBR, _scheme(*SYNCHROBENCH_HASH), 1.2),
    Target("hash set: ebr / none", "hash sets", _EBR, _scheme("none"), 0.95, "mean"),
    Target("hash set: ebr / ck_epoch", "hash sets", _EBR, _scheme("ck_epoch"), 1, "mean"),
    _large("ab-tree / SetBench's", "wide trees", "leaf-lock", builds("setbench-ab-tree"), 2),
    *(_large(f"skip list -x {name} / the best of ASCYLIB and Synchrobench", "skip lists", name,
             SKIP_LISTS, 1.2) for name in ("lazy", "lockfree")),
    _large("bst / ASCYLIB's", "binary trees", "natarajan-mittal", builds("ascylib-bst"), 1.2),
    _large("hash set -x bucket / the better CLHT", "buckets", "bucket", builds("clht"), 1.2),
    Target("ms-queue / ck_hp_fifo", "consumers", _EBR, _structure("ck-hp-fifo"), 1,
           cells=("threads", "consumers")),
    *(Target(f"the sets: {name} / ebr", "schemes", _scheme(name), _EBR, goal, "mean",
             cells=("structure", "threads", "update_pct"))
      for name, goal in (("he", 0.85), ("ibr", 0.85), ("hyaline", 0.85), ("deferred-rc", 0.5))),
    *(Target(f"lazy list: {name} / SetBench's", "eras", _scheme(name),
             _scheme(*builds(f"setbench-{name}")), 1.2, "mean") for name in ("he", "ibr")),
    Target("stack / ck_stack with ck_epoch", "stacks", _EBR, _structure("ck-stack"), 1),
    Target("stack / liburcu's lfstack", "stacks", _EBR, _structure("lfstack"), 1),
    *(Target(f"ltqueue-{scheme} -x fast / wfcqueue, 1 producer", "queues",
             {**_scheme(scheme), "algorithm": ["fast"]}, _structure("wfcqueue"), 0.7, where=_ALONE,
             column="dequeues_per_sec") for scheme in ("ebr", "announce")),
    Target("ltqueue: fast / paper enqueues, 8 producers", "backlog", {"algorithm": ["fast"]},
           {"algorithm": ["paper"]}, 2, column="enqueues_per_sec"),
    *(Target(f"ledger writes / {rival}", "ledgers", _ledger("seqlock"), _ledger(rival), 3,
             where=_ALONE) for rival in ("seqlock-rmw", "rwlock")),
    Target("ledger writes / seqlock-rmw, less the harness's cost", "ledgers", _ledger("seqlock"),
           _ledger("seqlock-rmw"), 3, where=_ALONE, column="net_ops_per_sec"),
    Target("ledger writes / ck_sequence", "ledgers", _ledger("seqlock"), _structure("ck-sequence"),
           0.9, where=_ALONE),
    Target("ledger: 2 writers / 1", "ledgers", {"threads": ["2"]}, _ALONE, 1.8,
           where=_ledger("seqlock"), cells=()),
    Target("ledger: sums of 64 slots / of 1024", "sums", {"initial": ["63"]}, {"initial": ["1023"]},
           8, cells=()),
    Target("8 threads / 2, every safe pair, all updates", "crowding", {"threads": ["8"]},
           {"threads": ["2"]}, 0.7, cells=("structure", "scheme")),
]

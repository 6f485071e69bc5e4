"""reclaimbench peers: measure against the peers, interleaved, and hold the ratios to the targets.

`make peers` builds the ones from Debian's packages. The others are binaries that you have built.
"""

import argparse
import dataclasses
import statistics
from pathlib import Path
from typing import Iterator, Sequence

from . import arguments, catalog, plan, results, sweep
from .catalog import Binary, Catalog
from .errors import UsageError
from .journal import fresh_folder
from .ratios import ratio
from .tables import Row, write_table
from .targets import STUDIES, TARGETS, Selector, Target
from .text import aligned

# The structure that each stands beside.
EXTERNALS = {"synchrobench-mutex": "lazy-list", "synchrobench-spin": "lazy-list",
             "synchrobench-hash": "hash-set", "ascylib": "lazy-list"}
COLUMNS = ("claim", "goal", "measured", "least", "greatest", "cells", "surely behind", "verdict",
           "weakest cell")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    for name, structure in EXTERNALS.items():
        add(f"--{name}", dest=name, metavar="PATH", help=f"its binary, to stand beside {structure}")
    add("--studies", type=arguments.names, metavar="LIST", help="default: all")
    add("--duration", type=arguments.whole(1, plan.MAX_KEY), default=100, metavar="MS",
        help="of each run; default: 100")
    add("--repeat", type=arguments.whole(1, 1000), default=9, metavar="N", help="default: 9")
    add("--out", type=Path, metavar="DIR", help="default: a new folder in results/")


def _externals(args: argparse.Namespace) -> Iterator[Binary]:
    for name, structure in EXTERNALS.items():
        if path := vars(args)[name]:
            binary = catalog.external(f"{name}={path}", structure)
            if name == "ascylib":
                yield dataclasses.replace(binary, build={"dialect": name})
            else:
                yield binary
                yield dataclasses.replace(binary, scheme=f"{name}+jemalloc",
                                          build={"preload": "libjemalloc.so.2"})


def _select(rows: Sequence[Row], selector: Selector) -> list[Row]:
    return [row for row in rows if all(row.get(name) in ok for name, ok in selector.items())]


def _by_repeat(runs: Sequence[Row], column: str) -> dict[str, float]:
    return {run["repeat"]: rate for run in runs for rate in results.values([run], column) if rate}


def assess(target: Target, runs: Sequence[Row]) -> Row:
    """A cell's figure is the median of the ratios within each repeat: those runs were made back to
    back, so a change in the machine's speed cancels. A cell is surely behind when the whole of its
    95% interval is below 1."""
    rows = _select(runs, {"study": [target.study], **target.where})
    ratios, behind = {}, 0
    for key, cell in results.group(rows, lambda r: " ".join(r[c] for c in target.cells)).items():
        ours = _by_repeat(_select(cell, target.ours), target.column)
        rivals = (_by_repeat(each, target.column)
                  for each in results.by(_select(cell, target.theirs), "scheme").values())
        pairs = [[ours[n] / rival[n] for n in ours if n in rival] for rival in rivals]
        if any(pairs):
            closest = min(filter(None, pairs), key=statistics.median)
            ratios[key] = statistics.median(closest)
            behind += ratio(closest, [1] * len(closest)).high < 1
    row = {"claim": target.claim, "goal": f"{target.goal:g} ({target.over})"}
    if not ratios:
        return {**row, "verdict": "not measured"}
    least, greatest = min(ratios.values()), max(ratios.values())
    measured = least if target.over == "least" else statistics.geometric_mean(ratios.values())
    return {**row, "measured": f"{measured:.2f}", "least": f"{least:.2f}",
            "greatest": f"{greatest:.2f}", "cells": str(len(ratios)), "surely behind": str(behind),
            "verdict": "met" if measured >= target.goal else "MISSED",
            "weakest cell": min(ratios, key=ratios.__getitem__) if len(ratios) > 1 else ""}


def _ceilings(runs: Sequence[Row]) -> Iterator[Row]:
    """The two targets that are not ratios of throughput."""
    studies = results.by(runs, "study")
    costs = [1e9 / rate for rate in _by_repeat(studies.get("harness", []), "ops_per_sec").values()]
    shares = [100 * int(run["best_effort_reads"]) / int(run["reads"])
              for run in studies.get("readers", []) if run["outcome"] == "ok" and int(run["reads"])]
    for claim, found, goal in (("the harness's own cost, ns an operation", costs, 3),
                               ("ledger: best-effort sums, %", shares, 0.1)):
        if found:
            middle = statistics.median(found)
            yield {"claim": claim, "goal": f"{goal} (at most)", "measured": f"{middle:.2g}",
                   "least": f"{min(found):.2g}", "greatest": f"{max(found):.2g}",
                   "verdict": "met" if middle <= goal else "MISSED"}


def run(args: argparse.Namespace) -> int:
    built = Catalog()
    if not any(binary.is_peer for binary in built.binaries):
        raise UsageError("the peers are not built; run `make peers` first")
    catalog.check_known("--studies", args.studies or (), (str(g.axes["study"][0]) for g in STUDIES))
    grids = [dataclasses.replace(grid, axes={"requested_ms": [args.duration], **grid.axes})
             for grid in STUDIES if not args.studies or grid.axes["study"][0] in args.studies]
    folder = args.out or fresh_folder("results", "peers")
    sweep.measure_all(grids, built, list(_externals(args)), folder, args.command_line, args.repeat)

    runs = results.load([folder])[0].runs
    table = [*(assess(target, runs) for target in TARGETS), *_ceilings(runs)]
    write_table(folder / "targets.csv", COLUMNS, table)
    print(aligned([COLUMNS, *([row.get(column, "") for column in COLUMNS] for row in table)]))
    print(f"\nTable: {folder / 'targets.csv'}")
    return 0

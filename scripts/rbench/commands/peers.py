"""reclaimbench peers: measure against the peers, interleaved, and hold the ratios to the targets.

`make peers` builds the ones from Debian's packages. The others are binaries that you have built.
"""

import argparse
import dataclasses
from typing import Iterator

from ..errors import UsageError
from ..folders import fresh_folder
from ..peers.assessment import COLUMNS, assess_all
from ..peers.studies import MOST_BUILDS, STUDIES, STUDY_NAMES, builds, study_name
from ..readers import names, whole
from ..running.catalog import Binary, Build, Catalog, check_known, external
from ..running.sweep import measure_all
from ..settings import MAX_KEY
from ..tables import write_table
from ..text import aligned
from . import arguments

# The structure that each stands beside.
EXTERNALS = {"synchrobench-mutex": "lazy-list", "synchrobench-spin": "lazy-list",
             "synchrobench-hash": "hash-set", "ascylib": "lazy-list"}

# The same, for peers that have several binaries, of which the fastest counts.
FAMILIES = {"setbench-ab-tree": "ab-tree", "setbench-he": "lazy-list", "setbench-ibr": "lazy-list",
            "ascylib-skip-list": "skip-list", "synchrobench-skip-list": "skip-list",
            "ascylib-bst": "bst", "clht": "hash-set"}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    for name, structure in EXTERNALS.items():
        add(f"--{name}", dest=name, metavar="PATH", help=f"its binary, to stand beside {structure}")
    for name, structure in FAMILIES.items():
        add(f"--{name}", dest=name, metavar="PATH", action="append", default=[],
            help=f"a binary to stand beside {structure}; may be repeated")
    add("--studies", type=names, metavar="LIST",
        help=f"of {', '.join(STUDY_NAMES)}; default: all")
    add("--duration", type=whole(1, MAX_KEY), default=100, metavar="MS",
        help="of each run; default: 100")
    add("--repeat", type=whole(1, 1000), default=15, metavar="N", help="default: 15")
    arguments.add_out(add)


def _externals(args: argparse.Namespace) -> Iterator[Binary]:
    for name, structure in EXTERNALS.items():
        if path := vars(args)[name]:
            binary = external(f"{name}={path}", structure)
            if name == "ascylib":
                yield dataclasses.replace(binary, build=Build(dialect=name))
            else:
                yield binary
                yield dataclasses.replace(binary, scheme=f"{name}+jemalloc",
                                          build=Build(preload="libjemalloc.so.2"))
    for family, structure in FAMILIES.items():
        paths = vars(args)[family]
        if len(paths) > MOST_BUILDS:
            raise UsageError(f"--{family}: expected {MOST_BUILDS} binaries at most")
        dialect = family.partition("-")[0]
        for name, path in zip(builds(family), paths):
            yield external(f"{name}={dialect}:{path}", structure)


def run(args: argparse.Namespace) -> int:
    built = Catalog()
    if not any(binary.is_peer for binary in built.binaries):
        raise UsageError("the peers are not built; run `make peers` first")
    check_known("--studies", args.studies or (), STUDY_NAMES)
    wanted = args.studies or STUDY_NAMES
    grids = [grid.with_default("requested_ms", args.duration)
             for grid in STUDIES if study_name(grid) in wanted]
    folder = args.out or fresh_folder("results", "peers")
    runs = measure_all(grids, built, list(_externals(args)), folder, args.command_line, args.repeat)
    steady = [each for each in runs if not each.disturbed]
    table = [assessment.row() for assessment in assess_all(steady)]
    write_table(folder / "targets.csv", COLUMNS, table)
    print(aligned([COLUMNS, *(list(row.values()) for row in table)]))
    print(f"\nTable: {folder / 'targets.csv'}")
    return 0

"""reclaimbench memcheck: run the binaries under Valgrind, keep the logs, and tabulate them."""

import argparse

from ..folders import fresh_folder
from ..running import batch, selection
from ..running.catalog import Catalog
from ..running.memcheck import memcheck
from ..running.plan import Grid
from ..running.presets import axes
from . import arguments

SHOWN = {
    "structure": "structure", "scheme": "scheme", "algorithm": "variant", "demo": "demo",
    "threads": "threads", "update_pct": "updates", "initial": "size", "in_use_blocks": "in use",
    "lost_blocks": "lost blocks", "lost_bytes": "lost bytes", "invalid_reads": "invalid reads",
    "invalid_writes": "invalid writes", "verdict": "verdict",
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    arguments.add_selection_flags(parser)


def run(args: argparse.Namespace) -> int:
    folder = args.out or fresh_folder("results", "memcheck")
    catalog = Catalog(args.bin)
    everything = Grid(catalog.checkable(), axes([1, 2, 4, 8], [50], [128]))
    wanted = arguments.read_selection(args, catalog, everything.structures)
    grids = selection.apply(wanted, [everything], catalog)
    runs = memcheck(grids, catalog, folder, args.first_seed, args.command_line)
    print(batch.table(runs, SHOWN))
    print(f"\nTable: {folder / 'memcheck.csv'}\nLogs:  {folder / 'valgrind'}")
    return int(batch.has_surprise(runs))

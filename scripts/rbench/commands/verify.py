"""reclaimbench verify: check a recorded history of each pair, and explore its schedules."""

import argparse

from ..folders import fresh_folder
from ..readers import whole
from ..reports.summary import open_questions
from ..running import batch, selection
from ..running.catalog import Catalog
from ..running.plan import Grid
from ..running.verify import AXES, SCHEDULES, verify
from . import arguments

SHOWN = {"structure": "structure", "scheme": "scheme", "algorithm": "variant",
         "checked_ops": "operations", "linearizable": "linearizable", "schedules": "schedules",
         "model": "model", "replay_id": "replay", "verdict": "verdict"}


def add_flags(parser: argparse.ArgumentParser) -> None:
    arguments.add_selection_flags(parser)
    parser.add_argument("--schedules", type=whole(1, 10**9), default=SCHEDULES,
                        metavar="N", help=f"for each variant; default: {SCHEDULES}")


def run(args: argparse.Namespace) -> int:
    folder = args.out or fresh_folder("results", "verify")
    catalog = Catalog(args.bin)
    everything = Grid(catalog.checkable(), AXES, algorithms=["all"])
    wanted = arguments.read_selection(args, catalog, everything.structures)
    grids = selection.apply(wanted, [everything], catalog)
    runs = verify(grids, catalog, folder, args.first_seed, args.command_line, args.schedules)
    print(batch.table(runs, SHOWN), *open_questions(runs), f"Table: {folder / 'verify.csv'}",
          sep="\n\n")
    if any(run.text("trace") for run in runs):
        print(f"Each finding, in words and as a page: {folder / 'traces'}")
    return int(batch.has_surprise(runs))

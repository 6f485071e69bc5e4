"""reclaimbench bench: the main job. A short sweep, every check, the plots and a summary."""

import argparse
import dataclasses
from pathlib import Path
from typing import Sequence

from .. import process
from ..folders import fresh_folder
from ..reports.report import write_with_charts
from ..reports.summary import for_terminal
from ..results.groups import by, varies
from ..results.origins import load
from ..results.run import EXTERNAL, Run
from ..running import batch, memcheck, verify
from ..running.plan import Grid
from ..running.presets import axes
from . import arguments, sweep

PRESET = "quick"


def add_flags(parser: argparse.ArgumentParser) -> None:
    sweep.add_flags(parser)
    parser.add_argument("--plots", type=Path, metavar="DIR",
                        help="for the charts; default: plots/NAME, after the results folder")
    parser.set_defaults(preset=PRESET)


def _to_check(runs: Sequence[Run], structures: Sequence[str], schemes: Sequence[str]) -> list[Grid]:
    """What has a line in the summary: each scheme, or each variant if there is only one scheme."""
    settings = axes([4], [50], [128])
    grids = [Grid(structures, settings, schemes)]
    for structure, own in by([run for run in runs if run.algorithm != EXTERNAL],
                             "structure").items():
        if structure in structures and not varies(own, "scheme"):
            grids.append(Grid([structure], settings, schemes, list(by(own, "algorithm"))))
    return grids


def run(args: argparse.Namespace) -> int:
    process.require("valgrind")
    process.require("gnuplot")
    folder = args.out = args.out or fresh_folder("results", "bench")
    catalog = sweep.catalog_for(args)
    if args.dry_run:
        sweep.dry_run(args, catalog)
        return 0
    runs = sweep.sweep(args, catalog)

    structures = [name for name in by(runs, "structure") if name in catalog.checkable()]
    schemes = arguments.read_selection(args, catalog, structures).schemes
    grids = _to_check(runs, structures, schemes)
    checked = memcheck.memcheck(grids, catalog, folder, args.first_seed, args.command_line,
                                lessons=False)
    checked += verify.verify([dataclasses.replace(grid, axes=verify.AXES) for grid in grids],
                             catalog, folder, args.first_seed, args.command_line)

    origins = load([folder])
    plots = args.plots or Path("plots", folder.resolve().name)
    charts = write_with_charts(origins, plots)
    print(f"\n{for_terminal(origins[0])}")
    print(f"\nResults:       {folder / 'results.csv'}\nValgrind logs: {folder / 'valgrind'}\n"
          f"Plots:         {plots} ({len(charts)} charts, as PNG and SVG)\n"
          f"Report:        {plots / 'report.html'}")

    broken = any(each.is_unexpected_failure for each in runs if each.algorithm != EXTERNAL)
    return int(broken or batch.has_surprise(checked))

"""reclaimbench bench: the main job. A short sweep, every check, the plots and a summary."""

import argparse
import dataclasses
from pathlib import Path

from .. import process
from ..folders import fresh_folder
from ..reports.report import write_with_charts
from ..reports.summary import open_questions, summaries
from ..results.groups import by
from ..results.origins import load
from ..results.run import EXTERNAL
from ..running import batch, memcheck, verify
from ..running.plan import Grid
from ..running.presets import axes
from ..text import aligned
from . import sweep

PRESET = "quick"


def add_flags(parser: argparse.ArgumentParser) -> None:
    sweep.add_flags(parser)
    parser.add_argument("--plots", type=Path, metavar="DIR",
                        help="default: plots/, under the name of the results folder")
    parser.set_defaults(preset=PRESET)


def run(args: argparse.Namespace) -> int:
    process.require("valgrind")
    process.require("gnuplot")
    folder = args.out = args.out or fresh_folder("results", "bench")
    catalog = sweep.catalog_for(args)
    runs = sweep.sweep(args, catalog)

    structures = [name for name in by(runs, "structure") if name in catalog.checkable()]
    grid = Grid(structures, axes([4], [50], [128]), args.schemes or ())
    checked = memcheck.memcheck([grid], catalog, folder, args.first_seed, args.command_line,
                                lessons=False)
    checked += verify.verify([dataclasses.replace(grid, axes=verify.AXES)], catalog, folder,
                             args.first_seed, args.command_line)

    origins = load([folder])
    plots = args.plots or Path("plots", folder.resolve().name)
    charts = write_with_charts(origins, plots)
    for summary in summaries(origins[0]):
        print(f"\n{summary.caption}\n{aligned(summary.rows)}")
    for sentence in open_questions(origins[0].verdicts):
        print(f"\n{sentence}")
    print(f"\nResults:       {folder / 'results.csv'}\nValgrind logs: {folder / 'valgrind'}\n"
          f"Plots:         {plots} ({len(charts)} charts, as PNG and SVG)\n"
          f"Report:        {plots / 'report.html'}")

    broken = any(each.is_unexpected_failure for each in runs if each.algorithm != EXTERNAL)
    return int(broken or batch.has_surprise(checked))

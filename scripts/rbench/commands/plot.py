"""reclaimbench plot: draw results as PNG and SVG, and write the report."""

import argparse
from pathlib import Path

from ..reports.report import write_with_charts
from ..results.origins import load


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", type=Path, metavar="RESULTS")
    parser.add_argument("--out", type=Path, metavar="DIR",
                        help="default: plots/, under the first folder's name")


def run(args: argparse.Namespace) -> int:
    origins = load(args.folders)
    folder = args.out or Path("plots", origins[0].names[0])
    for chart in write_with_charts(origins, folder):
        print(folder / f"{chart.name}.png")
    print(folder / "report.md", folder / "report.html", sep="\n")
    return 0

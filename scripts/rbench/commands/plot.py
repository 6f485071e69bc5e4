"""reclaimbench plot: draw results as PNG and SVG, and write the report."""

import argparse
from pathlib import Path

from ..errors import note
from ..peers.headlines import headlines
from ..reports.caveats import cautions_about
from ..reports.part import PeerRatio
from ..reports.report import write_with_charts
from ..results.origins import Origin, load


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="RESULTS",
        help="results folders, tables of runs, or folders of Synchrobench's logs")
    add("--out", type=Path, metavar="DIR", help="default: plots/, under the first folder's name")
    add("--only", action="append", default=[], metavar="PATTERN",
        help="draw only the charts whose file name has this in it; * stands for anything, and the "
             "flag may be repeated")
    add("--pdf", action="store_true",
        help="also draw each chart for a paper: a PDF as wide as a column, with no title")


def _peer_ratios(origin: Origin) -> list[PeerRatio]:
    ratios = []
    for each in headlines(origin.runs):
        extent = f"{each.least} to {each.greatest} in {each.cells} settings"
        ratios.append(PeerRatio(each.claim.removesuffix(", all cells"), each.measured,
                                "" if each.cells == "1" else extent))
    return ratios


def run(args: argparse.Namespace) -> int:
    origins = load(args.folders)
    folder = args.out or Path("plots", origins[0].names[0])
    charts = write_with_charts(origins, folder, args.only, args.pdf, _peer_ratios)
    for chart in charts:
        print(folder / f"{chart.name}.png")
        if args.pdf:
            print(folder / f"{chart.name}.pdf")
    print(folder / "report.md", folder / "report.html", sep="\n")
    for origin in origins:
        for warning in cautions_about(origin):  # Loading has named the skipped files.
            note(f"warning: {warning}")
    return 0

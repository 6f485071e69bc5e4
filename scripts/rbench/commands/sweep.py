"""reclaimbench sweep: measure every combination of settings, and save each run as it ends."""

import argparse
import dataclasses

from ..errors import UsageError
from ..folders import fresh_folder
from ..readers import whole
from ..results.run import Run
from ..running import selection
from ..running.catalog import Catalog, external
from ..running.plan import Grid, Shard
from ..running.presets import DEFAULT, PRESETS, Preset
from ..running.sweep import measure_all
from ..settings import Scope
from . import arguments


def _shard(text: str) -> Shard:
    part, _, parts = text.partition("/")
    if part.isdecimal() and parts.isdecimal() and 1 <= int(part) <= int(parts):
        return Shard(int(part), int(parts))
    raise argparse.ArgumentTypeError(f"{text!r}: expected K/N, with K from 1 to N")


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--preset", choices=list(PRESETS), help="a named sweep, which other flags then adjust")
    arguments.add_selection_flags(parser)
    arguments.add_settings(add, Scope.SWEEP)
    add("--repeat", type=whole(1, 10_000), metavar="N", help=f"default: {DEFAULT.repeat}")
    add("--external", action="append", default=[], metavar="NAME=PATH",
        help="a Synchrobench-compatible binary, as one more series of the first structure")
    add("--shard", type=_shard, default=Shard(), metavar="K/N",
        help="run the Kth of N shares; give each its own --out")
    passed_on = parser.add_argument_group("passed on to the binaries")
    arguments.add_settings(passed_on.add_argument, Scope.PASSED_ON)


def catalog_for(args: argparse.Namespace) -> Catalog:
    """The binaries that the sweep may choose from."""
    catalog = Catalog(args.bin)
    schemes = PRESETS.get(args.preset, DEFAULT).schemes
    if schemes and not args.schemes:
        catalog.keep_schemes(schemes)
    return catalog


def _grids(args: argparse.Namespace, preset: Preset, catalog: Catalog) -> list[Grid]:
    wanted = arguments.read_selection(args)
    if not (args.preset or wanted.structures or catalog.own_structures):
        wanted = dataclasses.replace(wanted, structures=DEFAULT.grids[0].structures[:1])
    grids = []
    for grid in selection.apply(wanted, preset.grids, catalog):
        if "requested_ops" not in grid.axes:
            grid = grid.with_default("requested_ms", preset.duration_ms)
        grids.append(grid)
    if not grids:
        raise UsageError("none of this sweep's structures is built; run `make`")
    return grids


def sweep(args: argparse.Namespace, catalog: Catalog) -> list[Run]:
    """Into args.out."""
    preset = PRESETS.get(args.preset, DEFAULT)
    grids = _grids(args, preset, catalog)
    externals = [external(text, grids[0].structures[0]) for text in args.external]
    return measure_all(grids, catalog, externals, args.out, args.command_line,
                       args.repeat or preset.repeat, args.first_seed, args.shard)


def run(args: argparse.Namespace) -> int:
    name = args.preset or "sweep"
    if args.shard.parts > 1:
        name += f"-shard{args.shard.part}"
    args.out = args.out or fresh_folder("results", name)
    sweep(args, catalog_for(args))
    print(args.out / "results.csv")
    return 0

"""reclaimbench sweep: measure every combination of settings, and save each run as it ends."""

import argparse
import dataclasses
import datetime
import shlex

from ..errors import UsageError
from ..folders import fresh_folder
from ..readers import whole
from ..results.run import Run
from ..running import externals, selection
from ..running.catalog import Catalog, external
from ..running.plan import Case, Grid, Shard
from ..running.presets import DEFAULT, PRESETS, Preset
from ..running.retries import DEFAULT_RETRIES
from ..running.sweep import Sweep, carry_out, prepare
from ..settings import Scope
from ..text import one_line, plural
from . import arguments
from .vary import read_vary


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
    add("--vary", type=read_vary, action="append", default=[], metavar="FLAG=A,B,C",
        help="sweep any flag of the binaries, such as delay=1,10,100; it may be repeated")
    add("--repeat", type=whole(1, 10_000), metavar="N",
        help=f"runs of each combination; raise it to add to a folder; default: {DEFAULT.repeat}")
    add("--retries", type=whole(0, 100), default=DEFAULT_RETRIES, metavar="N",
        help=f"times to try a disturbed run again; default: {DEFAULT_RETRIES}")
    add("--dry-run", action="store_true", help="list the runs and the time they will take")
    add("--external", action="append", default=[], metavar="NAME=PATH",
        help="a binary of Synchrobench, ASCYLIB, CLHT or SetBench, as one more series of the first "
        "structure; for a script that wraps one, write NAME=setbench:PATH and so on")
    add("--shard", type=_shard, default=Shard(), metavar="K/N",
        help="run the Kth of N shares; give each its own --out")
    passed_on = parser.add_argument_group("passed on to the binaries")
    arguments.add_settings(passed_on.add_argument, Scope.PASSED_ON)


def catalog_for(args: argparse.Namespace) -> Catalog:
    """The binaries that the sweep may choose from."""
    catalog = Catalog(args.bin)
    if not args.schemes:
        catalog.keep_pairs(PRESETS.get(args.preset, DEFAULT).takes)
    return catalog


def _grids(args: argparse.Namespace, preset: Preset, catalog: Catalog) -> list[Grid]:
    wanted = arguments.read_selection(args, catalog, catalog.structures())
    if not (args.preset or wanted.structures or catalog.own_structures):
        wanted = dataclasses.replace(wanted, structures=DEFAULT.grids[0].structures[:1])
    grids = []
    for grid in selection.apply(wanted, preset.grids, catalog):
        if "requested_ops" not in grid.axes:
            grid = grid.with_default("requested_ms", preset.duration_ms)
        grids.append(grid)
    if not grids:
        raise UsageError("none of this sweep's structures is built; run `make`")
    for flag, setting, _ in args.vary:
        if setting.name != "algorithm" and not any(setting.name in grid.axes for grid in grids):
            raise UsageError(f"--vary {flag}: no run of this sweep has that setting")
    return grids


def _prepare(args: argparse.Namespace, catalog: Catalog) -> Sweep:
    preset = PRESETS.get(args.preset, DEFAULT)
    grids = _grids(args, preset, catalog)
    others = [external(text, grids[0].structures[0]) for text in args.external]
    return prepare(grids, catalog, others, args.command_line, args.repeat or preset.repeat,
                   args.first_seed, args.shard)


def _command(case: Case) -> str:
    binary = case.binary
    words = case.arguments()
    if binary.is_external:
        words = externals.arguments(binary.build.dialect, case.settings)
    line = one_line(shlex.join([binary.name, *words]))
    allocator = case.settings.get("allocator")
    return f"{line}  # under {allocator}" if allocator else line


def dry_run(args: argparse.Namespace, catalog: Catalog) -> None:
    """Leaves out the runs that args.out already has."""
    cases = _prepare(args, catalog).left(args.out)
    for case in cases:
        print(_command(case))
    seconds = sum(case.seconds() for case in cases)
    time = f"{seconds:.1f} s" if seconds < 60 else \
        f"{seconds:,.0f} s ({datetime.timedelta(seconds=round(seconds))})"
    if counted := sum("requested_ops" in case.settings for case in cases):
        time += f", and what the operations of {plural(counted, 'counted run')} take"
    print(f"{plural(len(cases), 'run')}, about {time}")


def sweep(args: argparse.Namespace, catalog: Catalog) -> list[Run]:
    """Into args.out."""
    return carry_out(_prepare(args, catalog), args.out, args.retries)


def run(args: argparse.Namespace) -> int:
    name = args.preset or "sweep"
    if args.shard.parts > 1:
        name += f"-shard{args.shard.part}"
    args.out = args.out or fresh_folder("results", name)
    if args.dry_run:
        dry_run(args, catalog_for(args))
        return 0
    sweep(args, catalog_for(args))
    print(args.out / "results.csv")
    return 0

"""reclaimbench compare: throughput after against before, with 95% confidence intervals."""

import argparse
from pathlib import Path

from ..errors import UsageError, note
from ..readers import real
from ..reports.comparison import HEADER, compare
from ..results.origins import Origin, load
from ..text import aligned


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", type=Path, metavar="BEFORE", help="a results folder or file")
    parser.add_argument("after", type=Path, metavar="AFTER", help="another, with the same settings")
    parser.add_argument("--fail-on-regression", type=real(0, 100), nargs="?", const=5.0,
                        metavar="PERCENT", help="exit 1 if something is surely slower by more than "
                        "this (default: 5), or has begun to fail")


def _side(path: Path) -> Origin:
    first, *others = load([path])
    if any(other.runs for other in others):
        raise UsageError(f"{path}: it holds runs of several builds; give each a file of its own")
    return first


def run(args: argparse.Namespace) -> int:
    changes = compare(_side(args.before), _side(args.after))
    print(aligned([HEADER, *(change.line() for change in changes)]))
    if args.fail_on_regression is None:
        return 0
    regressions = sum(change.is_regression(args.fail_on_regression) for change in changes)
    if regressions:
        note(f"{regressions} of {len(changes)} combinations regressed")
    return int(regressions > 0)

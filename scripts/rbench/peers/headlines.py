"""The ratios to other people's code, out of all that the studies measure."""

from dataclasses import replace
from typing import Iterator, Sequence

from ..results.run import Run
from ..running.presets import PRESETS
from .assessment import Assessment, assess
from .studies import SAFE
from .targets import TARGETS, Target


def _is_against_a_peer(target: Target) -> bool:
    """The rest set one of our schemes, variants or settings against another."""
    ours = {"scheme": SAFE,
            "structure": [name for grid in PRESETS["full"].grids for name in grid.structures]}
    return any(name not in names for column, names in ours.items()
               for name in target.theirs.get(column, ()))


def headlines(runs: Sequence[Run]) -> Iterator[Assessment]:
    """Geometric means over the settings, without the runs that were disturbed. Of the targets that
    compare the same two, only the first is given, which is the one that covers the most."""
    steady = [run for run in runs if run.study and not run.disturbed]
    seen = []
    for target in filter(_is_against_a_peer, TARGETS):
        sides = (target.study, target.ours, target.theirs)
        if sides not in seen:
            seen.append(sides)
            assessment = assess(replace(target, over="mean"), steady)
            if assessment.measured:
                yield assessment

"""How many runs a sweep meant to make."""

import itertools
import math
from typing import Any, Mapping, Sequence

from .manifest import Manifest
from .run import Run, pair_name

_MOST_COMBINATIONS = 1_000_000


def _least_in_a_pass(plan: Mapping[str, Any], binaries: Sequence[str]) -> int:
    """The plan does not say which variants a binary has, or whether it can be stalled."""
    structures = sorted({name for grid in plan["grids"] for name in grid["structures"]}, key=len)
    owners = {binary: structure for structure in structures for binary in binaries
              if f"{binary}-".startswith(f"{structure}-")}
    runs = set()
    for grid in plan["grids"]:
        axes = dict(sorted(grid["axes"].items()))
        if {"stall_ms", "study"} & axes.keys() or \
                math.prod(map(len, axes.values())) > _MOST_COMBINATIONS:
            continue
        for binary, structure in owners.items():
            named = [pair_name(structure, scheme) for scheme in ("", *grid["schemes"])]
            if structure in grid["structures"] and (binary in named or not grid["schemes"]):
                runs |= {(binary, *zip(axes, values))
                         for values in itertools.product(*axes.values())}
    return len(runs)


def planned_runs(manifest: Manifest, runs: Sequence[Run]) -> int:
    """For a manifest that does not say, it is worked out from the plan, and is never too high."""
    if manifest.planned is not None:
        return manifest.planned
    try:
        plan = manifest.parts["plan"]
        second_pass = [run.whole("run") or 0 for run in runs if run.whole("repeat") == 2]
        if second_pass:
            in_a_pass = min(second_pass)
        elif manifest.shard[1] > 1:
            in_a_pass = len(runs)
        else:
            in_a_pass = max(len(runs), _least_in_a_pass(plan, list(manifest.parts["binaries"])))
        return in_a_pass * int(plan["repeat"])
    except (AttributeError, KeyError, TypeError, ValueError):
        return len(runs)

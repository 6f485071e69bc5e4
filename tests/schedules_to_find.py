"""Measures how many schedules the explorer needs to find each seeded bug, over ten seeds."""

import json
import statistics
import tempfile
from pathlib import Path

from seeded_bugs import CAUGHT
from support import copy_with_libraries, run

SEEDS = range(1, 11)
MOST = 1_000_000


def schedules_to_find(explorer, mutation, seed):
    done = run(explorer, mutation.flags, "--format json --schedules", MOST, "--seed", seed,
               status=None, env=mutation.env)
    return json.loads(done.stdout)["schedules"]


def main():
    print(f"{'median':>8} {'worst':>8}  seeded bug")
    medians, worsts = [], []
    with tempfile.TemporaryDirectory() as folder:
        tree = copy_with_libraries(Path(folder, "tree"))
        for mutation in CAUGHT:
            explorer = mutation.build(tree)
            counts = [schedules_to_find(explorer, mutation, seed) for seed in SEEDS]
            medians.append(statistics.median(counts))
            worsts.append(max(counts))
            print(f"{medians[-1]:8.0f} {worsts[-1]:8}  {mutation.name}", flush=True)
    print(f"{statistics.median(medians):8.0f} {max(worsts):8}  over all {len(CAUGHT)}")
    return int(max(worsts) == MOST)


if __name__ == "__main__":
    raise SystemExit(main())

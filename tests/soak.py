"""`make soak`: every safe variant, in a shuffled order, oversubscribed and at high update rates.

Most runs are on tiny ranges, and half of those on threads are under AddressSanitizer. It prints the
command of each run that fails.
"""

import json
import random
import shlex
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from rbench import process
from rbench.results.records import parse_record
from rbench.results.run import Outcome
from rbench.running.catalog import Binary, Catalog
from rbench.running.measure import local_mpi
from support import BIN, BUILD, SAFE


@dataclass(frozen=True)
class Variant:
    path: Path
    binary: Binary
    algorithm: str
    scans: bool
    many_consumers: bool


def variants():
    on_mpi = [binary for binary in Catalog().binaries if binary.launcher]
    found = []
    for binary in SAFE + on_mpi:
        about = json.loads(process.run([str(binary.path), "--describe"], 30).stdout)
        folders = [BIN] if binary.launcher else [BIN, BUILD / "address/bin"]
        unsafe = about.get("unsafe_algorithms", "").split(",")
        found += [Variant(folder / binary.name, binary, algorithm,
                          algorithm in about["scans"].split(","), about["many_consumers"])
                  for algorithm in binary.algorithms if algorithm not in unsafe
                  for folder in folders]
    return found


def size_flags(kind, rng):
    if kind == "accounts" or rng.random() < 0.75:
        return ["-i", rng.choice([0, 1, 2, 4, 8])]
    # A set heads for half of its range, so from either end trees split or merge, and tables grow.
    size = rng.randint(64, 2000)
    return ["-i", rng.choice([0, size, 2 * size - 1]), "-r", 2 * size]


def workload_flags(variant, rng):
    updates = rng.choice([50, 80, 100])
    flags = ["-u", updates, *size_flags(variant.binary.kind, rng)]
    if variant.scans and updates < 100 and rng.random() < 0.6:
        flags += ["--scan", rng.choice([5, 20]), "--scan-length", rng.choice([2, 16, 200])]
    if variant.many_consumers:
        flags += ["--consumers", rng.choice([1, 2, 4, 8])]
    if variant.binary.is_checkable and variant.binary.kind != "accounts" and rng.random() < 0.3:
        flags += ["--check"]
    if variant.binary.stalls and rng.random() < 0.2:
        flags += ["--stall", 200, "--stall-at", 100]
    return flags


def command_for(variant, rng):
    words = ["env"]
    if rng.random() < 0.1:
        words += ["RECLAIMBENCH_NO_MEMBARRIER=1"]
    if launcher := variant.binary.launcher:
        words += [f"{name}={value}" for name, value in local_mpi(launcher).items()]
        words += [launcher, "-n", rng.choice([2, 3, 4, 6]), variant.path]
    else:
        words += [variant.path, "-t", rng.choice([3, 4, 8, 16, 32])]
    words += ["-x", variant.algorithm, *workload_flags(variant, rng), "-S", rng.randrange(1, 10**9)]
    return [*map(str, words), *"-d 1500 --timeout 60000 --max-memory 1G".split()]


def draws(seed):
    """Each round has every variant once. A short soak ends within the first."""
    rng = random.Random(seed)
    everything = variants()
    while True:
        rng.shuffle(everything)
        for variant in everything:
            yield variant, command_for(variant, rng)


def main(minutes, seed):
    deadline = time.monotonic() + 60 * minutes
    passed = failed = 0
    for variant, command in draws(seed):
        if time.monotonic() > deadline:
            break
        finished = process.run([*command, "--format", "json"], 600)
        record = parse_record(finished.stdout)
        only_leaked = variant.binary.leaks and record and record.outcome is Outcome.MEMORY_LIMIT
        if finished.status == 0 or only_leaked:
            passed += 1
        else:
            failed += 1
            print(shlex.join(command), finished.stderr[-3000:], sep="\n", flush=True)
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2])))

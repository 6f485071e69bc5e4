"""`make soak`: every safe variant in turn, oversubscribed, at high update rates on tiny ranges.

Half of the runs are under AddressSanitizer. It prints the command of each run that fails.
"""

import itertools
import random
import sys
import time

from rbench import process
from rbench.results.records import parse_record
from rbench.results.run import Outcome
from support import BIN, BUILD, SAFE, safe_variants


def flags_for(binary, rng):
    threads = rng.choice([3, 4, 8, 16, 32])
    size = rng.choice([0, 1, 2, 4, 8])
    flags = f"-t {threads} -i {size} -u {rng.choice([50, 80, 100])} -S {rng.randrange(1, 10**9)}"
    flags += " --check" * (binary.kind != "accounts" and rng.random() < 0.3)
    flags += " --stall 200 --stall-at 100" * (binary.stalls and rng.random() < 0.2)
    return flags + " -d 1500 --timeout 60000 --max-memory 1G"


def main(minutes, seed):
    rng = random.Random(seed)
    variants = [(folder / binary.name, binary, algorithm) for binary in SAFE
                for algorithm in safe_variants(binary) for folder in (BIN, BUILD / "address/bin")]
    deadline = time.monotonic() + 60 * minutes
    passed = failed = 0
    for path, binary, algorithm in itertools.cycle(variants):
        if time.monotonic() > deadline:
            break
        settings = ["RECLAIMBENCH_NO_MEMBARRIER=1"] * (rng.random() < 0.1)
        command = ["env", *settings, str(path), "-x", algorithm, *flags_for(binary, rng).split()]
        finished = process.run([*command, "--format", "json"], 600)
        record = parse_record(finished.stdout)
        only_leaked = binary.leaks and record and record.outcome is Outcome.MEMORY_LIMIT
        if finished.status == 0 or only_leaked:
            passed += 1
        else:
            failed += 1
            print(" ".join(command), finished.stderr[-3000:], sep="\n", flush=True)
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2])))

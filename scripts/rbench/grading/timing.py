"""The mark for throughput. Its credit comes in wide bands, so that noise seldom changes a score."""

import statistics

from ..running.catalog import Binary
from .checks import how_it_ended, one_consumer
from .marks import Mark
from .room import Room

# The least share of the reference's throughput, and the credit for it.
BANDS = ((0.25, 1.0), (0.01, 0.6), (0.0, 0.2))

REPEATS = 3
REPEATS_NEAR_AN_EDGE = 15
NEAR = 1.5


def credit_for(share: float) -> float:
    return next(credit for least, credit in BANDS if share >= least)


def race(room: Room, binary: Binary, reference: Binary) -> Mark:
    """The share is the better of one thread's and two threads', as contention is the noisy part."""
    shares: dict[int, list[float]] = {1: [], 2: []}
    rest = f"-i 256 -d 80 -S 1{one_consumer(room, binary)}"
    for repeat in range(1, REPEATS_NEAR_AN_EDGE + 1):
        for threads, found in shares.items():
            flags = f"-t {threads} {rest}"
            record, said = room.run(binary.path, flags)
            if not record.is_ok:
                return Mark(0, how_it_ended(record), room.command(binary.path, flags), said,
                            finding=str(record.outcome))
            ours = room.run(reference.path, f"{flags} -u {record.whole('update_pct') or 0}")[0]
            if not (rate := ours.figure("ops_per_sec")):
                return Mark.undecided(f"{reference.name} could not be timed: {ours.detail}", "")
            found.append((record.figure("ops_per_sec") or 0) / rate)
        share, threads = max((statistics.median(found), count) for count, found in shares.items())
        if repeat >= REPEATS and credit_for(share * NEAR) == credit_for(share / NEAR):
            break
    figure = f"{share:.2f}" if share >= 0.1 else f"{share:.2g}"
    return Mark(credit_for(share), f"{figure} of the throughput of {reference.name}",
                room.command(binary.path, f"-t {threads} {rest}"), figure=figure)

"""Runs two commands turn about, until it is clear which is the faster or the time is up."""

import math
import statistics
import time
from dataclasses import dataclass, field
from typing import Callable, Optional

from .. import machine, process
from ..errors import Failure, UsageError
from ..results import printed
from ..results.ratios import SAME_WITHIN, Ratio, Verdict, paired_ratio
from ..results.records import records_in
from ..results.run import Run
from . import crowding, sanitizers

# The interval is looked at after every pair, and each look is a chance to be wrong. At this
# confidence, and with the rules of Duel.is_settled, all of them together are wrong in under 5%.
CONFIDENCE = 0.99
LEAST_PAIRS = 6

# An interval no wider than this factor cannot be inconclusive.
TIGHT = SAME_WITHIN
# A difference this many times its own margin is beyond doubt.
CLEAR = 3

_CANNOT_RUN = (126, 127)  # the shell's exit statuses

# Runs one command for at most so many seconds. None means that they ran out.
Contender = Callable[[float], Optional[Run]]


@dataclass
class Duel:
    pairs: list[tuple[Run, Run]] = field(default_factory=list)  # A and B; none is disturbed
    disturbed: list[tuple[Run, Run]] = field(default_factory=list)

    def rates(self, side: int) -> list[float]:
        return [pair[side].real("ops_per_sec") or 0 for pair in self.pairs]

    @property
    def ratio(self) -> Optional[Ratio]:
        """B over A."""
        ratios = [b / a for a, b in zip(self.rates(0), self.rates(1))]
        return paired_ratio(ratios, CONFIDENCE) if ratios else None

    @property
    def verdict(self) -> Verdict:
        """Two runs may agree by chance, or since a program rounds its figures."""
        ratio = self.ratio
        return ratio.verdict if ratio and len(self.pairs) > 2 else Verdict.INCONCLUSIVE

    @property
    def is_settled(self) -> bool:
        """Stopping as soon as the interval left out 1 would find a difference in any noise."""
        count = len(self.pairs)
        ratio = self.ratio if count >= LEAST_PAIRS and count % 2 == 0 else None
        if not ratio or not ratio.low:
            return False
        margin = math.log(ratio.high / ratio.value)
        return ratio.high / ratio.low <= TIGHT or abs(math.log(ratio.value)) >= CLEAR * margin


def fight(a: Contender, b: Contender, seconds: float,
          clock: Callable[[], float] = time.monotonic) -> Duel:
    """They go A B, B A, A B and so on, so that neither gains from going first."""
    duel = Duel()
    began = clock()
    rounds = 0
    while not duel.is_settled:
        spent = clock() - began
        if rounds and spent + spent / rounds > seconds:
            break
        runs = {}
        for side in (0, 1) if rounds % 2 == 0 else (1, 0):
            run = (a, b)[side](began + seconds - clock())
            if run is None:
                return duel
            runs[side] = run
        is_disturbed = runs[0].disturbed or runs[1].disturbed
        (duel.disturbed if is_disturbed else duel.pairs).append((runs[0], runs[1]))
        rounds += 1
    return duel


@dataclass(frozen=True)
class Command:
    """A contender that is a line for the shell."""

    name: str
    line: str
    by_wall_clock: bool = False

    def _refuse_failure(self, finished: process.Finished, runs: list[Run]) -> None:
        """A wrong program's speed means nothing."""
        if finished.status in (*_CANNOT_RUN, UsageError.status):
            raise UsageError(f"command {self.name} cannot be run: {finished.how_it_ended()}")
        for run in runs:
            if not run.is_ok and ("ops_per_sec" in run or run.text("structure")):
                raise Failure(f"command {self.name} ended as {run.outcome}: {run.detail}")
        sanitizer, summary = sanitizers.first_report(finished.stderr)
        if sanitizer:
            raise Failure(f"command {self.name} has a report from {sanitizer}: {summary[:200]}")
        if finished.status or finished.flooded:
            raise Failure(f"command {self.name} failed: {finished.how_it_ended()}")

    def _rate(self, runs: list[Run]) -> float:
        rates = [rate for run in runs if (rate := run.figure("ops_per_sec")) is not None]
        if not rates:
            raise UsageError(f"command {self.name} printed no throughput in the form of ours, "
                             "Synchrobench's, ASCYLIB's, CLHT's or SetBench's; --wall-clock times "
                             "any command")
        if min(rates) <= 0:
            raise Failure(f"command {self.name} did no operations")
        return statistics.geometric_mean(rates)

    def __call__(self, seconds: float) -> Optional[Run]:
        before = crowding.read()
        finished = process.run([*sanitizers.launcher(), "sh", "-c", self.line], seconds)
        after = crowding.read()
        if finished.timed_out:
            return None
        runs = records_in(finished.stdout) or list(printed.parse(finished.stdout.splitlines()))
        self._refuse_failure(finished, runs)
        rate = 1 / (after.clock - before.clock) if self.by_wall_clock else self._rate(runs)
        run = runs[-1] if runs else Run({})
        share = min((found for each in runs if (found := each.real("cpu_share")) is not None),
                    default=crowding.cpu_share(before, after, run.whole("threads") or 1,
                                               machine.cores()))
        return run.updated(ops_per_sec=rate, cpu_share=share, outcome="ok")

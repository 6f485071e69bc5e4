"""Makes a disturbed run again, a bounded number of times."""

from typing import Callable

from ..results.run import Run

DEFAULT_RETRIES = 2

# After this many runs in a row that no retry saved, the machine is busy for good.
HOPELESS = 3


class Retrier:
    def __init__(self, retries: int) -> None:
        self._retries = retries
        self._unsaved = 0

    def best_of(self, measure: Callable[[], Run]) -> Run:
        """Keeps the try with the most CPU, whatever its speed. A failure is never thrown away."""
        best = measure()
        tries = 1
        while best.is_ok and best.disturbed and tries <= self._retries and self._unsaved < HOPELESS:
            again = measure()
            tries += 1
            shares = [run.real("cpu_share") or 0 for run in (best, again)]
            if not again.is_ok or shares[1] >= shares[0]:
                best = again
        self._unsaved = self._unsaved + 1 if best.disturbed else 0
        return best.updated(tries=tries)

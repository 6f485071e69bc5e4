"""All that the report knows of the runs from one machine and build."""

import functools
from dataclasses import dataclass
from typing import NamedTuple, Sequence

from ..charts.drawing import Drawing
from ..pages import token
from ..results.origins import Origin
from .failures import Failure, Variant, failures_of
from .standings import Standing, standings


class PeerRatio(NamedTuple):
    name: str  # ours / theirs
    ratio: str
    note: str


@dataclass
class Part:
    origin: Origin
    number: int
    is_alone: bool  # in its report
    drawings: Sequence[Drawing]
    peer_ratios: Sequence[PeerRatio]

    @functools.cached_property
    def failures(self) -> dict[Variant, Failure]:
        return failures_of(self.origin)

    @functools.cached_property
    def standings(self) -> list[Standing]:
        return list(standings(self.origin, self.failures))

    def heading(self, words: str) -> str:
        return words if self.is_alone else f"{words} ({self.origin.names[0]})"

    def anchor(self, kind: str, name: str = "") -> str:
        return token(kind, f"{self.number} {name}")

    def failure_anchor(self, variant: Variant) -> str:
        """Empty if it has not failed."""
        return self.anchor("failure", repr(variant)) if variant in self.failures else ""

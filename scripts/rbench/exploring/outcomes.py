"""Explores a litmus test, and says what came of it."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence

from .. import process
from ..building import program
from ..errors import Failure
from ..text import one_line, plural
from . import condition, translation
from .condition import Observed, Value
from .litmus import Litmus

SECONDS = 24 * 3600  # The explorer keeps to a budget of its own.

Record = dict[str, Any]


@dataclass(frozen=True)
class Explored:
    test: Litmus
    record: Record  # the explorer's
    story: str
    outcomes: list[dict[Observed, Value]]

    def meets(self, outcome: dict[Observed, Value]) -> bool:
        return condition.holds(self.test.condition, outcome)

    @property
    def reachable(self) -> Optional[bool]:
        """None if no execution met the condition, but some were not tried."""
        if any(map(self.meets, self.outcomes)):
            return True
        return False if self.record["complete"] else None

    @property
    def holds(self) -> Optional[bool]:
        """Whether the test's claim is true, with its `exists`, `~exists` or `forall`."""
        if self.test.quantifier == "forall":
            if not all(map(self.meets, self.outcomes)):
                return False
            return True if self.record["complete"] else None
        if self.reachable is None:
            return None
        return self.reachable == (self.test.quantifier == "exists")

    def as_json(self) -> str:
        return json.dumps({
            "file": str(self.test.path), "name": self.test.name, **self.record,
            "outcomes": self.outcomes, "reachable": self.reachable, "holds": self.holds,
            "condition": f"{self.test.quantifier} {self.test.condition_text}"})

    def _answer(self) -> str:
        if self.test.quantifier == "forall":
            return {True: "it always holds", False: "it does not always hold",
                    None: "it held so far"}[self.holds]
        return {True: "REACHABLE", False: "not reachable", None: "not reached so far"}[
            self.reachable]

    def as_text(self) -> str:
        lines = [f"{one_line(self.test.name)}  ({one_line(str(self.test.path))})"]
        for outcome in self.outcomes:
            values = "  ".join(f"{name}={value}" for name, value in outcome.items())
            is_marked = self.meets(outcome) != (self.test.quantifier == "forall")
            lines.append(f"    {values}" + ("   <--" if is_marked else ""))
        lines.append(f"  {self.test.quantifier} {self.test.condition_text}: {self._answer()}")
        if self.record["search"]:
            lines.append(f"  {plural(len(self.outcomes), 'outcome')} of "
                         f"{plural(self.record['executions'], 'execution')}; "
                         f"{self.record['search']}")
        if self.record["finding"] == "data-race":
            lines.append("  It has a data race, so C leaves it undefined.")
        if self.story:
            lines += ["", *(f"  {line}".rstrip() for line in self.story.rstrip().splitlines())]
        if self.record["replay_id"]:
            lines += ["", f"  Replay ID: {self.record['replay_id']}"]
        return "\n".join(lines)


def build(test: Litmus, flags: Sequence[str], folder: Path, as_assertion: bool = False) -> Path:
    source = folder / "litmus.c"
    source.write_text(translation.translate(test, as_assertion), errors="surrogateescape")
    strict = ["-Werror=implicit-function-declaration", *flags]
    return program.build({source: test.path}, strict, folder)


def explore(test: Litmus, options: Sequence[str], flags: Sequence[str]) -> Explored:
    with tempfile.TemporaryDirectory(prefix="reclaimbench-") as folder:
        explorer = build(test, flags, Path(folder))
        finished = process.run(
            [*program.command(explorer), "--past-races", "--format", "json", *options], SECONDS)
    if not finished.stdout.startswith("{"):
        failure = Failure(f"'{test.path}': {finished.how_it_ended()}")
        failure.status = max(finished.status, Failure.status)
        raise failure
    record = json.loads(finished.stdout)
    story = "".join(line for line in finished.stderr.splitlines(keepends=True)
                    if not line.startswith(f"{explorer.name}: "))
    return Explored(test, record, story,
                    [translation.decode(test, row) for row in record["outcomes"] or ()])

"""The criteria of grading, and their weights."""

from pathlib import Path

from .. import ROOT
from ..errors import UsageError
from ..tables import column_name, read_table

CRITERIA = ("builds", "sequential", "linearizable", "schedules", "no_leak", "no_invalid_access",
            "throughput")
DEFAULT = ROOT / "examples/rubric.csv"


def read_rubric(path: Path) -> dict[str, float]:
    """A criterion that the file leaves out has no weight."""
    table = read_table(path, ("criterion", "weight"))
    for row in table.rows:
        row["weight"] = row["weight"].removesuffix("%").strip()
    table.normalise_numbers(["weight"], ())
    weights: dict[str, float] = {}
    for index, row in enumerate(table.rows):
        name = column_name(row["criterion"])
        if name not in CRITERIA or name in weights:
            raise table.complain(index, "criterion", f"each of {', '.join(CRITERIA)} once at most")
        if not row["weight"] or float(row["weight"]) < 0:
            raise table.complain(index, "weight", "a number that is not negative")
        weights[name] = float(row["weight"])
    if not sum(weights.values()):
        raise UsageError(f"{path}: no criterion has any weight")
    return weights

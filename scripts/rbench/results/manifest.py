"""The JSON file beside a table of runs, which says where and how they were made."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Optional

from .. import FORMAT_VERSION
from ..errors import UsageError
from ..tables import read_text
from ..text import plural

# The tables of a results folder. Each has a manifest.
PARTS = ("results", "memcheck", "verify")

BUILD_FACTS = ("compiler", "flags", "allocator")


@dataclass(frozen=True)
class Manifest:
    parts: Mapping[str, Any]  # as in the file

    @property
    def hardware(self) -> Mapping[str, object]:
        return dict(self.parts["hardware"])

    @property
    def software(self) -> Mapping[str, object]:
        return dict(self.parts["software"])

    @property
    def command(self) -> str:
        return str(self.parts.get("command"))

    @property
    def date(self) -> str:
        return str(self.parts.get("date"))

    @property
    def cores(self) -> Optional[int]:
        cores = self.hardware.get("cores")
        return cores if isinstance(cores, int) else None

    @property
    def planned(self) -> Optional[int]:
        """How many runs the table has when it is finished."""
        runs = self.parts.get("planned_runs")
        return runs if isinstance(runs, int) else None

    @property
    def plan(self) -> Mapping[str, Any]:
        plan = self.parts.get("plan")
        return plan if isinstance(plan, dict) else {}

    @property
    def shard(self) -> tuple[int, int]:
        """The Kth of N."""
        shard = self.plan.get("shard")
        if isinstance(shard, list) and [type(number) for number in shard] == [int, int]:
            return shard[0], shard[1]
        return 1, 1

    @property
    def planned_in_all_shards(self) -> int:
        runs = self.parts.get("planned_runs_in_all_shards")
        return runs if isinstance(runs, int) else 0

    @property
    def machine(self) -> Optional[str]:
        if not self.cores:
            return None
        return f"{self.hardware.get('cpu')}, {plural(self.cores, 'core')}"

    def builds(self, *facts: str) -> list[tuple[str, ...]]:
        """Those BUILD_FACTS, for each way in which our binaries were built."""
        ours = [build for build in self.parts.get("binaries", {}).values() if "flags" in build]
        return sorted({tuple(str(build.get(fact)) for fact in facts) for build in ours})

    def facts(self) -> dict[str, object]:
        """These are the same for two folders whose runs may be pooled."""
        builds = {fact: " and ".join(value for (value,) in self.builds(fact))
                  for fact in BUILD_FACTS}
        return {**self.hardware, **self.software, **builds}

    def digests(self) -> dict[str, str]:
        """By the name of the binary."""
        return {name: str(build["sha256"]) for name, build in self.parts.get("binaries", {}).items()
                if "sha256" in build}


def other_builds(one: Mapping[str, str], other: Mapping[str, str]) -> list[str]:
    """Of two sets of digests, the names that stand for different binaries."""
    return [name for name, digest in one.items() if other.get(name, digest) != digest]


def check_version(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise UsageError(f"{path}: format version {version} needs a newer reclaimbench; this one "
                         f"reads up to {FORMAT_VERSION}")


def read_manifest(path: Path) -> Manifest:
    try:
        parts = json.loads(read_text(path))
    except ValueError as error:
        raise UsageError(f"{path}: not valid JSON: {error}") from None
    required = {"format_version": int, "hardware": dict, "software": dict}
    if not isinstance(parts, dict) or \
            not all(isinstance(parts.get(name), kind) for name, kind in required.items()):
        raise UsageError(f"{path}: not a reclaimbench manifest")
    check_version(path, parts["format_version"])
    return Manifest(parts)

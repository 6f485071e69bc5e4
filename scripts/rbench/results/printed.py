"""Reads the text that benchmarks print: ours, Synchrobench's, ASCYLIB's, CLHT's and SetBench's.

A line gives some fields, and belongs to a stage of a run's output. When the stages start again, or
a field comes twice, the next run has begun.
"""

import re
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Iterable, Iterator, NamedTuple, Optional

from ..settings import SETTINGS
from .records import OUTCOME_WORDS
from .run import Outcome, Run


class Stage(IntEnum):
    SETTINGS = 0
    CHECKS = 1
    RATE = 2
    AFTERWARDS = 3


class Rule(NamedTuple):
    stage: Stage
    pattern: "re.Pattern[str]"  # Its named groups are the fields.
    suite: str  # the benchmark that it is a sign of, if only one prints it


# In a pattern, <name:N> is a field that is a whole number, <name:R> a real one and <name:T> text.
_FORMS = {"N": r"\d{1,19}(?![\d.])", "R": r"\d{1,19}(?:\.\d*)?(?:[eE][+-]?\d{1,2})?(?![\d,])",
          "T": r"\S.*"}


def _rules(stage: Stage, suite: str, *patterns: str) -> list[Rule]:
    def group(found: "re.Match[str]") -> str:
        return f"(?P<{found[1]}>{_FORMS[found[2]]})"

    return [Rule(stage, re.compile(re.sub(r"<(\w+):([NRT])>", group, pattern), re.ASCII), suite)
            for pattern in patterns]


# A line is matched with its runs of spaces made single, and none before a colon.
_RULES = [
    *_rules(Stage.SETTINGS, "reclaimbench",
            "Structure: <structure:T>", "Scheme: <scheme:T>", "Algorithm: <algorithm:T>",
            "Allocator: <allocator:T>", "Zipf theta: <zipf:R>", r"Stall \(ms\): <stall_ms:N>",
            r"Stall at \(ms\): <stall_at_ms:N>", r"Delay \(ms\): <delay_ms:N>",
            r"Run for \(ms\): <requested_ms:N>", "Ops a thread: <requested_ops:N>",
            r"Warm-up \(ms\): <warmup_ms:N>", "Pinned: <pin:N>", "Placement: <placement:T>",
            "Timing ops: <latency:N>", "Jostled: <jostle:N>", "Membarrier: <membarrier:T>",
            "CPUs: <cpus:N>", "CPU quota: <cpu_quota:R>", "Experiment: <experiment:T>",
            "Scan rate: <scan_pct:N>", "Scan length: <scan_length:N>", "Consumers: <consumers:N>"),
    *_rules(Stage.AFTERWARDS, "",
            "Leaked: <leaked:N>", "Peak garbage: <peak_garbage:N>", "Avg garbage: <avg_garbage:R>",
            "Garbage bound: <garbage_bound:N>", r"p50 \(ns\): <latency_p50_ns:N>",
            r"p99 \(ns\): <latency_p99_ns:N>", r"p99\.9 \(ns\): <latency_p999_ns:N>",
            "Enqueues / s: <enqueues_per_sec:R>", "Dequeues / s: <dequeues_per_sec:R>",
            "Writes / s: <writes_per_sec:R>", "Reads: <reads:N>", "torn: <torn_reads:N>",
            "Processes: <processes:N>", "Linearizable: <checked:T>", "CPU share: <cpu_share:R>",
            "Outcome: <outcome:T>", "Detail: <detail:T>",
            r"#eff\. upd rate: <effective_update_pct:R>"),

    # Synchrobench in C, whose lines ours has too. Some of its programs spell it "Efffective".
    *_rules(Stage.SETTINGS, "",
            "(?:Set|Bench) type: <program:T>", "(?:Nb threads|Thread num): <threads:N>",
            "Update rate: <update_pct:N>", "Initial size: <initial:N>", "Value range: <range:N>",
            "Seed: <seed:N>", "Ef+ective: <effective:N>", "Alternate: <alternate:N>",
            "Load factor: <load_factor:N>", "(?:Duration|Length): <requested_ms:N>(?: ms)?$"),
    *_rules(Stage.CHECKS, "",
            r"Set size: (?P<final_size>-?\d+) \(expected: ?(?P<expected_size>-?\d+)",
            r"Duration: <duration_ms:N> \(ms\)"),
    *_rules(Stage.RATE, "", r"#txs: <ops:N> ?\( ?<ops_per_sec:R>"),

    # Synchrobench in Java.
    *_rules(Stage.SETTINGS, "",
            "Number of threads: <threads:N>", "Write ratio: <update_pct:N>",
            "Size: <initial:N> elts", "Range: <range:N> elts", r"Benchmark: (?:\S*\.)?<binary:T>"),
    *_rules(Stage.RATE, "", r"Throughput \(ops/s\): <ops_per_sec:R>"),

    # CLHT's driver is ASCYLIB's. Neither prints its update rate, but each the share of its reads.
    *_rules(Stage.SETTINGS, "clht", "# using: <program:T>"),
    *_rules(Stage.CHECKS, "clht", r"gets:(?:[^|]*\|){3} ?<read_pct:R>%"),
    *_rules(Stage.SETTINGS, "ascylib",
            r"\*\* rounding up initial.* new: <rounded_initial:N>",
            r"\*\* rounding up range.* new: <rounded_range:N>",
            "## Initial: <initial:N> / Range: <range:N>"),
    *_rules(Stage.CHECKS, "ascylib", r"srch:(?:[^|]*\|){3} ?<read_pct:R>%"),
    *_rules(Stage.RATE, "ascylib", r"#txs <rate_threads:N> ?\( ?<ops_per_sec:R>"),
    *_rules(Stage.AFTERWARDS, "ascylib", "#Mops <mops:R>"),

    *_rules(Stage.SETTINGS, "setbench",
            r"binary=(?:.*/)?<binary:T>", "MILLIS_TO_RUN=<requested_ms:N>", "INS=<insert_pct:R>",
            "DEL=<delete_pct:R>", "RQ=<scan_pct:N>", "MAXKEY=<range:N>",
            "PREFILL_THREADS=<prefill_threads:N>", "DESIRED_PREFILL_SIZE=<initial:N>",
            "TOTAL_THREADS=<threads:N>", "WORK_THREADS=<rate_threads:N>"),
    *_rules(Stage.CHECKS, "setbench", "total_ops=<ops:N>"),
    *_rules(Stage.RATE, "setbench", "total_throughput=<ops_per_sec:R>"),
    *_rules(Stage.AFTERWARDS, "setbench", "total throughput: <spelt_out_rate:R>"),

    # Each of these says that the run was wrong, and may then go on to print a rate and exit with 0.
    *_rules(Stage.CHECKS, "",
            r"(?:// ?)?(?P<fault>WRONG size.*)", r".{0,9}(?P<fault>\*[\[|]\w+[\]|]\* WRONG.*)",
            "#+ (?P<fault>SIZE missmatch)", "(?P<fault>validate_result=fail)",
            r"(?P<fault>(?:Structural v|V)alidation FAILURE.*)",
            r"(?P<fault>TERMINATION FAILURE.*)"),
]

# To pass over most lines with one match.
_ANY_RULE = re.compile("|".join(re.sub(r"\(\?P<\w+>", "(?:", rule.pattern.pattern)
                                for rule in _RULES), re.ASCII)

# A run may print another figure twice, but each of these only once.
_LAST_WORDS = {"outcome", "mops", "spelt_out_rate"}

# Of these, the first that a run shows signs of.
_SUITES = ("reclaimbench", "setbench", "clht", "ascylib")
# In these, the update rate counts attempts, as ours does under -f 0.
COUNT_ATTEMPTS = ("setbench", "clht", "ascylib")


@dataclass
class _Draft:
    fields: dict[str, str] = field(default_factory=dict)
    stages: set[Stage] = field(default_factory=set)
    suites: set[str] = field(default_factory=set)

    def is_ended_by(self, rule: Rule, fields: dict[str, str]) -> bool:
        latest = max(self.stages, default=Stage.SETTINGS)
        if rule.stage is Stage.SETTINGS and latest > Stage.SETTINGS:
            return True
        if rule.stage is Stage.CHECKS and latest > Stage.CHECKS:
            return True
        repeated = fields.keys() & self.fields.keys() - {"fault"}
        return bool(repeated & _LAST_WORDS if rule.stage is Stage.AFTERWARDS else repeated)

    def absorb(self, other: "_Draft") -> None:
        self.fields = {**other.fields, **self.fields}
        self.stages |= other.stages
        self.suites |= other.suites

    @property
    def is_a_run(self) -> bool:
        return bool(self.stages & {Stage.SETTINGS, Stage.RATE}) or "outcome" in self.fields


def _match(line: str) -> Optional[tuple[Rule, dict[str, str]]]:
    line = " ".join(line[:500].split()).replace(" :", ":")
    if _ANY_RULE.match(line):
        for rule in _RULES:
            if found := rule.pattern.match(line):
                return rule, found.groupdict()
    return None


def _pieces(lines: Iterable[str]) -> Iterator[_Draft]:
    draft = _Draft()
    for rule, fields in filter(None, map(_match, lines)):
        if draft.is_ended_by(rule, fields):
            yield draft
            draft = _Draft()
        draft.absorb(_Draft(fields, {rule.stage}, {rule.suite}))
    if draft.fields:
        yield draft


def _drafts(lines: Iterable[str]) -> Iterator[_Draft]:
    """A check that no rate follows is of the run before it. A run that states no settings, as a
    later iteration in Java, has those of the run before it."""
    last: Optional[_Draft] = None
    for draft in _pieces(lines):
        if last and not draft.is_a_run:
            last.absorb(draft)
            continue
        if last:
            yield last
            if Stage.SETTINGS not in draft.stages:
                draft.absorb(_Draft({name: value for name, value in last.fields.items()
                                     if name in SETTINGS or name in ("program", "binary")}))
        last = draft
    if last:
        yield last


def _verdict(fields: dict[str, str]) -> Run:
    """As good as the program's own check, which for most is of the final size alone."""
    stated = fields.get("outcome", "ok").lower()
    if stated != "ok":
        if stated not in OUTCOME_WORDS:
            return Run.ended(Outcome.CRASHED, f"its outcome is {stated!r}")
        return Run.ended(Outcome(stated), fields.get("detail", ""))
    if fault := fields.get("fault"):
        return Run.ended(Outcome.HUNG if "TERMINATION" in fault else Outcome.CORRUPT, fault)
    if fields.get("final_size") != fields.get("expected_size"):
        return Run.ended(Outcome.CORRUPT, "the final size is not the expected one")
    if "ops_per_sec" not in fields:
        return Run.ended(Outcome.CRASHED, "its output has no line with a rate, such as #txs")
    return Run({"outcome": Outcome.OK})


def _work_out_setbench(fields: dict[str, str]) -> None:
    """Unless it is told a size, it fills the range as far as the updates would in the end."""
    inserts, deletes = (float(fields.pop(name, "nan")) for name in ("insert_pct", "delete_pct"))
    if inserts + deletes >= 0:
        fields["update_pct"] = str(round(inserts + deletes))
        fullness = inserts / (inserts + deletes) if inserts + deletes else 0.5
        if "range" in fields:
            fields.setdefault("initial", str(int(int(fields["range"]) * fullness)))
    if fields.pop("prefill_threads", "") == "0":
        fields["initial"] = "0"


def _finish(draft: _Draft) -> Run:
    fields = draft.fields
    suite = next((name for name in _SUITES if name in draft.suites), "")
    if suite == "setbench":
        _work_out_setbench(fields)
    if suite in COUNT_ATTEMPTS:
        fields["effective"] = "0"
    if "mops" in fields:
        fields.setdefault("ops_per_sec", f"{float(fields.pop('mops')) * 1e6:.0f}")
    for name, stand_in in (("ops_per_sec", "spelt_out_rate"), ("threads", "rate_threads")):
        if stand_in in fields:
            fields.setdefault(name, fields.pop(stand_in))
    if "rounded_range" in fields:
        fields["range"] = fields["rounded_range"]
    if fields.pop("checked", ""):
        fields["check"] = "1"
    if "latency" not in fields and fields.keys() & {"reads", "enqueues_per_sec"}:
        # They are then the percentiles of one kind of operation, under the same labels.
        fields = {name: cell for name, cell in fields.items() if not name.startswith("latency_")}
    if "processes" in fields:
        fields["in_processes"] = "1"
    verdict = _verdict(fields)
    fields.pop("fault", None)
    return Run({**fields, "suite": suite, **verdict})


def parse(lines: Iterable[str]) -> Iterator[Run]:
    """Each run has the settings that its text states, and `suite`, where that can be told."""
    return map(_finish, _drafts(lines))

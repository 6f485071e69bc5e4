"""Puts one submission through every criterion, and keeps the evidence."""

import re
import shlex
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence

from . import process, valgrind
from .catalog import Binary, Catalog, describe
from .kit import Kit, diagnostics
from .measure import without_record
from .records import parse_record
from .tables import Row

REFERENCES = {"set": "lazy-list", "stack": "stack", "queue": "ltqueue"}
BUILD_SECONDS = 120
MAX_FILE_BYTES = 64 << 20
SPEED_REPEATS = 3


@dataclass(frozen=True)
class Mark:
    """`credit` runs from 0 to 1. A criterion that could not be tried has no mark, and no credit."""

    credit: float
    summary: str
    command: str = ""
    evidence: str = ""


@dataclass
class Examiner:
    kit: Kit
    catalog: Catalog
    scheme: str
    seconds: float
    memory_bytes: int
    schedules: int
    marks: dict[str, Mark] = field(default_factory=dict)

    @property
    def _limits(self) -> list[str]:
        return [process.require("prlimit"), f"--as={self.memory_bytes}", "--core=0",
                f"--fsize={MAX_FILE_BYTES}"]

    def _run(self, program: Path, flags: str, seconds: float = 0) -> tuple[Row, str]:
        """Returns the record, and the rest of what was printed."""
        finished = process.run([*self._limits, str(program), *shlex.split(flags), "--format",
                                "json"], seconds or self.seconds, self.kit.out)
        clean_end = not (finished.timed_out or finished.flooded)
        return (clean_end and parse_record(finished.stdout)) or without_record(finished), \
            finished.stderr

    def _command(self, program: Path, flags: str) -> str:
        return shlex.join([f"./{program.relative_to(self.kit.out.parent)}", *shlex.split(flags)])

    def _build(self, source: Path, name: str) -> Optional[Binary]:
        pair = f"{name}-{self.scheme}"
        targets = [f"bin/{pair}", f"bin/explore/{pair}"]
        finished = self.kit.make([self.kit.adopt(source, name)], targets, BUILD_SECONDS,
                                 self._limits)
        binary, problem = None, "it does not compile"
        if finished.status == 0:
            try:
                binary = describe(self.kit.out / pair, self._limits, self.seconds)
            except ValueError:
                problem = "it compiles, but does not start; it must not define main()"
        if binary and binary.kind not in REFERENCES:
            binary, problem = None, "it is not a set, a stack or a queue"
        self.marks["builds"] = Mark(bool(binary), "it compiles" if binary else problem,
                                    evidence=diagnostics(finished))
        return binary

    def _check_histories(self, binary: Binary, settings: Sequence[str]) -> Mark:
        for each in settings:
            flags = f"--check --timeout {self.seconds * 500:.0f} {each}"
            record, said = self._run(binary.path, flags)
            # A leak has a criterion of its own.
            only_leaks = record.get("leaked", "") not in ("", "0") and "lost" in record["detail"]
            if record["outcome"] != "ok" and not only_leaks:
                return Mark(0, f"{record['outcome']}: {record['detail']}",
                            self._command(binary.path, flags), said)
            if record.get("linearizable") != "true":
                return Mark(0, "its history could not be checked",
                            self._command(binary.path, flags))
        return Mark(1, "every result fits the sequential model")

    def _explore(self, binary: Binary) -> Mark:
        """What a schedule shows is certain, so it also settles the criterion that it belongs to."""
        flags = f"-x {shlex.quote(binary.algorithms[0])} --schedules {self.schedules}"
        record, trace = self._run(binary.explorer, flags, self.seconds + self.schedules / 1000)
        if record["outcome"] == "ok":
            return Mark(1, f"none of {self.schedules} schedules fails")
        replay = shlex.join(["--replay", record["replay_id"]]) if record.get("replay_id") else flags
        finding = record.get("finding", record["outcome"])
        mark = Mark(0, f"{finding}: {record['detail']}", self._command(binary.explorer, replay),
                    trace)
        also = {"not-linearizable": "linearizable", "corrupt": "linearizable", "leak": "no_leak",
                "use-after-free": "no_invalid_access", "double-free": "no_invalid_access"}
        if finding in also and self.marks[also[finding]].credit:
            self.marks[also[finding]] = Mark(0, f"a schedule shows it: {finding}", mark.command)
        return mark

    def _memcheck(self, binary: Binary) -> None:
        flags = f"-t 4 -i 16 -u 50 -n 3000 -S 1 --timeout {self.seconds * 1000:.0f}"
        log = self.kit.out.parent / "feedback" / f"{binary.path.name}.valgrind.log"
        valgrind.run(binary.path, flags.split(), log, 4 * self.seconds, self._limits)
        text = log.read_text(errors="replace") if log.exists() else ""
        counts = valgrind.parse(text)
        command = "valgrind --fair-sched=yes --leak-check=full " + self._command(binary.path, flags)
        reports = re.split(r"(?m)^==\d+== *\n", text)

        def mark(count: Optional[int], what: str, pattern: str) -> Mark:
            if count is None:
                return Mark(0, "it did not finish under Valgrind", command)
            evidence = next((report for report in reports if re.search(pattern, report)), "")
            return Mark(0, f"{count} {what}", command, evidence) if count else Mark(1, f"no {what}")

        self.marks["no_leak"] = mark(counts.get("in_use_blocks"), "blocks left at exit",
                                     "in loss record")
        self.marks["no_invalid_access"] = mark(counts.get("errors"), "errors under Valgrind",
                                               "Invalid|uninitialised|Syscall param")

    def _race(self, binary: Binary) -> Mark:
        reference = self.catalog.select([REFERENCES[binary.kind]], [self.scheme])[0]
        flags = "-t 2 -i 256 -d 200 -S 1"
        rates: dict[Path, list[float]] = {binary.path: [], reference.path: []}
        for program in list(rates) * SPEED_REPEATS:
            record, said = self._run(program, flags)
            if record["outcome"] != "ok":
                return Mark(0, f"{record['outcome']}: {record['detail']}", evidence=said)
            rates[program].append(float(record["ops_per_sec"]))
        own, ours = (statistics.median(found) for found in rates.values())
        return Mark(min(1, own / ours), f"{own / ours:.2f} of the throughput of {reference.name}",
                    self._command(binary.path, flags))

    def examine(self, source: Path, name: str) -> dict[str, Mark]:
        self.marks = {}
        binary = self._build(source, name)
        if not binary:
            return self.marks
        self.marks["sequential"] = self._check_histories(
            binary, [f"-t 1 -i {size} -u 50 -n 5000 -S 1" for size in (0, 8, 200)])
        if not self.marks["sequential"].credit:
            return self.marks
        self.marks["linearizable"] = self._check_histories(
            binary, ["-t 4 -i 8 -u 50 -n 50000 -S 1"])
        self._memcheck(binary)
        self.marks["schedules"] = self._explore(binary)
        if all(mark.credit for mark in self.marks.values()):
            self.marks["throughput"] = self._race(binary)
        return self.marks

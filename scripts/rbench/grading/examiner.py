"""Puts one submission through every criterion, and keeps the evidence."""

import re
import shlex
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Optional, Sequence

from .. import process
from ..errors import Failure
from ..results.run import Run
from ..running import valgrind
from ..running.catalog import Binary, Catalog, describe
from ..running.exploration import read_exploration
from ..running.kit import Kit, diagnostics
from ..running.measure import record_of, without_record
from .marks import Mark
from .sandbox import Sandbox
from .submissions import Submission

REFERENCES = {"set": "lazy-list", "stack": "stack", "queue": "ltqueue"}
BUILD_SECONDS = 120
MAX_FILE_BYTES = 64 << 20
SPEED_REPEATS = 3

# Every finding of the explorer's fails `schedules`. These belong to another criterion as well.
CRITERION_OF = {"not-linearizable": "linearizable", "corrupt": "linearizable", "leak": "no_leak",
                "use-after-free": "no_invalid_access", "double-free": "no_invalid_access"}


def _how_it_ended(run: Run) -> str:
    return f"{run.outcome}: {run.detail}"


@dataclass
class _Examination:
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

    def _launch(self, program: Path, flags: str, seconds: float) -> process.Finished:
        command = [*self._limits, str(program), *shlex.split(flags), "--format", "json"]
        return process.run(command, seconds, self.kit.out)

    def _run(self, program: Path, flags: str) -> tuple[Run, str]:
        """Returns the record, and the rest of what was printed."""
        finished = self._launch(program, flags, self.seconds)
        if finished.timed_out or finished.flooded:
            return without_record(finished), finished.stderr
        return record_of(finished), finished.stderr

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
        mark = Mark(1, "every result fits the sequential model")
        for each in settings:
            flags = f"--check --timeout {self.seconds * 500:.0f} {each}"
            record, said = self._run(binary.path, flags)
            # A leak has a criterion of its own.
            only_leaks = record.whole("leaked") and "lost" in record.detail
            if not record.is_ok and not only_leaks:
                return Mark(0, _how_it_ended(record), self._command(binary.path, flags), said)
            if not record.truth("linearizable"):
                mark = Mark.undecided("its history could not be checked within the budget",
                                      self._command(binary.path, flags))
        return mark

    def _explore(self, binary: Binary) -> Mark:
        """What a schedule shows is certain, so it also settles the criterion that it belongs to."""
        flags = f"-x {shlex.quote(binary.algorithms[0])} --schedules {self.schedules}"
        seconds = self.seconds + self.schedules / 1000
        explored = read_exploration(self._launch(binary.explorer, flags, seconds))
        record = explored.record
        if record.is_ok:
            return Mark(1, f"none of {self.schedules} schedules fails",
                        evidence="\n".join(f"warning: {each}" for each in explored.warnings))
        if replay_id := record.text("replay_id"):
            flags = shlex.join(["--replay", replay_id])
        command = self._command(binary.explorer, flags)
        if explored.obstacle:
            return Mark.undecided(f"the explorer could not decide ({explored.obstacle}): "
                                  f"{record.detail}", command, explored.story)
        criterion = CRITERION_OF.get(record.finding, "")
        if criterion in self.marks and self.marks[criterion].credit:
            self.marks[criterion] = Mark(0, f"a schedule shows it: {record.finding}", command)
        return Mark(0, f"{record.finding}: {record.detail}", command, explored.story,
                    shows_the_fault=explored.has_finding)

    def _memcheck(self, binary: Binary) -> None:
        flags = f"-t 4 -i 16 -u 50 -n 3000 -S 1 --timeout {self.seconds * 1000:.0f}"
        log = self.kit.out.parent / "feedback" / f"{binary.path.name}.valgrind.log"
        valgrind.run(binary.path, flags.split(), log, 4 * self.seconds, self._limits)
        text = valgrind.read_log(log)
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
            if not record.is_ok:
                return Mark(0, _how_it_ended(record), evidence=said)
            rates[program].append(record.figure("ops_per_sec") or 0)
        own, ours = (statistics.median(found) for found in rates.values())
        share = f"{own / ours:.2f}"
        return Mark(min(1, own / ours), f"{share} of the throughput of {reference.name}",
                    self._command(binary.path, flags), figure=share)

    def examine(self, source: Path, name: str) -> dict[str, Mark]:
        self.marks = {}
        binary = self._build(source, name)
        if not binary:
            return self.marks
        self.marks["sequential"] = self._check_histories(
            binary, [f"-t 1 -i {size} -u 50 -n 5000 -S 1" for size in (0, 8, 200)])
        if not self.marks["sequential"].credit:
            # No more credit is to be had, but the explorer may be able to say where the fault is.
            explored = self._explore(binary)
            if explored.shows_the_fault:
                self.marks["schedules"] = explored
            return self.marks
        self.marks["linearizable"] = self._check_histories(
            binary, ["-t 4 -i 8 -u 50 -n 50000 -S 1"])
        self._memcheck(binary)
        self.marks["schedules"] = self._explore(binary)
        return self.marks


@dataclass(frozen=True)
class Terms:
    """All that a mark depends on, besides the submission."""

    schemes: tuple[str, ...]
    seconds: float
    memory_bytes: int
    schedules: int


class Examiner:
    """Works in `folder`, the one that holds grades.csv. `name` is plain, and differs for each."""

    def __init__(self, folder: Path, catalog: Catalog, terms: Terms, sandbox: Sandbox) -> None:
        self._new = lambda: _Examination(Kit(folder / "bin"), catalog, terms.schemes[0],
                                         terms.seconds, terms.memory_bytes, terms.schedules)

    def prepare(self) -> None:
        """Builds our own part first, so that its failure is never blamed on a submission."""
        if (libraries := self._new().kit.make([], ["libraries"])).status:
            raise Failure(f"cannot build the harness: {diagnostics(libraries)}")

    def check(self, submission: Submission, name: str) -> dict[str, Mark]:
        """Every criterion but throughput. Several threads may be in it at once."""
        if not submission.project:
            return {"builds": Mark(0, submission.problem)}
        return self._new().examine(submission.project.anchor, name)

    def time(self, submission: Submission, name: str) -> Mark:
        """The throughput of one whose every check has credit. Nothing else may run meanwhile."""
        each = self._new()
        return each._race(describe(each.kit.out / f"{name}-{each.scheme}"))

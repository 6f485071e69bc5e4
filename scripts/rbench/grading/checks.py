"""Puts one binary through the criteria of correctness, and keeps the evidence.

Real threads meet a bug by chance, and the explorer meets it every time. So that a file gets one
score, each finding settles every criterion that such a bug might fail on real threads.
"""

import json
import html
import re
import shlex
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Optional, Sequence

from .. import finding_page, process, untrusted
from ..results.run import Outcome, Run
from ..running import valgrind
from ..running.catalog import Binary
from ..running.descriptions import description_in
from ..running.exploration import read_exploration
from ..running.measure import record_of
from .marks import Mark
from .places import source_lines
from .room import Room

UNSAFE = ("linearizable", "no_invalid_access")

# Every finding fails `schedules`, and these too.
CRITERIA_OF = {"not-linearizable": ("linearizable",), "corrupt": ("linearizable",),
               "deadlock": ("linearizable",), "livelock": ("linearizable",),
               "assertion": ("linearizable",), "leak": ("no_leak",),
               "use-after-free": UNSAFE, "double-free": UNSAFE, "crash": UNSAFE,
               "uninitialised": UNSAFE, "use-after-return": UNSAFE}

ALONE = [f"-t 1 -i {size} -u 50 -n 5000 -S 1" for size in (0, 8, 200)]
TOGETHER = ["-t 4 -i 8 -u 50 -n 50000 -S 1 --jostle"]
LONG_RUN = "-t 1 -i 64 -u 100 -n 200000 -S 1"
SCANS = " --scan 10 --scan-length 6"

PAGE = Path("finding.html")  # in the scratch folder
RACE_WARNING = re.compile(r"(?m)^Warning: data-race .*")
BAD_GUARD = re.compile(r"guard \d+ is out of range: .{0,200}")
OUR_LIMIT = re.compile(r"the code (has refused an item|takes values of type int).{0,99}")
BAD_ACCESS = re.compile(r"SIG(SEGV|BUS)|Segmentation|Bus error|double free|free\(\): ")


def how_it_ended(run: Run) -> str:
    return f"{run.outcome}: {run.detail}"


def one_consumer(room: Room, binary: Binary) -> str:
    """The flag for it, where that is not the binary's default."""
    return " --consumers 1" if binary.kind == "queue" and room.terms.consumers > 1 else ""


@dataclass
class Checks:
    room: Room
    binary: Binary
    warns_of_races: bool = False
    marks: dict[str, Mark] = field(default_factory=dict)
    _is_cut_short: bool = False
    _explored_cleanly: bool = False

    @cached_property
    def _about(self) -> dict[str, object]:
        path, seconds = self.binary.path, 10 * self.room.terms.seconds
        command = [*self.room.launcher(path), str(path), "--describe"]
        try:
            about = json.loads(description_in(process.run(command, seconds, patient=True).stdout))
        except ValueError:
            return {}
        return about if isinstance(about, dict) else {}

    def _more_flags(self, is_alone: bool) -> str:
        """For what it claims beyond its kind, or what is demanded of it."""
        if self.binary.algorithms[0] in str(self._about.get("scans")).split(","):
            return SCANS
        if is_alone:
            return one_consumer(self.room, self.binary)
        if self._about.get("many_consumers"):
            return f" --consumers {max(2, self.room.terms.consumers)}"
        return ""

    def _failure(self, record: Run, said: str, flags: str) -> Mark:
        """A crash or a hang opens with the student's own lines."""
        path = self.binary.path
        lines = source_lines(path, said, self.room.sources, self.room.launcher(path))
        said = re.sub(r"(?m)^.*(stuck|crashed) at: 0x.*\n", "", said)
        if lines:
            verb = "is stuck" if record.outcome is Outcome.HUNG else "crashes"
            said = "\n".join([f"It {verb} at:", *(f"  {line}" for line in lines), "", said])
        bad_guard = BAD_GUARD.search(said)
        summary = f"{record.outcome}: {bad_guard[0]}" if bad_guard else how_it_ended(record)
        mark = Mark(0, summary, self.room.command(path, flags), said,
                    shows_the_fault=bool(lines), finding=str(record.outcome))
        if record.outcome is Outcome.CRASHED and BAD_ACCESS.search(record.detail + said):
            self.marks["no_invalid_access"] = Mark(0, "it crashes", mark.command, finding="crash")
        return mark

    def _histories(self, criterion: str, settings: Sequence[str]) -> None:
        mark = self.marks[criterion] = Mark(1, "every result fits the sequential model")
        more = self._more_flags(is_alone=criterion == "sequential")
        for each in settings:
            flags = f"--check --timeout {self.room.terms.seconds * 500:.0f} {each}{more}"
            record, said = self.room.run(self.binary.path, flags)
            # A leak has a criterion of its own.
            only_leaks = record.whole("leaked") and "lost" in record.detail
            if not record.is_ok and (limit := OUR_LIMIT.search(said)):
                mark = Mark.undecided(limit[0], self.room.command(self.binary.path, flags))
                self._is_cut_short = True
                break
            if not record.is_ok and not only_leaks:
                mark = self._failure(record, said, flags)
                break
            if not record.truth("linearizable"):
                mark = Mark.undecided("its history could not be checked within the budget",
                                      self.room.command(self.binary.path, flags))
        if criterion == "linearizable" and (count := record.whole("overlapping_ops")) is not None:
            counted = f"; {count} of {record.whole('checked_ops')} operations overlapped another"
            mark = replace(mark, overlaps=count, summary=mark.summary + counted * bool(mark.credit))
        self.marks[criterion] = mark

    @property
    def _explorer_flags(self) -> str:
        algorithm = shlex.quote(self.binary.algorithms[0])
        return f"-x {algorithm} --schedules {self.room.terms.schedules}" + (
            " --model tso" * self.warns_of_races)

    def _explore(self) -> tuple[Mark, list[str]]:
        """Also returns every kind of finding."""
        terms, explorer, flags = self.room.terms, self.binary.explorer, self._explorer_flags
        explored = read_exploration(self.room.launch(explorer, f"{flags} --tally --html {PAGE}",
                                                     terms.seconds + terms.schedules / 500))
        record = explored.record
        warnings = "\n".join(f"warning: {each}" for each in explored.warnings)
        if self.warns_of_races:
            warnings = "\n".join(filter(None, [warnings, *RACE_WARNING.findall(explored.stderr)]))
        if record.is_ok:
            return Mark(1, f"none of {terms.schedules} schedules fails", warnings=warnings), []
        if replay_id := record.text("replay_id"):
            flags = shlex.join(["--replay", replay_id])
        command = self.room.command(explorer, flags)
        story = re.sub(r"(?m)^\S+ warning: .*\n", "", explored.story)
        story = RACE_WARNING.sub("", story) if self.warns_of_races else story
        if explored.obstacle:
            return Mark.undecided(f"the explorer could not decide ({explored.obstacle}): "
                                  f"{record.detail}", command, story), []
        page = finding_page.read(self.room.scratch, PAGE) if explored.has_finding else ""
        page = page.replace(html.escape(str(explorer)),
                            html.escape(self.room.command(explorer, "")))
        return (Mark(0, f"{record.finding}: {record.detail}", command, story, warnings=warnings,
                     shows_the_fault=explored.has_finding, finding=record.finding, page=page),
                record.text("findings").split() or [record.finding])

    def _under_valgrind(self, threads: int) -> dict[str, Optional[Mark]]:
        """A criterion has no mark if the run did not get far enough to settle it."""
        seconds, path = self.room.terms.seconds, self.binary.path
        flags = f"-t {threads} -i 16 -u 50 -n 3000 -S 1 --timeout {seconds * 1000:.0f}"
        flags += self._more_flags(is_alone=threads == 1)
        log = self.room.scratch / f"valgrind-{threads}.log"
        finished = process.run([*self.room.launcher(path), *valgrind.command(str(path), log),
                                *flags.split(), "--format", "json"],
                               4 * seconds, self.room.scratch, patient=True)
        text = untrusted.read_text(self.room.scratch, log).replace(f"{self.room.grades}/", "./")
        kept = f"{path.name}{'.alone' * (threads == 1)}.valgrind.log"
        (self.room.grades / "feedback" / kept).write_text(text, "utf-8")
        counts = valgrind.parse(text)
        command = "valgrind --fair-sched=yes --leak-check=full " + self.room.command(path, flags)
        reports = re.split(r"(?m)^==\d+== *\n", text)

        def mark(count: int, what: str, pattern: str, finding: str) -> Mark:
            evidence = next((report for report in reports if re.search(pattern, report)), "")
            if not count:
                return Mark(1, f"no {what}")
            return Mark(0, f"{count} {what}", command, evidence, finding=finding)

        access = mark(counts.get("errors", len(re.findall("== Invalid ", text))),
                      "errors under Valgrind", "Invalid|uninitialised|Syscall param|Mismatched",
                      "invalid-access")
        if not access.credit and not re.search("== (Invalid |Mismatched |Syscall param)", text) \
                and self._explored_cleanly and "uninitialised" in access.evidence:
            access = Mark.undecided("Valgrind sees unset bytes in use, and the explorer does not; "
                                    "they may be padding", command, access.evidence)
        # What a driver's set-up allocates once for the process need never be freed.
        lasting = [report for report in reports if "in loss record" in report
                   and re.search(r"\brb_plain_start\b", report)]
        reports = [report for report in reports if report not in lasting]
        left = counts.get("in_use_blocks", 0) - sum(map(valgrind.blocks_in, lasting))
        leak = mark(left, "blocks left at exit", "in loss record", "leak")
        tore_down = counts and record_of(finished).whole("leaked") is not None
        return {"no_leak": leak if tore_down else None,
                "no_invalid_access": access if tore_down or not access.credit else None}

    def _memcheck(self, is_sound: bool) -> None:
        """Where threads can corrupt it, what they leave behind is chance, and is not counted."""
        marks = self._under_valgrind(4)
        if not is_sound or not all(marks.values()):
            alone = self._under_valgrind(1)
            marks = {"no_leak": alone["no_leak"],
                     "no_invalid_access": marks["no_invalid_access"] or alone["no_invalid_access"]}
        for criterion, mark in marks.items():
            self.marks.setdefault(criterion, mark or Mark.undecided(
                "it did not finish under Valgrind", ""))

    def _reclaims(self) -> Mark:
        flags = LONG_RUN + one_consumer(self.room, self.binary)
        record, command = self.room.run(self.binary.path, flags)[0], self.room.command(
            self.binary.path, flags)
        garbage, removed = record.whole("peak_garbage"), record.whole("removed")
        if garbage is None or not removed:
            return Mark.undecided("its long run did not finish", command)
        summary = f"its garbage reached {garbage} blocks in {removed} removals"
        if 2 * garbage < removed:
            return Mark(1, summary)
        return Mark(0, f"never-reclaims: {summary}", command, finding="never-reclaims")

    def run(self) -> dict[str, Mark]:
        self._histories("sequential", ALONE)
        if self._is_cut_short:
            return self.marks
        if not self.marks["sequential"].credit:
            # No more credit is to be had, but the explorer may be able to say where the fault is.
            if not self.marks["sequential"].shows_the_fault:
                explored = self._explore()[0]
                if explored.shows_the_fault:
                    self.marks["schedules"] = explored
            return self.marks
        explored, findings = self._explore()
        self._explored_cleanly = not explored.is_undecided and "uninitialised" not in findings
        # The explorer's account is the same on every run, so a failure of its is named first.
        if findings:
            self.marks["schedules"] = explored
        self._histories("linearizable", TOGETHER)
        self._memcheck(bool(self.marks["linearizable"].credit) and set(findings) <= {"leak"})
        self.marks["schedules"] = explored
        for finding in findings:
            self._fail_for(finding, explored)
        self.marks["reclaims"] = self._reclaims()
        return self.marks

    def _fail_for(self, finding: str, explored: Mark) -> None:
        flags = f"--prefer {finding} {self._explorer_flags}"
        is_told = finding == explored.finding
        command = explored.command if is_told else self.room.command(self.binary.explorer, flags)
        for criterion in CRITERIA_OF.get(finding, ()):
            if (mark := self.marks[criterion]).credit:
                self.marks[criterion] = Mark(0, f"a schedule shows it: {finding}", command,
                                             finding=finding, overlaps=mark.overlaps,
                                             is_implied=True)

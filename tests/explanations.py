"""Measures how well the explorer's stories lead to each seeded bug.

A story leads there if its opening lines name the function that was edited, and if it shows a line
of the edited statement. Where code was only deleted, the statements on both sides count. Structures
of your own may be given too, each as FILE:FUNCTION:LINE[,LINE...].
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from seeded_bugs import CAUGHT
from support import ROOT, copy_with_libraries, reclaimbench, run

SCHEDULES = 2_000_000


class Fault(NamedTuple):
    file: str
    function: str
    lines: set


class Score(NamedTuple):
    names_function: bool
    shows_line: bool
    steps: int


def statement_around(lines, index):
    """The numbers of its lines."""
    def ends(at):
        return re.search(r"[;{}]$|\*/$|^$", lines[at].strip())

    first = last = index
    while first and not ends(first - 1):
        first -= 1
    while not ends(last):
        last += 1
    return set(range(first + 1, last + 2))


def fault_of(mutation):
    original = (ROOT / mutation.file).read_text()
    mutant = mutation.apply(original)
    lines = mutant.splitlines()
    start = re.search(r"\s+".join(map(re.escape, mutation.old.split())), original).start()
    edited = [original.count("\n", 0, start)]
    if not lines[edited[0]].strip():
        code = [at for at, line in enumerate(lines) if re.match(r"\s+[^\s/*{}]", line)]
        edited = [max(at for at in code if at < edited[0]),
                  min(at for at in code if at > edited[0])]
    functions = re.findall(r"(?m)^(?:\w[^(\n]*[ *])?(\w+)\(", original[:start])
    return Fault(Path(mutation.file).name, functions[-1],
                 set().union(*(statement_around(lines, at) for at in edited)))


def score(story, fault):
    opening, _, schedule = story.partition("The schedule:\n")
    shown = re.findall(rf"(?<![\w-]){re.escape(fault.file)}:(\d+)", story)
    steps = re.findall(r"(?m)^  [^ (]", schedule.partition("\n\n")[0])
    return Score(f"in {fault.function}()" in opening, bool(fault.lines & set(map(int, shown))),
                 len(steps))


def story_of(explorer, flags="", env=None):
    return run(explorer, flags, "--format json --schedules", SCHEDULES, status=1, env=env).stderr


def seeded(folder):
    tree = copy_with_libraries(folder / "tree")
    for mutation in CAUGHT:
        story = story_of(mutation.build(tree), mutation.flags, mutation.env)
        yield mutation.name, score(story, fault_of(mutation))


def given(folder, labels):
    for number, label in enumerate(labels):
        file, function, lines = label.rsplit(":", 2)
        out = folder / str(number)
        reclaimbench("build --schemes ebr --out", out, Path(file),
                     env={"RECLAIMBENCH_CACHE": str(folder / "cache")})
        story = story_of(next((out / "explore").glob("*-ebr")))
        yield Path(file).name, score(
            story, Fault(Path(file).name, function, set(map(int, lines.split(",")))))


def report(scores):
    every = []
    print("function line steps")
    for name, each in scores:
        every.append(each)
        print(f"{each.names_function!s:>8} {each.shows_line!s:>5} {each.steps:4}  {name}",
              flush=True)
    functions, lines, steps = zip(*every)
    both = sum(each.names_function and each.shows_line for each in every)
    print(f"Of {len(every)}, {sum(functions)} name the function, {sum(lines)} show the line, and "
          f"{both} do both. The median story has {statistics.median(steps):g} steps.")


def main():
    with tempfile.TemporaryDirectory() as folder:
        labels = sys.argv[1:]
        report(given(Path(folder), labels) if labels else seeded(Path(folder)))


if __name__ == "__main__":
    main()

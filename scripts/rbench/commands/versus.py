"""reclaimbench versus: is my change faster? It runs two commands turn about, and says.

It stops when the interval is tight, the difference is clear, or the time is up. The commands go to
the shell. It reads the output of our binaries, Synchrobench, ASCYLIB, CLHT and SetBench.
"""

import argparse
import json
import math
import statistics
import time
from typing import Optional

from ..errors import UsageError, note
from ..progress import Progress
from ..readers import real
from ..results.cautions import cautions
from ..results.ratios import SAME_WITHIN, Verdict
from ..results.run import Run
from ..running.duel import CONFIDENCE, Command, Contender, Duel, fight
from ..text import brief, one_line, plural

# Two commands that differ in one of these do different work.
WORKLOAD = ("threads", "update_pct", "initial", "range", "effective")

SENTENCES = {
    Verdict.FASTER: "B is faster than A",
    Verdict.SLOWER: "B is slower than A",
    Verdict.SAME: f"they are within {SAME_WITHIN - 1:.0%} of each other",
    Verdict.INCONCLUSIVE: "raise --max-seconds, or make each run shorter",
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("a", metavar='"COMMAND A"', help="such as the program before your change")
    add("b", metavar='"COMMAND B"', help="and after it; the ratio is B over A")
    add("--max-seconds", type=real(0.01, 10**6), default=20.0, metavar="S",
        help="stop after this long at most; default: 20")
    add("--wall-clock", action="store_true",
        help="go by how long each command takes, and not by the throughput that it prints")
    add("--format", choices=["text", "json"], default="text", help="default: text")


def _fight_with_progress(a: Command, b: Command, seconds: float) -> Duel:
    began = time.monotonic()
    total = math.ceil(seconds)
    shown = 0

    def watched(command: Command) -> Contender:
        def run_it(limit: float) -> Optional[Run]:
            nonlocal shown
            run = command(limit)
            while shown < min(int(time.monotonic() - began), total):
                shown += 1
                progress.step("at most")
            return run
        return run_it

    with Progress("versus, seconds", total) as progress:
        return fight(watched(a), watched(b), seconds)


def _warn(duel: Duel) -> None:
    pairs = duel.pairs + duel.disturbed
    if not pairs:
        note("warning: the time was up before both commands had run once")
        return
    a, b = pairs[0]
    for column in WORKLOAD:
        if a.text(column) and b.text(column) and a[column] != b[column]:
            note(f"warning: {column} is {a[column]} for A, and {b[column]} for B")
    for sentence in cautions([run for pair in pairs for run in pair]):
        note(f"warning: {sentence}")


def _typical(duel: Duel, side: int) -> Optional[float]:
    return statistics.median(duel.rates(side)) if duel.pairs else None


def _json(duel: Duel) -> str:
    ratio = duel.ratio
    bounded = ratio if ratio and ratio.low else None
    return json.dumps({
        "ratio": ratio and ratio.value, "low": bounded and bounded.low,
        "high": bounded and bounded.high, "verdict": str(duel.verdict), "confidence": CONFIDENCE,
        "pairs": len(duel.pairs), "disturbed_pairs": len(duel.disturbed),
        "a_per_sec": _typical(duel, 0), "b_per_sec": _typical(duel, 1)})


def _text(duel: Duel, commands: tuple[Command, Command]) -> str:
    lines = []
    for side, command in enumerate(commands):
        rate = _typical(duel, side)
        unit = "runs/s" if command.by_wall_clock else "ops/s"
        lines.append(f"{command.name}: {brief(rate) if rate else '-':>6} {unit}  "
                     f"{one_line(command.line)}")
    if ratio := duel.ratio:
        interval = f"{ratio.low:.3f} to {ratio.high:.3f}" if ratio.low else "unknown"
        lines.append(f"B / A: {ratio.value:.3f}, with a {CONFIDENCE:.0%} interval of {interval}, "
                     f"from {plural(len(duel.pairs), 'pair')} of runs")
    sentence = SENTENCES[duel.verdict]
    if duel.verdict is Verdict.INCONCLUSIVE and len(duel.disturbed) > len(duel.pairs):
        sentence = "most runs were disturbed; try again when the machine is idle"
    return "\n".join([*lines, f"{duel.verdict}: {sentence}"])


def run(args: argparse.Namespace) -> int:
    commands = Command("A", args.a, args.wall_clock), Command("B", args.b, args.wall_clock)
    for command in commands:
        if not command.line.strip():
            raise UsageError(f"command {command.name} is empty")
    duel = _fight_with_progress(*commands, args.max_seconds)
    _warn(duel)
    print(_json(duel) if args.format == "json" else _text(duel, commands))
    return 0

"""The report's first screen: what is fastest, at what cost, what failed, and how peers compare."""

from dataclasses import replace
from typing import Iterator, Optional, Sequence

from ..charts.styles import in_order
from ..results.ratios import Verdict
from ..text import brief, joined
from .blocks import Block, Items, Table, Text, Words
from .caveats import counted, listed, run_count, warnings
from .part import Part, PeerRatio
from .standings import Entry, Standing, interval, ratio_over_settings, times
from .summary import open_questions

LEGEND = ("A cell has the speed over the fastest's, and under it the peak garbage in nodes. Bold: "
          "not surely slower, at 95%. Grey: leaks, or is unsafe. ✗: failed; it leads to the trace.")
PEER_LEGEND = ("Against peers: our speed over theirs, as a geometric mean. Our keys are 4 bytes "
               "with no value, and a peer's may be larger.")
MAX_FAILURES = 6


def garbage_words(entry: Entry) -> str:
    nodes, size = (entry.garbage.get(name) for name in ("peak_garbage", "peak_garbage_bytes"))
    if nodes is None:
        return ""
    return joined(", ", f"{brief(nodes)} nodes", f"{brief(size)} bytes" if size else "")


def _cell(part: Part, standing: Standing, leader: Optional[Entry], entry: Entry) -> Words:
    cell = Words("?" if standing.is_disturbed else "-", tone="quiet", scheme=entry.variant.scheme,
                 failure=part.failure_anchor(entry.variant),
                 hint=joined(": ", entry.name, entry.bar))
    ratio = leader and ratio_over_settings(entry.rates, leader.rates)
    if not leader or not ratio:
        return cell
    tone = "quiet" if entry.bar else ""
    if not entry.bar and (entry is leader or ratio.verdict is not Verdict.SLOWER):
        tone = "best"
    if entry.bar == "failed":
        tone = "bad"
    nodes = entry.garbage.get("peak_garbage")
    speed = "" if entry is leader else times(ratio, leader.name)
    garbage = garbage_words(entry)
    hint = joined("; ", entry.name, entry.bar, speed, garbage and f"peak garbage {garbage}")
    return replace(cell, text=f"{ratio.value:.2f}", note="" if nodes is None else brief(nodes),
                   tone=tone, hint=hint)


def _columns(standings: Sequence[Standing]) -> list[str]:
    """The schemes that could be the answer come first."""
    entries = [entry for each in standings if each.of_schemes for entry in each.entries]
    serious = {entry.name for entry in entries if entry.bar not in ("unsafe", "leaks")}
    return sorted(in_order(entry.name for entry in entries), key=lambda name: name not in serious)


def _row(part: Part, standing: Standing, columns: Sequence[str]) -> list[Words]:
    answer, leader = standing.answer(), standing.leader
    cells = {entry.name: _cell(part, standing, leader, entry) for entry in standing.entries}
    row = [Words(standing.title, counted(standing.settings, "setting"),
                 link=part.anchor("subject", standing.structure)),
           Words(answer.fastest, answer.reason, tone="sure" if answer.is_sure else "")]
    if standing.of_schemes:
        return row + [cells.get(name, Words("")) for name in columns]
    named = [replace(cell, text=f"{name} {cell.text}", note="") for name, cell in cells.items()]
    return [*row, Words("", tone="variants", span=max(len(columns), 1), parts=named)]


def _matrix(part: Part) -> Iterator[Block]:
    columns = _columns(part.standings)
    header = [Words("structure"), Words("fastest that is safe and frees"),
              *(Words(name, scheme=name) for name in columns or ["each variant"])]
    yield Table([header, *(_row(part, each, columns) for each in part.standings)], "answers")
    yield Text("p", LEGEND, "caption")


def _what_failed(part: Part) -> Iterator[Words]:
    surprises = [each for each in part.failures.values() if not each.is_by_design]
    expected = [each.variant for each in part.failures.values() if each.is_by_design]
    everything = part.anchor("failures")
    for failure in surprises[:MAX_FAILURES]:
        anchor = part.failure_anchor(failure.variant)
        yield Words(f"{failure.variant} failed", failure.findings, anchor, anchor, tone="bad")
    if len(surprises) > MAX_FAILURES:
        yield Words(f"and {len(surprises) - MAX_FAILURES} more", link=everything, tone="bad")
    if not surprises:
        yield Words("Nothing that should be safe failed." if expected else "Nothing failed.",
                    tone="good")
    if expected:
        # A safe scheme is not to blame for a variant that is unsafe.
        safe = {run.scheme for run in part.origin.runs if not run.is_unsafe} | {""}
        names = in_order(str(each) if each.scheme in safe else each.scheme for each in expected)
        yield Words(f"{counted(len(expected), 'failure')} of what is unsafe on purpose",
                    listed(names), everything)
    if undecided := open_questions(part.origin.verdicts):
        yield Words(f"{len(undecided)} neither passed nor failed", link=everything)


def _against_externals(standing: Standing) -> Iterator[PeerRatio]:
    leader = standing.leader
    for external in standing.externals:
        if leader and (ratio := ratio_over_settings(leader.rates, external.rates)):
            yield PeerRatio(f"{standing.title} {leader.name} / {external.name}",
                            f"{ratio.value:.2f}", f"{ratio.verdict}: {interval(ratio)}")


def _peers(part: Part) -> Iterator[Block]:
    ratios = [*part.peer_ratios,
              *(ratio for each in part.standings for ratio in _against_externals(each))]
    if ratios:
        yield Text("p", PEER_LEGEND, "lead-in")
        yield Items([Words(each.ratio, parts=[Words(each.name, each.note)]) for each in ratios],
                    "peers")


def answers(part: Part) -> Iterator[Block]:
    origin = part.origin
    source = joined("; ", ", ".join(origin.names), origin.machine,
                    origin.manifest.date if origin.manifest else "")
    if part.is_alone:
        yield Text("p", f"{run_count(origin)} From {source}.", "source")
    else:
        yield Text("h2", source)
        yield Text("p", run_count(origin))
    for warning in warnings(origin):
        yield Text("p", warning, "warning")
    yield Items(list(_what_failed(part)), "failed")
    if part.standings:
        yield from _matrix(part)
    yield from _peers(part)

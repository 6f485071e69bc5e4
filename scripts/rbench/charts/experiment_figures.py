"""The charts of the two experiments."""

from dataclasses import replace
from typing import Iterator, Sequence

from ..results.groups import by, group, values
from ..results.origins import Origin
from ..results.run import Run
from .chart import Chart, Panel, Series
from .points import point_of, series_of, subtitle, topic

ORDERS = ("relaxed", "acq-rel", "seq-cst", "fence")
COSTS = {"false-sharing": "an atomic increment, by two threads at once",
         "ping-pong": "moving a cache line between cores",
         "fences": "barriers and atomic operations, on one thread"}


def _litmus(origin: Origin, runs: Sequence[Run]) -> Iterator[Chart]:
    tests = [run.updated(slot=ORDERS.index(run.text("order")))
             for run in runs if run.text("order") in ORDERS and run.algorithm not in COSTS]
    if series := series_of(tests, "algorithm", "slot", "weak_pct"):
        yield Chart("memory-order litmus", "memory-order: how often the weak outcome was seen",
                    subtitle(origin, runs), "memory order", "share of rounds (%)",
                    [Panel("sb: store buffering; mp: message passing; lb: load buffering", series)],
                    topic(runs, "weak outcomes"),
                    "A weak outcome is one that no interleaving of the threads explains.", "bars",
                    x_names=dict(enumerate(ORDERS)), zeros_matter=True)


def _costs(origin: Origin, runs: Sequence[Run]) -> Iterator[Chart]:
    for algorithm, part in by(runs, "algorithm").items():
        columns = [name for name in part[0] if name.startswith("ns_") and values(part, name)]
        if algorithm in COSTS and columns:
            points = [point_of(slot, part, name) for slot, name in enumerate(columns)]
            names = [name.removeprefix("ns_").replace("_", " ") for name in columns]
            yield Chart(f"memory-order {algorithm}", f"the cost of {COSTS[algorithm]}",
                        subtitle(origin, part), "", "nanoseconds",
                        [Panel("", [Series(algorithm, points)])], topic(part, "latency"),
                        "The time that one takes. Lower is better.", "bars",
                        log_y=len(columns) > 3, x_names=dict(enumerate(names)), zeros_matter=True)


def _receive_livelock(origin: Origin, runs: Sequence[Run]) -> Iterator[Chart]:
    receive, finish = runs[0].text("receive_us"), runs[0].text("process_us")
    costs = f"{receive} us to receive, {finish} us to finish"
    delivered = Chart("receive-livelock delivered", "receive-livelock: delivered against offered",
                      subtitle(origin, runs), "offered (packets / s)", "delivered (packets / s)",
                      [Panel(costs, series_of(runs, "algorithm", "rate", "ops_per_sec"))],
                      topic(runs, "throughput"),
                      "A line that falls as the load rises is a livelock.", log_x=True,
                      zeros_matter=True)
    yield delivered
    yield replace(delivered, name="receive-livelock latency", y_label="microseconds", y_unit=1e3,
                  title="receive-livelock: median latency of the delivered packets", log_y=True,
                  topic=topic(runs, "latency"), caption="Lower is better.",
                  panels=[Panel(costs, series_of(runs, "algorithm", "rate", "latency_p50_ns"))])


def charts(origin: Origin) -> Iterator[Chart]:
    for structure, runs in by(origin.runs, "structure").items():
        for alike in group(runs, origin.conditions).values():
            if structure == "memory-order":
                yield from _litmus(origin, alike)
                yield from _costs(origin, alike)
            elif structure == "receive-livelock":
                yield from _receive_livelock(origin, alike)

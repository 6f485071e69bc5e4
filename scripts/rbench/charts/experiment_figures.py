"""The charts of the two experiments."""

from dataclasses import replace
from typing import Iterator, Sequence

from ..results.groups import by, spread, values
from ..results.origins import Origin
from ..results.run import Run
from .chart import Chart, Panel, Point, Series
from .figures import series_of, subtitle

ORDERS = ("relaxed", "acq-rel", "seq-cst", "fence")
COSTS = {"false-sharing": "an atomic increment, by two threads at once",
         "ping-pong": "moving a cache line between cores",
         "fences": "barriers and atomic operations, on one thread"}


def _memory_order(origin: Origin, runs: Sequence[Run]) -> Iterator[Chart]:
    litmus = [run.updated(slot=ORDERS.index(run.text("order")))
              for run in runs if run.text("order") in ORDERS and run.algorithm not in COSTS]
    if litmus:
        yield Chart("memory-order litmus", "memory-order: how often the weak outcome was seen",
                    subtitle(origin, runs), "memory order", "share of rounds (%)",
                    [Panel("sb: store buffering; mp: message passing; lb: load buffering",
                           series_of(litmus, "algorithm", "slot", "weak_pct"))], "bars",
                    categories=ORDERS)
    for algorithm, part in by(runs, "algorithm").items():
        columns = [name for name in part[0] if name.startswith("ns_") and values(part, name)]
        if algorithm in COSTS and columns:
            points = [Point(slot, spread(part, name)) for slot, name in enumerate(columns)]
            yield Chart(f"memory-order {algorithm}", f"the cost of {COSTS[algorithm]}",
                        subtitle(origin, part), "", "nanoseconds",
                        [Panel("", [Series(algorithm, points)])], "bars", log_y=len(columns) > 3,
                        categories=[name[3:].replace("_", " ") for name in columns])


def _receive_livelock(origin: Origin, runs: Sequence[Run]) -> Iterator[Chart]:
    receive, finish = runs[0].text("receive_us"), runs[0].text("process_us")
    costs = f"{receive} us to receive, {finish} us to finish"
    delivered = Chart("receive-livelock delivered", "receive-livelock: delivered against offered",
                      subtitle(origin, runs), "offered (packets / s)", "delivered (packets / s)",
                      [Panel(costs, series_of(runs, "algorithm", "rate", "ops_per_sec"))],
                      log_x=True)
    yield delivered
    yield replace(delivered, name="receive-livelock latency", y_label="microseconds", y_unit=1e3,
                  title="receive-livelock: median latency of the delivered packets", log_y=True,
                  panels=[Panel(costs, series_of(runs, "algorithm", "rate", "latency_p50_ns"))])


def charts(origin: Origin) -> Iterator[Chart]:
    structures = by(origin.runs, "structure")
    yield from _memory_order(origin, structures.get("memory-order", []))
    if "receive-livelock" in structures:
        yield from _receive_livelock(origin, structures["receive-livelock"])

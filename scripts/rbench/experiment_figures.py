"""The charts of the two experiments."""

from dataclasses import replace
from typing import Iterator, Sequence

from .chart import Chart, Panel, Point, Series
from .figures import series_of, subtitle
from .results import Origin, by, spread, values
from .tables import Row

ORDERS = ("relaxed", "acq-rel", "seq-cst", "fence")
COSTS = {"false-sharing": "an atomic increment, by two threads at once",
         "ping-pong": "moving a cache line between cores",
         "fences": "barriers and atomic operations, on one thread"}


def _memory_order(origin: Origin, rows: Sequence[Row]) -> Iterator[Chart]:
    litmus = [{**row, "slot": str(ORDERS.index(row["order"]))}
              for row in rows if row.get("order") in ORDERS and row["algorithm"] not in COSTS]
    if litmus:
        yield Chart("memory-order litmus", "memory-order: how often the weak outcome was seen",
                    subtitle(origin, rows), "memory order", "share of rounds (%)",
                    [Panel("sb: store buffering; mp: message passing; lb: load buffering",
                           series_of(litmus, "algorithm", "slot", "weak_pct"))], "bars",
                    categories=ORDERS)
    for algorithm, runs in by(rows, "algorithm").items():
        columns = [name for name in runs[0] if name.startswith("ns_") and values(runs, name)]
        if algorithm in COSTS and columns:
            points = [Point(slot, spread(runs, name)) for slot, name in enumerate(columns)]
            yield Chart(f"memory-order {algorithm}", f"the cost of {COSTS[algorithm]}",
                        subtitle(origin, runs), "", "nanoseconds",
                        [Panel("", [Series(algorithm, points)])], "bars", log_y=len(columns) > 3,
                        categories=[name[3:].replace("_", " ") for name in columns])


def _receive_livelock(origin: Origin, rows: Sequence[Row]) -> Iterator[Chart]:
    costs = f"{rows[0].get('receive_us')} us to receive, {rows[0].get('process_us')} us to finish"
    delivered = Chart("receive-livelock delivered", "receive-livelock: delivered against offered",
                      subtitle(origin, rows), "offered (packets / s)", "delivered (packets / s)",
                      [Panel(costs, series_of(rows, "algorithm", "rate", "ops_per_sec"))],
                      log_x=True)
    yield delivered
    yield replace(delivered, name="receive-livelock latency", y_label="microseconds", y_unit=1e3,
                  title="receive-livelock: median latency of the delivered packets", log_y=True,
                  panels=[Panel(costs, series_of(rows, "algorithm", "rate", "latency_p50_ns"))])


def charts(origin: Origin) -> Iterator[Chart]:
    structures = by(origin.runs, "structure")
    yield from _memory_order(origin, structures.get("memory-order", []))
    if "receive-livelock" in structures:
        yield from _receive_livelock(origin, structures["receive-livelock"])

"""The kinds of chart: what each has on its axes."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple


class Axis(NamedTuple):
    label: str
    name: str  # in titles and file names
    letter: str  # before its value, in file names


AXES = {"threads": Axis("threads", "threads", "t"),
        "update_pct": Axis("updates (%)", "updates", "u"),
        "initial": Axis("size (elements)", "size", "i")}


@dataclass(frozen=True)
class View:
    """A kind of chart: y against x, with a panel for each value of one more setting and a chart
    for each value of the last."""

    name: str
    title: str
    y: str
    y_label: str
    x: str
    panels: str
    form: Literal["lines", "bars"] = "lines"
    log_y: bool = False
    y_unit: float = 1

    @property
    def fixed(self) -> str:
        return next(axis for axis in AXES if axis not in (self.x, self.panels))


THROUGHPUT = View("throughput", "throughput", "ops_per_sec", "million operations / s", "threads",
                  "update_pct", y_unit=1e6)
THROUGHPUT_VIEWS = (THROUGHPUT, replace(THROUGHPUT, x="update_pct", panels="threads"),
                    replace(THROUGHPUT, x="initial", panels="threads", log_y=True))
MEMORY_VIEWS = (
    View("leaks", "leaked nodes", "leaked", "nodes never freed", "update_pct", "threads", "bars"),
    View("garbage", "peak garbage", "peak_garbage", "nodes removed but not yet freed", "update_pct",
         "threads", "bars", log_y=True),
)
LATENCY = View("latency", "p99.9 latency", "latency_p999_ns", "microseconds", "threads",
               "update_pct", log_y=True, y_unit=1e3)

# Drawn where variants or peers are compared, for the runs that have the figure.
DETAIL_VIEWS = (
    LATENCY,
    replace(THROUGHPUT, name="enqueues", title="enqueue rate", y="enqueues_per_sec"),
    replace(THROUGHPUT, name="delivered", title="items delivered", y="dequeues_per_sec"),
    replace(THROUGHPUT, name="writes", title="write rate", y="writes_per_sec", log_y=True),
    replace(LATENCY, name="read latency", title="p99.9 latency of a sum", y="read_p999_ns"),
    View("torn", "torn reads", "torn_reads", "sums whose total was wrong", "threads", "update_pct",
         "bars", log_y=True),
    View("steps", "steps per enqueue", "steps_per_enqueue", "accesses to shared memory", "threads",
         "update_pct"),
    View("dequeue steps", "steps per dequeue", "steps_per_dequeue", "accesses to shared memory",
         "threads", "update_pct"),
    View("remote", "remote operations per enqueue", "remote_ops_per_enqueue", "MPI operations",
         "threads", "update_pct"),
)

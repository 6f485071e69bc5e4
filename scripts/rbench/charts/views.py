"""The kinds of chart: what each has on its axes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from .chart import Form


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
    metric: str  # what the report files it under
    caption: str
    y: str
    y_label: str
    x: str = "threads"
    panels: str = "update_pct"
    form: Form = "lines"
    log_y: bool = False
    y_unit: float = 1

    @property
    def fixed(self) -> str:
        return next(axis for axis in AXES if axis not in (self.x, self.panels))


THROUGHPUT = View("throughput", "throughput", "throughput",
                  "Operations that all threads finished in a second. Higher is better.",
                  "ops_per_sec", "million operations / s", y_unit=1e6)
THROUGHPUT_VIEWS = (THROUGHPUT, replace(THROUGHPUT, x="update_pct", panels="threads"),
                    replace(THROUGHPUT, x="initial", panels="threads", log_y=True))
GARBAGE = View("garbage", "peak garbage", "garbage",
               "The most nodes that were removed but not yet freed at one time. Lower is better.",
               "peak_garbage", "nodes waiting to be freed", "update_pct", "threads",
               log_y=True)
LEAKS = View("leaks", "leaked nodes", "leaks", "Nodes that were still allocated after teardown.",
             "leaked", "nodes never freed", "update_pct", "threads", "bars")
MEMORY_VIEWS = (LEAKS, GARBAGE)
LATENCY = View("latency", "p99.9 latency", "latency",
               "One operation in 1,000 took longer than this. Lower is better.",
               "latency_p999_ns", "microseconds", log_y=True, y_unit=1e3)

# Drawn where variants or peers are compared, for the runs that have the figure.
DETAIL_VIEWS = (
    LATENCY,
    replace(THROUGHPUT, name="enqueues", title="enqueue rate", y="enqueues_per_sec",
            caption="Items that the producers added in a second. Higher is better."),
    replace(THROUGHPUT, name="delivered", title="items delivered", y="dequeues_per_sec",
            caption="Items that were taken from the queue in a second. Higher is better."),
    replace(THROUGHPUT, name="writes", title="write rate", y="writes_per_sec", log_y=True,
            caption="Changes to the accounts in a second. Higher is better."),
    replace(LATENCY, name="read latency", title="p99.9 latency of a sum", y="read_p999_ns",
            caption="One sum in 1,000 took longer than this. Lower is better."),
    View("torn", "torn reads", "torn reads", "Sums that saw only part of a change.",
         "torn_reads", "sums whose total was wrong", form="bars", log_y=True),
    View("steps", "steps per enqueue", "steps", "The work of one enqueue. Lower is better.",
         "steps_per_enqueue", "accesses to shared memory"),
    View("dequeue steps", "steps per dequeue", "steps", "The work of one dequeue. Lower is better.",
         "steps_per_dequeue", "accesses to shared memory"),
    View("remote", "remote operations per enqueue", "steps",
         "The steps of one enqueue that go to another rank. Lower is better.",
         "remote_ops_per_enqueue", "MPI operations"),
)

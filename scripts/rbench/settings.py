"""The table of settings. A new setting is one row of it.

From the table come the flags that the binaries are given, the flags of the commands, the columns
that must hold numbers, and the conditions that keep runs apart.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Callable, Mapping, Optional, Union

from .readers import names, real, whole, wholes

MAX_KEY = 2**31 - 1
MAX_THREADS = 1024
ACCOUNTS_RANGE = 1 << 20

Value = Union[int, float, str]


class Form(Enum):
    """What a setting's column holds."""

    WHOLE = auto()
    REAL = auto()
    SWITCH = auto()  # 0 or 1, and its flag takes no value
    NAME = auto()  # text whose case means nothing
    TEXT = auto()


@dataclass(frozen=True)
class Condition:
    """Runs that differ in this setting are never pooled, and their captions say how they differ."""

    words: str  # {} stands for the value
    # The value that goes without saying, or the way to find it from a run's other columns.
    usual: Union[str, Callable[[Mapping[str, str]], str]] = "0"
    # For what is the same throughout most folders, and so is worth naming only where it is not.
    only_if_mixed: bool = False

    def usual_for(self, run: Mapping[str, str]) -> str:
        return self.usual if isinstance(self.usual, str) else self.usual(run)


class NoCondition(Enum):
    """Why a setting needs no Condition."""

    DRAWN = auto()  # its values are told apart on an axis, or as series or charts
    POOLED = auto()  # runs that differ in it alone measure the same thing


class Scope(Enum):
    """Which commands have an option."""

    SELECTION = auto()  # all that run the binaries: sweep, bench, memcheck and verify
    SWEEP = auto()  # sweep and bench
    PASSED_ON = auto()  # the same, but listed apart in the help


class Takers(Enum):
    """The binaries that an option is meant for."""

    STRUCTURES = auto()
    EXPERIMENTS = auto()
    ALL = auto()


@dataclass(frozen=True)
class Option:
    """The flag of reclaimbench that gives a setting. A switch needs no more than its name."""

    name: str
    scope: Scope
    read: Callable[[str], object] = str
    metavar: Optional[str] = None
    help: Optional[str] = None


@dataclass(frozen=True)
class Setting:
    name: str  # its column in results.csv
    form: Form
    flag: Optional[str]  # of the binaries
    pooling: Union[Condition, NoCondition]  # It has no default, so that no row can forget it.
    option: Optional[Option] = None
    takers: Takers = Takers.STRUCTURES
    in_label: bool = False  # whether it is part of a run's name, in progress and in file names
    in_synchrobench: bool = False  # whether Synchrobench has the same flag

    def arguments(self, value: Value) -> list[str]:
        """What gives a binary this value."""
        if not self.flag:
            return []
        if self.form is Form.SWITCH:
            return [self.flag] if value else []
        if isinstance(value, float):
            return [self.flag, f"{value:f}"]
        return [self.flag, str(value)]


def _usual_range(run: Mapping[str, str]) -> str:
    if run.get("kind") == "accounts":
        return str(ACCOUNTS_RANGE)
    return str(max(2, 2 * int(run.get("initial") or 0)))


_DRAWN, _POOLED = NoCondition.DRAWN, NoCondition.POOLED
_SELECTION, _SWEEP, _PASSED_ON = Scope.SELECTION, Scope.SWEEP, Scope.PASSED_ON

# A caption names its conditions in this order.
TABLE = (
    Setting("algorithm", Form.NAME, "-x", _DRAWN, in_label=True),
    Setting("threads", Form.WHOLE, "-t", _DRAWN,
            Option("--threads", _SELECTION, wholes(1, MAX_THREADS), "LIST", "thread counts"),
            in_label=True, in_synchrobench=True),
    Setting("update_pct", Form.WHOLE, "-u", _DRAWN,
            Option("--updates", _SELECTION, wholes(0, 100), "LIST", "percentages"),
            in_label=True, in_synchrobench=True),
    Setting("initial", Form.WHOLE, "-i", _DRAWN,
            Option("--sizes", _SELECTION, wholes(0, MAX_KEY), "LIST", "initial sizes"),
            in_label=True, in_synchrobench=True),
    Setting("rate", Form.WHOLE, "--rate", _DRAWN,
            Option("--rates", _SELECTION, wholes(1, 10**7), "LIST", "for receive-livelock"),
            Takers.EXPERIMENTS, in_label=True),
    Setting("order", Form.NAME, "--order", _DRAWN,
            Option("--orders", _SELECTION, names, "LIST", "for memory-order"),
            Takers.EXPERIMENTS, in_label=True),
    Setting("demo", Form.TEXT, "--demo", _DRAWN, in_label=True),
    Setting("study", Form.TEXT, None, _DRAWN),
    Setting("range", Form.WHOLE, "-r", Condition("range {}", _usual_range),
            Option("--range", _SELECTION, whole(1, MAX_KEY), "N", "default: twice each size"),
            in_synchrobench=True),
    Setting("effective", Form.WHOLE, "-f", Condition("attempted updates", usual="1"),
            Option("--effective", _PASSED_ON, whole(0, 1), "0|1"), in_synchrobench=True),
    Setting("alternate", Form.SWITCH, "-A", Condition("alternate"),
            Option("--alternate", _PASSED_ON), in_synchrobench=True),
    Setting("zipf", Form.REAL, "--zipf", Condition("Zipf {}"),
            Option("--zipf", _PASSED_ON, real(0, 10), "THETA")),
    Setting("scan_pct", Form.WHOLE, "--scan", Condition("{}% scans"),
            Option("--scan", _PASSED_ON, whole(0, 100), "PERCENT")),
    Setting("scan_length", Form.WHOLE, "--scan-length", Condition("scans of {} keys", usual=""),
            Option("--scan-length", _PASSED_ON, whole(1, MAX_KEY), "N")),
    Setting("consumers", Form.WHOLE, "--consumers", Condition("{} consumers", usual="1"),
            Option("--consumers", _PASSED_ON, whole(1, MAX_THREADS), "N")),
    Setting("load_factor", Form.WHOLE, "-l", Condition("load factor {}", usual=""),
            Option("--load-factor", _PASSED_ON, whole(1, MAX_KEY), "N")),
    Setting("pin", Form.SWITCH, "--pin", Condition("pinned"), Option("--pin", _PASSED_ON)),
    Setting("check", Form.SWITCH, "--check", Condition("history checked"),
            Option("--check", _PASSED_ON)),
    Setting("latency", Form.SWITCH, "--latency", Condition("latency sampled"),
            Option("--latency", _PASSED_ON)),
    Setting("warmup_ms", Form.WHOLE, "--warmup", Condition("{} ms warm-up"),
            Option("--warmup", _PASSED_ON, whole(0, MAX_KEY), "MS")),
    Setting("requested_ops", Form.WHOLE, "-n", Condition("{} operations a thread", usual=""),
            Option("--ops", _SELECTION, whole(1, 2**40), "N", "operations in each thread")),
    Setting("requested_ms", Form.WHOLE, "-d", Condition("{} ms runs", usual=""),
            Option("--duration", _SWEEP, whole(1, MAX_KEY), "MS",
                   "of each run; default: the preset's, or 200"),
            Takers.ALL, in_synchrobench=True),
    Setting("stall_ms", Form.WHOLE, "--stall", Condition("a reader stalled for {} ms"),
            Option("--stall", _SELECTION, whole(0, MAX_KEY), "MS",
                   "stall one more reader for this long")),
    Setting("stall_at_ms", Form.WHOLE, "--stall-at", Condition("from {} ms"),
            Option("--stall-at", _PASSED_ON, whole(0, MAX_KEY), "MS")),
    Setting("delay_ms", Form.WHOLE, "--delay", _DRAWN,
            Option("--delay", _SELECTION, whole(0, MAX_KEY), "MS", "for the scheme 'delay'")),
    Setting("in_processes", Form.SWITCH, "--processes", Condition("each writer is a process")),
    Setting("allocator", Form.NAME, None,
            Condition("allocator {}", usual="jemalloc", only_if_mixed=True)),
    Setting("timeout_ms", Form.WHOLE, "--timeout", _POOLED,
            Option("--timeout", _PASSED_ON, whole(1, MAX_KEY), "MS"), Takers.ALL),
    Setting("max_memory", Form.TEXT, "--max-memory", _POOLED,
            Option("--max-memory", _PASSED_ON, metavar="SIZE")),
    Setting("seed", Form.TEXT, "-S", _POOLED, in_synchrobench=True),
    Setting("repeat", Form.WHOLE, None, _POOLED),
)

SETTINGS = {setting.name: setting for setting in TABLE}
CONDITIONS = {setting.name: setting.pooling for setting in TABLE
              if isinstance(setting.pooling, Condition)}


def columns_of(*forms: Form) -> frozenset[str]:
    return frozenset(setting.name for setting in TABLE if setting.form in forms)
